"""One connection to bluetoothd: its objects mirrored here, and ours offered to it."""

import asyncio
import os
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from dbus_fast import AuthError, BusType, DBusError, Message, MessageFlag, MessageType, Variant
from dbus_fast.aio import MessageBus

from facespell.firmware_bridge.links.entries import LinkError

ADAPTER = "org.bluez.Adapter1"
DEVICE = "org.bluez.Device1"
PROPERTIES = "org.freedesktop.DBus.Properties"
ANSWER_S = 10.0

_OBJECT_MANAGER = "org.freedesktop.DBus.ObjectManager"
_OBJECTS_SIGNATURE = "a{oa{sa{sv}}}"
_BUS = "org.freedesktop.DBus"
_NOT_RUNNING = "Bluetooth is not running; start it with `sudo systemctl start bluetooth`."
_BUS_FAILURES = (OSError, EOFError, ValueError, AuthError, DBusError)


class RefusedError(LinkError):
    """BlueZ answered with an error."""


@dataclass(frozen=True)
class Export:
    """One of our objects. A method returns its one result as a Variant, or raises DBusError."""

    interface: str
    properties: Mapping[str, Variant] = field(default_factory=dict)
    methods: Mapping[str, Callable[..., Variant | None]] = field(default_factory=dict)


def rejection() -> DBusError:
    return DBusError("org.bluez.Error.Rejected", "Not now, or not paired")


def ignore(*_: object) -> None:
    """For the methods that need no more than an answer."""


