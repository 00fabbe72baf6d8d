"""The Bluetooth LE keyboard."""

import asyncio
import concurrent.futures
import time
from contextlib import suppress

from facespell.firmware_bridge.links import hid
from facespell.firmware_bridge.links.bluetooth import gatt
from facespell.firmware_bridge.links.bluetooth.bluez import (
    ADAPTER,
    ANSWER_S,
    DEVICE,
    PROPERTIES,
    Bluez,
    RefusedError,
)
from facespell.firmware_bridge.links.bluetooth.devices import bonded
from facespell.firmware_bridge.links.entries import LinkError

KEY_S = 0.03  # a usual connection interval, so that keys do not pile up unsent
SETTLE_S = 2.0  # a host drops keys until it has encrypted the link and set up its driver
_AWAY = "The tablet is not connected; bring it near and switch its Bluetooth on."
_ADVERTISING = "org.bluez.LEAdvertisingManager1"


class BleKeyboard:
    """A channel for the courier's thread, and a service on the radio's.

    BlueZ does not say who subscribes, and a bonded host stays subscribed while it is away. So a
    host is a device that has read our values or, failing that, was there when someone subscribed.
    """

    stall = ""

    def __init__(self) -> None:
        self._absence: str | None = ""  # None when keys can be sent
        self._loop: asyncio.AbstractEventLoop
        self._bluez: Bluez
        self._adapter = ""
        self._advertising = False
        self._subscribed = False
        self._hosts: set[str] = set()
        self._arrived_s: dict[str, float] = {}

    def open(self) -> None:
        self.send(hid.RELEASE)  # a crash may have left a key down

    def send(self, piece: bytes) -> None:
        self.check()
        typing = asyncio.run_coroutine_threadsafe(self._type(piece), self._loop)
        try:
            typing.result(2 * ANSWER_S)
        except (TimeoutError, concurrent.futures.CancelledError):
            raise LinkError(_AWAY) from None
        time.sleep(KEY_S)

    def check(self) -> None:
        if (absence := self._absence) is not None:
            raise LinkError(absence)

    def close(self) -> None:
        """The connection is the host's to keep."""

    async def register(self, bluez: Bluez, adapter: str) -> None:
        if adapter not in bluez.objects(_ADVERTISING):
            raise RefusedError("The adapter has no Bluetooth LE; use one of version 4.0 or later.")
        self._loop, self._bluez, self._adapter = asyncio.get_running_loop(), bluez, adapter
        self._advertising = self._subscribed = False
        self._hosts.clear()
        # bluetoothd serves Device Information itself, unless its DeviceID is switched off.
        identity = "Modalias" not in bluez.objects(ADAPTER).get(adapter, {})
        bluez.exports |= gatt.application(
            identity=identity, read=self._hosts.add, subscribed=self._subscribe
        )
        bluez.exports[gatt.ADVERTISEMENT_PATH] = gatt.advertisement(self._advertisement_ended)
        method = "org.bluez.GattManager1.RegisterApplication"
        await bluez.call(adapter, method, "oa{sv}", gatt.APPLICATION_PATH, {})

    async def tend(self, bluez: Bluez) -> None:
        devices, now_s = bonded(bluez), time.monotonic()
        self._hosts.intersection_update(bluez.devices())
        present = {path for path, device in devices.items() if device.connected} & self._hosts
        self._arrived_s = {
            path: self._arrived_s.get(path, now_s) for path in present if self._subscribed
        }
        if any(now_s >= arrived_s + SETTLE_S for arrived_s in self._arrived_s.values()):
            self._absence = None
        else:
            self._absence = _AWAY if devices else "No tablet is paired; run `facespell pair`."
        for path in _strangers(bluez):
            with suppress(RefusedError):  # it has left already
                await bluez.call(path, f"{DEVICE}.Disconnect")
        if not self._advertising:
            method = f"{_ADVERTISING}.RegisterAdvertisement"
            await bluez.call(self._adapter, method, "oa{sv}", gatt.ADVERTISEMENT_PATH, {})
            self._advertising = True

    def drop(self, reason: str) -> None:
        self._absence = reason

    async def _type(self, piece: bytes) -> None:
        hosts = list(self._arrived_s)
        # Every subscriber gets every key, so none is sent while a stranger might be one.
        if _strangers(self._bluez) or not self._subscribed:
            raise LinkError(_AWAY)
        for press in hid.presses(piece):
            self._bluez.notify(gatt.KEYS_PATH, press)
            self._bluez.notify(gatt.KEYS_PATH, hid.RELEASE)
        # bluetoothd answers in order: by then it has passed the keys on, to a host still there.
        for host in hosts:
            (there,) = await self._bluez.call(host, f"{PROPERTIES}.Get", "ss", DEVICE, "Connected")
            if there.value:
                return
        raise LinkError(_AWAY)

    def _subscribe(self, subscribed: bool) -> None:
        self._subscribed = subscribed
        connected = {path for path, device in bonded(self._bluez).items() if device.connected}
        if subscribed and not connected & self._hosts:
            self._hosts |= connected

    def _advertisement_ended(self) -> None:
        self._advertising = False


def _strangers(bluez: Bluez) -> list[str]:
    """Devices that have an encrypted link without a bond."""
    known = bonded(bluez)
    return [
        path
        for path, device in bluez.devices().items()
        if device["Connected"] and device["Paired"] and path not in known
    ]
