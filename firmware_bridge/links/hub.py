"""All the links at once, each on a thread of its own."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

from facespell.firmware_bridge.links.acknowledged import Acknowledged
from facespell.firmware_bridge.links.channel import Channel, Halt
from facespell.firmware_bridge.links.courier import Courier, LinkStatus
from facespell.firmware_bridge.links.entries import LinkError
from facespell.firmware_bridge.links.hid import keyboard_encoder
from facespell.firmware_bridge.links.outbox import Outbox
from facespell.firmware_bridge.links.places import ALARM
from facespell.firmware_bridge.links.protocols import (
    Calls,
    Encoder,
    JsonLines,
    Keystrokes,
    Utterances,
)
from facespell.firmware_bridge.links.serial_port import SerialPort
from facespell.firmware_bridge.links.settings import LinkSettings, require_distinct
from facespell.firmware_bridge.links.sound import Alarm, Speech
from facespell.firmware_bridge.links.usb_keyboard import UsbKeyboard
from facespell.firmware_bridge.links.wire import Wire

if TYPE_CHECKING:
    from facespell.firmware_bridge.links.bluetooth.devices import Device
    from facespell.firmware_bridge.links.bluetooth.radio import Radio

__all__ = ["Hub", "LinkStatus"]

PAIRING_LIMIT_S = 600


class Hub:
    """A device that is absent or stalled holds up neither the caller nor another link."""

    def __init__(self, outbox: Outbox, settings: Sequence[LinkSettings]) -> None:
        require_distinct(settings)
        self._outbox = outbox
        self._halt = Halt()
        self._mode = ""
        self._radio: Radio | None = None
        self._links = [
            Courier(link.name, outbox, *self._parts(link), self._halt) for link in settings
        ]
        self._alarm = Courier(ALARM, outbox, Calls(), Alarm(self._halt), self._halt)
        self._couriers = [*self._links, self._alarm]

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def start(self) -> None:
        self._outbox.enlist([courier.name for courier in self._couriers])
        if self._radio:
            self._radio.start()
        for courier in self._couriers:
            courier.start()

    def close(self) -> None:
        self._halt.request()
        self._outbox.wake()
        for courier in self._couriers:
            if courier.is_alive():
                courier.join(timeout=5)  # a driver can hang in open or close
        if self._radio:
            self._radio.close()

    @property
    def status(self) -> tuple[LinkStatus, ...]:
        return tuple(courier.status for courier in self._links)

    @property
    def alarm_problem(self) -> str:
        """Why a call is not being heard, while one is waiting to be."""
        status = self._alarm.status
        return status.problem if status.waiting else ""

    def announce(self, mode: str) -> None:
        self._mode = mode

    def pair(self, seconds: float = 120) -> None:
        if self._radio is None:
            raise LinkError("No link uses Bluetooth; add bluetooth or ble-keyboard to the config.")
        if not 1 <= seconds <= PAIRING_LIMIT_S:
            raise LinkError(f"Pairing can stay open for 1 to {PAIRING_LIMIT_S} seconds.")
        self._radio.pair(seconds)

    @property
    def pairing(self) -> str:
        return self._radio.pairing if self._radio else ""

    def paired(self) -> list["Device"]:
        """This and `forget` wait for BlueZ's answer. Neither needs the hub to be started."""
        from facespell.firmware_bridge.links.bluetooth import devices

        return devices.paired()

    def forget(self, address: str) -> None:
        from facespell.firmware_bridge.links.bluetooth import devices

        devices.forget(address)

    def _parts(self, link: LinkSettings) -> tuple[Encoder, Channel]:
        wire: Wire
        match link.kind:
            case "speech":
                return Utterances(link.sends_by), Speech(link, self._halt)
            case "usb-keyboard":
                return keyboard_encoder(link), UsbKeyboard(link.target, self._halt)
            case "ble-keyboard":
                return keyboard_encoder(link), self._bluetooth().keyboard()
            case "bluetooth":
                wire = self._bluetooth().serial_port(link.target, self._halt)
            case _:
                wire = SerialPort(link, self._halt)
        match link.protocol:
            case "plain":
                return Keystrokes.plain(link), wire
            case "gidei":
                return Keystrokes.gidei(link), wire
            case "json":
                return JsonLines(link.sends_by), Acknowledged(wire, lambda: self._mode)

    def _bluetooth(self) -> "Radio":
        from facespell.firmware_bridge.links.bluetooth.radio import Radio

        self._radio = self._radio or Radio()
        return self._radio
