"""The Serial Port Profile: BlueZ hands over a connected RFCOMM socket."""

import asyncio
import fcntl
import select
import socket
import sys
import termios
import threading
from contextlib import suppress

from dbus_fast import Variant

from facespell.firmware_bridge.links.bluetooth.bluez import DEVICE, Bluez, Export, ignore, rejection
from facespell.firmware_bridge.links.bluetooth.devices import bonded
from facespell.firmware_bridge.links.channel import Halt
from facespell.firmware_bridge.links.entries import LinkError
from facespell.firmware_bridge.links.wire import Wire

SPP_UUID = "00001101-0000-1000-8000-00805f9b34fb"
PROFILE_PATH = "/org/facespell/serial"
RFCOMM_CHANNEL = 1
REDIAL_S = 10.0
_AF_BLUETOOTH = 31  # some builds of Python lack the name


class RfcommPort(Wire):
    """The radio's thread offers and withdraws connections; the courier works on a duplicate."""

    LOST = "The Bluetooth device has gone; bring it near and open its program."
    STALLED = "The Bluetooth device is not taking text; bring it near and open its program."

    def __init__(self, address: str, halt: Halt) -> None:
        super().__init__(halt)
        self.address = address  # to dial, or "" to wait for any paired device
        self.absence = ""  # why there is no connection
        self.device = ""
        self._lock = threading.RLock()
        self._offered: socket.socket | None = None
        self._socket: socket.socket

    @property
    def taken(self) -> bool:
        with self._lock:
            if self._offered is None:
                return False
            poller = select.poll()
            poller.register(self._offered, 0)
            return not poller.poll(0)

    def offer(self, device: str, connection: socket.socket) -> None:
        with self._lock:
            self.hang_up()
            self.device, self._offered = device, connection

    def hang_up(self) -> None:
        with self._lock:
            if self._offered:
                _end(self._offered)
            self.device, self._offered = "", None

    def open(self) -> None:
        with self._lock:
            if not (self._offered and self.taken):
                raise LinkError(self.absence)
            self._socket = self._offered.dup()
        self._socket.setblocking(False)
        self._descriptor = self._socket.fileno()

    def close(self) -> None:
        if self._descriptor >= 0:
            _end(self._socket)
            self._descriptor = -1

    def _drained(self) -> bool:
        answer = fcntl.ioctl(self._descriptor, termios.TIOCOUTQ, bytes(4))
        count = int.from_bytes(answer, sys.byteorder)
        if self._socket.family == _AF_BLUETOOTH:  # it tells the room left, not the bytes queued
            return count >= self._socket.getsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF)
        return count == 0


class SerialProfile:
    def __init__(self) -> None:
        self.ports: dict[str, RfcommPort] = {}
        self._calls: dict[str, asyncio.Task[None]] = {}

    async def register(self, bluez: Bluez, adapter: str) -> None:
        bluez.exports[PROFILE_PATH] = Export(
            "org.bluez.Profile1",
            methods={
                "NewConnection": lambda device, fd, _: self._accept(bluez, device, fd),
                "RequestDisconnection": self._disconnect,
                "Release": ignore,
            },
        )
        # With no Role, BlueZ both listens and dials. Who may connect is decided in _accept.
        options = {
            "Name": Variant("s", "facespell"),
            "Channel": Variant("q", RFCOMM_CHANNEL),
            "RequireAuthentication": Variant("b", True),
            "RequireAuthorization": Variant("b", False),
        }
        method = "org.bluez.ProfileManager1.RegisterProfile"
        await bluez.call("/org/bluez", method, "osa{sv}", PROFILE_PATH, SPP_UUID, options)

    async def tend(self, bluez: Bluez) -> None:
        devices = bonded(bluez)
        for port in self.ports.values():
            if port.device not in devices or not port.taken:
                port.hang_up()
            paths = [path for path, each in devices.items() if port.address in ("", each.address)]
            port.absence = (
                "No Bluetooth device is connected; bring it near and open its program."
                if paths
                else f"{port.address or 'The device'} is not paired; run `facespell pair`."
            )
            call = self._calls.get(port.address)
            if port.address and paths and not port.taken and (call is None or call.done()):
                self._calls[port.address] = asyncio.create_task(_dial(bluez, paths[0]))

    def drop(self, reason: str) -> None:
        for call in self._calls.values():
            call.cancel()
        for port in self.ports.values():
            port.absence = reason
            port.hang_up()

    def _accept(self, bluez: Bluez, path: str, descriptor: int) -> None:
        connection = socket.socket(fileno=descriptor)
        connection.set_inheritable(False)
        device = bonded(bluez).get(path)
        port = self.ports.get(device.address, self.ports.get("")) if device else None
        # A device may replace its own connection, which it knows to be dead before we do.
        if port is None or (port.taken and port.device != path):
            _end(connection)
            raise rejection()
        port.offer(path, connection)

    def _disconnect(self, path: str) -> None:
        for port in self.ports.values():
            if port.device == path:
                port.hang_up()


async def _dial(bluez: Bluez, path: str) -> None:
    with suppress(LinkError):  # out of range, which the port's status already says
        await bluez.call(path, f"{DEVICE}.ConnectProfile", "s", SPP_UUID, limit_s=60)
    await asyncio.sleep(REDIAL_S)


def _end(connection: socket.socket) -> None:
    """bluetoothd keeps a copy of the descriptor, so closing alone would not hang up."""
    with connection, suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
