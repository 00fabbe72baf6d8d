"""The thread that keeps our services registered with BlueZ, whatever happens to it."""

import asyncio
import threading
import time
from contextlib import suppress
from typing import NoReturn, Protocol

from dbus_fast import Variant

from facespell.firmware_bridge.links.bluetooth.bluez import ADAPTER, Bluez, RefusedError, connect
from facespell.firmware_bridge.links.bluetooth.keyboard import BleKeyboard
from facespell.firmware_bridge.links.bluetooth.pairing import Pairing
from facespell.firmware_bridge.links.bluetooth.spp import RfcommPort, SerialProfile
from facespell.firmware_bridge.links.channel import Halt
from facespell.firmware_bridge.links.entries import LinkError

TEND_S = 0.5
RECONNECT_S = 2.0
REFUSED_S = 10.0


class _Service(Protocol):
    async def register(self, bluez: Bluez, adapter: str) -> None: ...

    async def tend(self, bluez: Bluez) -> None:
        """Called after every change in BlueZ, and every TEND_S."""

    def drop(self, reason: str) -> None: ...


class Radio:
    """Any fault ends the connection to the bus, and everything is then set up afresh."""

    def __init__(self) -> None:
        self._pairing = Pairing()
        self._profile = SerialProfile()
        self._services: list[_Service] = []
        self._problem = ""
        self._thread = threading.Thread(target=self._run, name="bluetooth", daemon=True)
        self._started = threading.Event()
        self._task: asyncio.Task[NoReturn]

    def serial_port(self, address: str, halt: Halt) -> RfcommPort:
        if not self._profile.ports:
            self._services.append(self._profile)
        return self._profile.ports.setdefault(address, RfcommPort(address, halt))

    def keyboard(self) -> BleKeyboard:
        keyboard = BleKeyboard()
        self._services.append(keyboard)
        return keyboard

    def start(self) -> None:
        self._thread.start()
        self._started.wait()

    def close(self) -> None:
        if self._thread.is_alive():
            self._task.get_loop().call_soon_threadsafe(self._task.cancel)
            self._thread.join(timeout=5)

    def pair(self, seconds: float) -> None:
        if self._problem:
            raise LinkError(self._problem)
        self._pairing.open(seconds)

    @property
    def pairing(self) -> str:
        return self._pairing.notice

    def _run(self) -> None:
        async def main() -> None:
            self._task = asyncio.create_task(self._keep_serving())
            self._started.set()
            with suppress(asyncio.CancelledError):
                await self._task

        asyncio.run(main())

    async def _keep_serving(self) -> NoReturn:
        while True:
            try:
                async with connect() as bluez:
                    await self._serve(bluez, await _powered_adapter(bluez))
            except LinkError as error:
                self._problem = str(error)
            finally:
                for service in self._services:
                    service.drop(self._problem)
            await asyncio.sleep(RECONNECT_S)

    async def _serve(self, bluez: Bluez, adapter: str) -> NoReturn:
        await self._pairing.register(bluez)
        self._problem = ""
        tenders = [_Tender(service) for service in self._services]
        try:
            while bluez.alive and _is_powered(bluez, adapter):
                await self._pairing.tend(bluez, adapter)
                for tender in tenders:
                    await tender.tend(bluez, adapter)
                with suppress(TimeoutError):
                    async with asyncio.timeout(TEND_S):
                        await bluez.changed.wait()
                bluez.changed.clear()
        except asyncio.CancelledError:
            self._pairing.close()
            with suppress(LinkError, TimeoutError):
                await asyncio.wait_for(self._pairing.tend(bluez, adapter), 1)
            raise
        raise LinkError("Bluetooth has stopped; if it does not come back, restart the Pi.")


class _Tender:
    """A service that BlueZ refuses is tried again later, and the others carry on."""

    def __init__(self, service: _Service) -> None:
        self._service = service
        self._registered = False
        self._due_s = 0.0

    async def tend(self, bluez: Bluez, adapter: str) -> None:
        if time.monotonic() < self._due_s:
            return
        try:
            if not self._registered:
                await self._service.register(bluez, adapter)
                self._registered = True
            await self._service.tend(bluez)
        except RefusedError as error:
            self._service.drop(str(error))
            self._due_s = time.monotonic() + REFUSED_S


def _is_powered(bluez: Bluez, adapter: str) -> bool:
    return bluez.adapter == adapter and bluez.objects(ADAPTER)[adapter]["Powered"]


async def _powered_adapter(bluez: Bluez) -> str:
    if (adapter := bluez.adapter) is None:
        raise LinkError("There is no Bluetooth adapter; plug one in.")
    if not _is_powered(bluez, adapter):
        try:
            await bluez.set(adapter, "Powered", Variant("b", True))
        except RefusedError:
            raise LinkError(
                "Bluetooth is switched off; run `sudo rfkill unblock bluetooth`."
            ) from None
        await bluez.refresh()
    return adapter