class Bluez:
    def __init__(self, bus: MessageBus) -> None:
        self.changed = asyncio.Event()
        self.exports: dict[str, Export] = {}
        self._bus = bus
        self._owner = ""
        self._objects: dict[str, dict[str, dict[str, Variant]]] = {}

    @property
    def alive(self) -> bool:
        return bool(self._owner) and self._bus.connected

    @property
    def adapter(self) -> str | None:
        """The first, whichever came up first: bonds belong to one adapter."""
        return next(iter(self.objects(ADAPTER)), None)

    def devices(self) -> dict[str, dict[str, Any]]:
        """Those of `adapter`. What another adapter has paired with is a stranger here."""
        found = self.objects(DEVICE).items()
        return {path: device for path, device in found if path.rpartition("/")[0] == self.adapter}

    def objects(self, interface: str) -> dict[str, dict[str, Any]]:
        """The properties of each object that has the interface, by path."""
        return {
            path: {name: variant.value for name, variant in interfaces[interface].items()}
            for path, interfaces in sorted(self._objects.items())
            if interface in interfaces
        }

    async def call(
        self, path: str, method: str, signature: str = "", *body: object, limit_s: float = ANSWER_S
    ) -> list[Any]:
        if not self.alive:
            raise LinkError(_NOT_RUNNING)
        return await self._call(self._owner, path, method, signature, list(body), limit_s)

    async def set(self, adapter: str, name: str, value: Variant) -> None:
        await self.call(adapter, f"{PROPERTIES}.Set", "ssv", ADAPTER, name, value)

    def notify(self, path: str, value: bytes) -> None:
        """A characteristic's new value, which BlueZ passes to its subscribers."""
        body = [self.exports[path].interface, {"Value": Variant("ay", value)}, []]
        signal = Message.new_signal(path, PROPERTIES, "PropertiesChanged", "sa{sv}as", body)
        signal.destination = self._owner  # other programs on the bus must not see the keys
        # A failure shows in the call that follows.
        self._bus.send(signal).add_done_callback(lambda sent: sent.cancelled() or sent.exception())

    async def attach(self) -> None:
        self._bus.add_message_handler(self._receive)
        for rule in ("sender='org.bluez'", "member='NameOwnerChanged',arg0='org.bluez'"):
            await self._ask_bus("AddMatch", f"type='signal',{rule}")
        try:
            (self._owner,) = await self._ask_bus("GetNameOwner", "org.bluez")
        except RefusedError:
            raise LinkError(_NOT_RUNNING) from None
        await self.refresh()

    async def refresh(self) -> None:
        await self.call("/", f"{_OBJECT_MANAGER}.GetManagedObjects")

    async def _ask_bus(self, member: str, argument: str) -> list[Any]:
        path = "/org/freedesktop/DBus"
        return await self._call(_BUS, path, f"{_BUS}.{member}", "s", [argument], ANSWER_S)

    async def _call(
        self, to: str, path: str, method: str, signature: str, body: list[object], limit_s: float
    ) -> list[Any]:
        interface, _, member = method.rpartition(".")
        message = Message(to, path, interface, member, signature=signature, body=body)
        try:
            async with asyncio.timeout(limit_s):
                reply = await self._bus.call(message)
        except _BUS_FAILURES:
            raise LinkError("Bluetooth does not answer; if this lasts, restart the Pi.") from None
        if reply.message_type is MessageType.ERROR:
            reason = str(reply.error_name).rpartition(".")[2]
            denied = reason == "AccessDenied"
            remedy = "add the user to the group bluetooth" if denied else "restart the Pi"
            raise RefusedError(f"Bluetooth refused {member} ({reason}); if this lasts, {remedy}.")
        return list(reply.body)

    def _receive(self, message: Message) -> Message | bool | None:
        if message.sender == _BUS and message.member == "NameOwnerChanged":
            self._owner = ""
            self.changed.set()
        elif message.sender == self._owner:
            if message.member:  # not for replies, or a refused call would be repeated at once
                self.changed.set()
            if message.message_type is MessageType.METHOD_CALL:
                answer = self._answer(message)
                # The system bus rejects, and logs, a reply that nobody asked for.
                return True if message.flags & MessageFlag.NO_REPLY_EXPECTED else answer
            self._mirror(message)
        else:
            for descriptor in message.unix_fds:
                os.close(descriptor)
        return None

    def _mirror(self, message: Message) -> None:
        match message.member, message.body:
            # Taken here, not where it is awaited, to stay in order with the signals behind it.
            case None, [objects] if message.signature == _OBJECTS_SIGNATURE:
                self._objects = objects
            case "InterfacesAdded", [path, interfaces]:
                self._objects.setdefault(path, {}).update(interfaces)
            case "InterfacesRemoved", [path, names]:
                known = self._objects.pop(path, {})
                if left := {name: known[name] for name in known if name not in names}:
                    self._objects[path] = left
            case "PropertiesChanged", [interface, changes, _]:
                self._objects.get(str(message.path), {}).get(interface, {}).update(changes)

    def _answer(self, call: Message) -> Message | None:
        export = self.exports.get(str(call.path))
        if call.member == "GetManagedObjects":
            objects = {
                path: {each.interface: dict(each.properties)}
                for path, each in self.exports.items()
                if path.startswith(f"{call.path}/")
            }
            return Message.new_method_return(call, _OBJECTS_SIGNATURE, [objects])
        if export and call.member == "GetAll":
            return Message.new_method_return(call, "a{sv}", [dict(export.properties)])
        method = export.methods.get(str(call.member)) if export else None
        if method is None:
            return None
        arguments = [
            call.unix_fds[value] if kind.token == "h" else value
            for kind, value in zip(call.signature_tree.types, call.body, strict=True)
        ]
        if result := method(*arguments):
            return Message.new_method_return(call, result.signature, [result.value])
        return Message.new_method_return(call)


@asynccontextmanager
async def connect() -> AsyncIterator[Bluez]:
    """BlueZ forgets all that was registered when the connection ends, however it ends."""
    try:
        async with asyncio.timeout(ANSWER_S):
            bus = await MessageBus(bus_type=BusType.SYSTEM, negotiate_unix_fd=True).connect()
    except _BUS_FAILURES:
        raise LinkError("The system bus cannot be reached; install dbus and bluez.") from None
    try:
        bluez = Bluez(bus)
        await bluez.attach()
        yield bluez
    finally:
        if bus.connected:
            bus.disconnect()
        with suppress(*_BUS_FAILURES):
            await bus.wait_for_disconnect()  # type: ignore[no-untyped-call]
