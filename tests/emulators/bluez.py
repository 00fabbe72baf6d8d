"""A stand-in for bluetoothd 5.66 on a private D-Bus, with the devices around it.

It keeps the habits that matter: an agent makes the adapter pairable, timeouts run without their
client, it keeps a copy of each socket, and a bonded host stays subscribed while it is away.
"""

import asyncio
import socket
import subprocess
import threading
from contextlib import contextmanager

from dbus_fast import DBusError, Message, MessageType, Variant
from dbus_fast.aio import MessageBus

HCI = "/org/bluez/hci0"
ADAPTER, DEVICE = "org.bluez.Adapter1", "org.bluez.Device1"
PROPERTIES, MANAGER = "org.freedesktop.DBus.Properties", "org.freedesktop.DBus.ObjectManager"
CHARACTERISTIC = "org.bluez.GattCharacteristic1"
FLAGS = {"read", "write", "write-without-response", "notify"}
FLAGS |= {"encrypt-read", "encrypt-write", "encrypt-notify"}
_SIGNATURES = {bool: "b", int: "u", str: "s"}
_CONFIG = """<busconfig><listen>{}</listen><auth>EXTERNAL</auth><policy context="default">
<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""


@contextmanager
def private_bus(folder):
    address = f"unix:path={folder}/bus"
    (folder / "bus.conf").write_text(_CONFIG.format(address))
    command = ["dbus-daemon", "--nofork", "--print-address", f"--config-file={folder}/bus.conf"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as daemon:
        try:
            daemon.stdout.readline()
            yield address
        finally:
            daemon.terminate()


def path_of(address):
    return f"{HCI}/dev_{address.replace(':', '_')}"


def _variants(values):
    return {name: Variant(_SIGNATURES[type(value)], value) for name, value in values.items()}


def _from_any_thread(method):
    def run(self, *arguments, **options):
        work = method(self, *arguments, **options)
        return asyncio.run_coroutine_threadsafe(work, self._loop).result(30)

    return run


class StandInBluez:
    def __init__(self, address, *, low_energy=True, powered=True, device_id=True):
        self.adapter = {"Alias": "bedside", "Powered": powered}
        self.adapter |= {"Pairable": False, "PairableTimeout": 0}
        self.adapter |= {"Discoverable": False, "DiscoverableTimeout": 180}
        self.adapter |= {"Modalias": "usb:v1D6Bp0246d0542"} if device_id else {}
        self.devices = {}
        self.listening = {}  # address: what to do with the socket when we are asked to dial it
        self._address, self._low_energy = address, low_energy
        self._timers, self._sockets, self._tasks = {}, [], set()
        self._forget_client()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self.start()

    def close(self):
        self.stop()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    @_from_any_thread
    async def start(self):
        self._bus = await MessageBus(self._address, negotiate_unix_fd=True).connect()
        self._bus.add_message_handler(self._receive)
        await self._bus.request_name("org.bluez")

    @_from_any_thread
    async def stop(self):
        """Bonds survive; registrations, subscriptions and connections do not."""
        if self._bus.connected:
            self._bus.disconnect()
            await self._bus.wait_for_disconnect()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        for each in self._sockets:
            each.close()
        for device in self.devices.values():
            device["Connected"] = False
        self._forget_client()

    # What a device can do.

    @_from_any_thread
    async def pair(self, address, name="Tablet", passkey=123456):
        """Whether it was let in. The adapter's Pairable is left out, to try the agent alone."""
        path = self._meet(address, name)
        try:
            await self._ask(self.agent, "org.bluez.Agent1.RequestConfirmation", "ou", path, passkey)
        except DBusError:
            return False
        return True

    @_from_any_thread
    async def change(self, address, name="Tablet", **changes):
        self._change(self._meet(address, name), **changes)

    @_from_any_thread
    async def add_adapter(self, path):
        added = {ADAPTER: _variants(self.adapter)}
        self._emit("/", MANAGER, "InterfacesAdded", "oa{sa{sv}}", path, added)

    def bond(self, address, name="Tablet"):
        self.change(address, name, Bonded=True, Paired=True)

    @_from_any_thread
    async def connect_serial(self, address):
        """The device's end of the connection, which is hung up if it was turned away."""
        return await self._hand_over(self._meet(address))

    @_from_any_thread
    async def read(self, address, path, offset=0):
        (interface,) = self.application[path]
        options = {"device": Variant("o", self._meet(address)), "mtu": Variant("q", 23)}
        options |= {"offset": Variant("q", offset)} if offset else {}
        return (await self._ask(path, f"{interface}.ReadValue", "a{sv}", options))[0]

    @_from_any_thread
    async def subscribe(self, address, host):
        self._change(self._meet(address), Connected=True)
        self._subscribers[path_of(address)] = host
        (keys,) = [p for p, each in self.attributes("2a4d").items() if "notify" in each["Flags"]]
        await self._ask(keys, f"{CHARACTERISTIC}.StartNotify")

    def attributes(self, uuid):
        return {
            path: {name: variant.value for name, variant in properties.items()}
            for path, interfaces in self.application.items()
            for properties in interfaces.values()
            if properties["UUID"].value == f"0000{uuid}-0000-1000-8000-00805f9b34fb"
        }

    # bluetoothd itself.

    def _forget_client(self):
        self.agent = self.profile = self.advertisement = self._client = None
        self.application, self._subscribers = {}, {}

    def _meet(self, address, name="Tablet"):
        path = path_of(address)
        if path not in self.devices:
            self.devices[path] = {"Address": address, "Alias": name}
            self.devices[path] |= {"Connected": False, "Paired": False, "Bonded": False}
            added = {DEVICE: _variants(self.devices[path])}
            self._emit("/", MANAGER, "InterfacesAdded", "oa{sa{sv}}", path, added)
        return path

    def _change(self, path, **changes):
        interface, values = (ADAPTER, self.adapter) if path == HCI else (DEVICE, self.devices[path])
        values |= changes
        body = interface, _variants(changes), []
        self._emit(path, PROPERTIES, "PropertiesChanged", "sa{sv}as", *body)

    def _emit(self, path, interface, member, signature, *body):
        if self._bus.connected:
            self._bus.send(Message.new_signal(path, interface, member, signature, list(body)))

    async def _ask(self, path, method, signature="", *body, fds=()):
        interface, _, member = method.rpartition(".")
        call = Message(self._client, path, interface, member, signature=signature, body=list(body))
        call.unix_fds = list(fds)
        reply = await self._bus.call(call)
        if reply.message_type is MessageType.ERROR:
            raise DBusError(reply.error_name, "")
        return reply.body

    async def _hand_over(self, path):
        ours, theirs = socket.socketpair()
        self._sockets.append(ours)
        method = "org.bluez.Profile1.NewConnection"
        try:
            await self._ask(self.profile[0], method, "oha{sv}", path, 0, {}, fds=[ours.fileno()])
        except DBusError:
            ours.close()
        return theirs.detach()

    def _receive(self, message):
        if message.message_type is MessageType.METHOD_CALL:
            task = self._loop.create_task(self._answer(message))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)
            return True
        if message.member == "PropertiesChanged" and message.body[0] == CHARACTERISTIC:
            for path, host in self._subscribers.items():
                if self.devices.get(path, {}).get("Connected"):
                    host.feed(message.body[1]["Value"].value)
        return None

    async def _answer(self, call):
        try:
            result = await self._perform(call)
            reply = Message.new_method_return(call, *(result or ()))
        except DBusError as error:
            reply = Message.new_error(call, error.type, "")
        if self._bus.connected:
            await self._bus.send(reply)

    async def _perform(self, call):
        method = f"{call.interface}.{call.member}({call.signature})".removeprefix("org.bluez.")
        match method.removeprefix("org.freedesktop.DBus."), call.path, call.body:
            case "ObjectManager.GetManagedObjects()", "/", []:
                objects = {path: {DEVICE: _variants(each)} for path, each in self.devices.items()}
                objects[HCI] = {ADAPTER: _variants(self.adapter)}
                objects[HCI] |= {"org.bluez.LEAdvertisingManager1": {}} if self._low_energy else {}
                return "a{oa{sa{sv}}}", [objects]
            case "Properties.Get(ss)", path, ["org.bluez.Device1", name] if path in self.devices:
                return "v", [_variants(self.devices[path])[name]]
            case "Properties.Set(ssv)", "/org/bluez/hci0", ["org.bluez.Adapter1", name, variant]:
                self._set(name, variant)
            case "Adapter1.RemoveDevice(o)", "/org/bluez/hci0", [path]:
                del self.devices[path]
                self._emit("/", MANAGER, "InterfacesRemoved", "oas", path, [DEVICE])
            case "Device1.Disconnect()", path, []:
                self._change(path, Connected=False, Paired=self.devices[path]["Bonded"])
            case "Device1.ConnectProfile(s)", path, [uuid] if uuid == self.profile[1]:
                if not (answer := self.listening.get(self.devices[path]["Address"])):
                    raise DBusError("org.bluez.Error.Failed", "br-connection-page-timeout")
                answer(await self._hand_over(path))
            case name, path, body:
                self._client = call.sender
                await self._register(name, path, body)
        return None

    async def _register(self, method, path, body):
        match method, path, body:
            case "AgentManager1.RegisterAgent(os)", "/org/bluez", [_, capability]:
                self.capability = capability
                self._set("Pairable", Variant("b", True))
            case "AgentManager1.RequestDefaultAgent(o)", "/org/bluez", [agent]:
                self.agent = agent
            case "ProfileManager1.RegisterProfile(osa{sv})", "/org/bluez", profile:
                self.profile = profile
            case "GattManager1.RegisterApplication(oa{sv})", "/org/bluez/hci0", [root, _]:
                (objects,) = await self._ask(root, f"{MANAGER}.GetManagedObjects")
                for properties in (each for one in objects.values() for each in one.values()):
                    if "Flags" in properties and not set(properties["Flags"].value) <= FLAGS:
                        raise DBusError("org.bluez.Error.Failed", "Invalid characteristic flag")
                self.application = objects
            case "LEAdvertisingManager1.RegisterAdvertisement(oa{sv})", "/org/bluez/hci0", [at, _]:
                interface = "org.bluez.LEAdvertisement1"
                (properties,) = await self._ask(at, f"{PROPERTIES}.GetAll", "s", interface)
                self.advertisement = {name: each.value for name, each in properties.items()}
            case _:
                raise DBusError("org.freedesktop.DBus.Error.UnknownMethod", method)

    def _set(self, name, variant):
        if variant.signature != _SIGNATURES[type(self.adapter[name])]:
            raise DBusError("org.freedesktop.DBus.Error.InvalidSignature", name)
        self._change(HCI, **{name: variant.value})
        switch = name.removesuffix("Timeout")
        if timer := self._timers.pop(switch, None):
            timer.cancel()
        if self.adapter[switch] and (seconds := self.adapter.get(f"{switch}Timeout")):
            off = Variant("b", False)
            self._timers[switch] = self._loop.call_later(seconds, self._set, switch, off)
