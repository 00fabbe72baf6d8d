"""The services and the advertisement that HID over GATT asks of a keyboard."""

from collections.abc import Callable
from dataclasses import dataclass

from dbus_fast import Variant

from facespell.firmware_bridge.links import hid
from facespell.firmware_bridge.links.bluetooth.bluez import Export, ignore

APPLICATION_PATH = "/org/facespell/keyboard"
ADVERTISEMENT_PATH = "/org/facespell/advertisement"
KEYS_PATH = f"{APPLICATION_PATH}/hid/keys"

_REPORT_ID = 1
_INPUT, _OUTPUT = 1, 2
_HID_SERVICE = 0x1812
_KEYBOARD_APPEARANCE = 0x03C1
_READ = ("encrypt-read",)
_WRITE = ("write-without-response", "encrypt-write")


@dataclass(frozen=True)
class _Characteristic:
    uuid: int
    flags: tuple[str, ...]
    value: bytes = b""
    report_type: int | None = None


_SERVICES = {
    ("hid", _HID_SERVICE): {
        # HID 1.11, no country, normally connectable
        "information": _Characteristic(0x2A4A, _READ, bytes([0x11, 0x01, 0x00, 0x02])),
        "map": _Characteristic(0x2A4B, _READ, hid.report_descriptor(_REPORT_ID)),
        "control": _Characteristic(0x2A4C, _WRITE),
        "keys": _Characteristic(0x2A4D, (*_READ, "notify", "encrypt-notify"), hid.RELEASE, _INPUT),
        "lamps": _Characteristic(0x2A4D, _READ + _WRITE, b"\0", _OUTPUT),
    },
    ("battery", 0x180F): {"level": _Characteristic(0x2A19, _READ, bytes([100]))},
}
# The USB identity of the gadget: Linux Foundation, composite gadget, version 1.0.
_IDENTITY = {("device", 0x180A): {"pnp": _Characteristic(0x2A50, _READ, b"\2\x6b\x1d\4\1\0\1")}}


def application(
    *, identity: bool, read: Callable[[str], None], subscribed: Callable[[bool], None]
) -> dict[str, Export]:
    """`identity` adds Device Information; `read` is told which device has read a value."""

    def methods(value: bytes) -> dict[str, Callable[..., Variant | None]]:
        def read_value(options: dict[str, Variant]) -> Variant:
            if "device" in options:
                read(options["device"].value)
            # The report map is longer than a packet, and is read in parts.
            return Variant("ay", value[options["offset"].value if "offset" in options else 0 :])

        return {
            "ReadValue": read_value,
            "WriteValue": ignore,
            "StartNotify": lambda: subscribed(True),
            "StopNotify": lambda: subscribed(False),
        }

    exports = {}
    for (name, uuid), characteristics in (_SERVICES | (_IDENTITY if identity else {})).items():
        service = f"{APPLICATION_PATH}/{name}"
        properties = {"UUID": Variant("s", _uuid(uuid)), "Primary": Variant("b", True)}
        exports[service] = Export("org.bluez.GattService1", properties)
        for part, each in characteristics.items():
            path = f"{service}/{part}"
            properties = _attribute(each.uuid, each.flags) | {"Service": Variant("o", service)}
            exports[path] = Export("org.bluez.GattCharacteristic1", properties, methods(each.value))
            if each.report_type:
                exports[f"{path}/reference"] = Export(
                    "org.bluez.GattDescriptor1",
                    _attribute(0x2908, _READ) | {"Characteristic": Variant("o", path)},
                    methods(bytes([_REPORT_ID, each.report_type])),
                )
    return exports


def advertisement(released: Callable[[], None]) -> Export:
    """It names no Discoverable, so BlueZ follows the adapter's, and with it the pairing window."""
    properties = {
        "Type": Variant("s", "peripheral"),
        "ServiceUUIDs": Variant("as", [f"{_HID_SERVICE:04x}"]),
        "Appearance": Variant("q", _KEYBOARD_APPEARANCE),
        "Includes": Variant("as", ["local-name"]),
    }
    return Export("org.bluez.LEAdvertisement1", properties, {"Release": released})


def _attribute(uuid: int, flags: tuple[str, ...]) -> dict[str, Variant]:
    return {"UUID": Variant("s", _uuid(uuid)), "Flags": Variant("as", list(flags))}


def _uuid(short: int) -> str:
    return f"{short:08x}-0000-1000-8000-00805f9b34fb"
