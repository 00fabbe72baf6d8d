"""A tablet, on another of the machine's Bluetooth controllers.

peer pair ADAPTER SPELLERS_ADDRESS bredr|le
peer listen OWN_ADDRESS SPELLERS_ADDRESS
"""

import asyncio
import socket
import sys

from dbus_fast import Variant

from facespell.firmware_bridge.links.bluetooth.bluez import (
    ADAPTER,
    DEVICE,
    PROPERTIES,
    Export,
    connect,
    ignore,
)

AGENT = "/tablet/agent"


async def discover(bluez, adapter, device, transport):
    wanted = {"Transport": Variant("s", transport)}
    await bluez.call(adapter, f"{ADAPTER}.SetDiscoveryFilter", "a{sv}", wanted)
    await bluez.call(adapter, f"{ADAPTER}.StartDiscovery")
    async with asyncio.timeout(40):
        while device not in bluez.objects(DEVICE):
            await asyncio.sleep(0.2)
    await bluez.call(adapter, f"{ADAPTER}.StopDiscovery")


async def pair(adapter, address, transport):
    adapter = f"/org/bluez/{adapter}"
    device = f"{adapter}/dev_{address.replace(':', '_')}"
    async with connect() as bluez:
        methods = {
            "RequestConfirmation": lambda _, code: print(f"code {code:06}"),
            "Cancel": ignore,
        }
        bluez.exports[AGENT] = Export("org.bluez.Agent1", methods=methods)
        register = "org.bluez.AgentManager1.RegisterAgent"
        await bluez.call("/org/bluez", register, "os", AGENT, "DisplayYesNo")
        await bluez.set(adapter, "Pairable", Variant("b", True))
        await discover(bluez, adapter, device, transport)
        await bluez.call(device, f"{DEVICE}.Pair", limit_s=60)
        await bluez.call(device, f"{PROPERTIES}.Set", "ssv", DEVICE, "Trusted", Variant("b", True))


def listen(own_address, address):
    with socket.socket(socket.AF_BLUETOOTH, socket.SOCK_STREAM, socket.BTPROTO_RFCOMM) as port:
        port.bind((own_address, 0))
        try:
            port.connect((address, 1))
            while text := port.recv(1024):
                print(text.decode(), end="")
        except OSError as error:
            print(f"[{error.strerror}]")
        print("[closed]")


match sys.argv[1:]:
    case ["pair", *words]:
        asyncio.run(pair(*words))
    case ["listen", *words]:
        listen(*words)
