"""The devices that BlueZ knows."""

import asyncio
from dataclasses import dataclass

from facespell.firmware_bridge.links.bluetooth.bluez import ADAPTER, DEVICE, Bluez, connect
from facespell.firmware_bridge.links.entries import LinkError


@dataclass(frozen=True)
class Device:
    address: str
    name: str
    connected: bool


def bonded(bluez: Bluez) -> dict[str, Device]:
    """By path. A stranger can become "Paired" for one connection, but never "Bonded"."""
    return {
        path: Device(device["Address"], _tidy(device["Alias"]), device["Connected"])
        for path, device in bluez.devices().items()
        if device.get("Bonded", device["Paired"])  # BlueZ before 5.65 has only the one
    }


def paired() -> list[Device]:
    async def ask() -> list[Device]:
        async with connect() as bluez:
            return list(bonded(bluez).values())

    return asyncio.run(ask())


def forget(address: str) -> None:
    async def ask() -> None:
        async with connect() as bluez:
            wanted = address.strip().upper()
            paths = [path for path, device in bonded(bluez).items() if device.address == wanted]
            if not paths:
                raise LinkError(f"{address[:40]!r} is not paired; give a paired device's address.")
            for path in paths:
                await bluez.call(path.rpartition("/")[0], f"{ADAPTER}.RemoveDevice", "o", path)

    asyncio.run(ask())


def hang_up_hosts() -> None:
    """A host lets go of every key when its keyboard disconnects."""

    async def ask() -> None:
        async with connect() as bluez:
            for path, device in bluez.devices().items():
                accessory = device.get("Icon", "").startswith(("audio", "input"))
                if device["Connected"] and not accessory:
                    await bluez.call(path, f"{DEVICE}.Disconnect")

    asyncio.run(ask())


def _tidy(name: str) -> str:
    """Whoever owns the device chose its name, and it goes on the screen."""
    return "".join(filter(str.isprintable, name))[:40]
