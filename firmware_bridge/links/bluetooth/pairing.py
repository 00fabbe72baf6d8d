"""The pairing window, and the agent that turns everyone away outside it."""

import math
import secrets
import time

from dbus_fast import Variant

from facespell.firmware_bridge.links.bluetooth.bluez import (
    ADAPTER,
    Bluez,
    Export,
    RefusedError,
    ignore,
    rejection,
)
from facespell.firmware_bridge.links.bluetooth.devices import bonded

AGENT_PATH = "/org/facespell/agent"
AFTER_PAIRING_S = 10.0  # for the device to make the keys of its other radio, and to show the news


class Pairing:
    def __init__(self) -> None:
        self._deadline_s = 0.0
        self._applied_s = 0.0  # the deadline that BlueZ has been given
        self._own_name = "this computer"
        self._news = ""
        self._known: set[str] = set()

    @property
    def is_open(self) -> bool:
        return time.monotonic() < self._deadline_s

    @property
    def notice(self) -> str:
        invitation = f"Pairing is open: choose {self._own_name} in the device's Bluetooth settings."
        return (self._news or invitation) if self.is_open else ""

    def open(self, seconds: float) -> None:
        self._news = ""
        self._deadline_s = time.monotonic() + seconds

    def close(self) -> None:
        self._deadline_s = 0.0

    async def register(self, bluez: Bluez) -> None:
        def authorize_service(device: str, _uuid: str) -> None:
            if device not in bonded(bluez):
                raise rejection()

        bluez.exports[AGENT_PATH] = Export(
            "org.bluez.Agent1",
            methods={
                "RequestAuthorization": lambda _device: self._admit(),
                "RequestConfirmation": self._show_passkey,
                "DisplayPasskey": self._show_passkey,
                "DisplayPinCode": lambda _device, pin: self._admit(pin),
                "RequestPinCode": self._choose_pin,
                "AuthorizeService": authorize_service,
                "Cancel": self._cancel,
                "Release": ignore,
            },
        )
        self._applied_s, self._known = 0.0, set(bonded(bluez))
        # With NoInputNoOutput the kernel would accept some pairings without asking the agent.
        manager = "org.bluez.AgentManager1"
        await bluez.call("/org/bluez", f"{manager}.RegisterAgent", "os", AGENT_PATH, "DisplayYesNo")
        await bluez.call("/org/bluez", f"{manager}.RequestDefaultAgent", "o", AGENT_PATH)

    async def tend(self, bluez: Bluez, adapter: str) -> None:
        """Make the adapter follow the window. Registering an agent, for one, makes it pairable."""
        self._note_newcomers(bluez)
        properties = bluez.objects(ADAPTER).get(adapter, {})
        self._own_name = properties.get("Alias", self._own_name)
        deadline_s = self._deadline_s
        left_s = math.ceil(deadline_s - time.monotonic())
        try:
            for switch in ("Pairable", "Discoverable"):
                if left_s <= 0 and properties.get(switch):
                    await bluez.set(adapter, switch, Variant("b", False))
                elif left_s > 0 and self._applied_s != deadline_s:
                    # The timeout comes first: BlueZ then closes the window even if we are killed.
                    await bluez.set(adapter, f"{switch}Timeout", Variant("u", left_s))
                    await bluez.set(adapter, switch, Variant("b", True))
        except RefusedError:
            return  # busy with an earlier change; the next round tries again
        self._applied_s = deadline_s

    def _note_newcomers(self, bluez: Bluez) -> None:
        devices = bonded(bluez)
        for path in devices.keys() - self._known:
            self._news = f"Paired with {devices[path].name}."
            self._deadline_s = min(self._deadline_s, time.monotonic() + AFTER_PAIRING_S)
        self._known = set(devices)

    def _admit(self, code: str = "") -> None:
        if not self.is_open:
            raise rejection()
        self._news = f"Pairing: the code is {code}." if code else ""

    def _show_passkey(self, _device: str, passkey: int, _entered: int = 0) -> None:
        self._admit(f"{passkey:06}")

    def _choose_pin(self, _device: str) -> Variant:
        pin = f"{secrets.randbelow(10**6):06}"
        self._admit(pin)
        return Variant("s", pin)

    def _cancel(self) -> None:
        self._news = ""
