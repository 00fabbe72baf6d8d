"""Create or remove the USB gadget keyboard (as root), or release a key that a crash left down."""

import argparse
import os
import sys
from contextlib import suppress
from pathlib import Path

from facespell.firmware_bridge.links import hid
from facespell.firmware_bridge.links.channel import Halt, HaltedError
from facespell.firmware_bridge.links.entries import LinkError
from facespell.firmware_bridge.links.settings import DEFAULT_GADGET
from facespell.firmware_bridge.links.usb_keyboard import UsbKeyboard

GADGETS = Path("/sys/kernel/config/usb_gadget")
CONTROLLERS = Path("/sys/class/udc")

_FUNCTION = "functions/hid.usb0"
_CONFIG = "configs/c.1"
_FOLDERS = ("", "strings/0x409", _FUNCTION, _CONFIG)
_ATTRIBUTES = {
    "idVendor": b"0x1d6b",  # Linux Foundation
    "idProduct": b"0x0104",  # composite gadget
    "bcdDevice": b"0x0100",
    "strings/0x409/manufacturer": b"facespell",
    "strings/0x409/product": b"facespell keyboard",
    "strings/0x409/serialnumber": b"1",
    f"{_FUNCTION}/subclass": b"1",  # boot interface
    f"{_FUNCTION}/protocol": b"1",  # keyboard
    f"{_FUNCTION}/report_length": b"%d" % hid.REPORT_BYTES,
    f"{_FUNCTION}/report_desc": hid.report_descriptor(),
}


def create(gadgets: Path = GADGETS, controllers: Path = CONTROLLERS) -> None:
    """It can be run again, also after an attempt that stopped halfway."""
    if not gadgets.is_dir():
        raise LinkError("USB gadgets are not available; run `sudo modprobe libcomposite`.")
    controller = min((path.name for path in controllers.glob("*")), default=None)
    if controller is None:
        raise LinkError("No USB port can act as a device; add dtoverlay=dwc2 to config.txt.")
    gadget = gadgets / "facespell"
    link = gadget / _CONFIG / "hid.usb0"
    if not link.is_symlink():  # the kernel refuses changes to a function that is linked
        for folder in _FOLDERS:
            (gadget / folder).mkdir(parents=True, exist_ok=True)
        for name, value in _ATTRIBUTES.items():
            (gadget / name).write_bytes(value)
        # Nobody reads the lamp reports, and on an endpoint of their own they would back up.
        if (option := gadget / _FUNCTION / "no_out_endpoint").exists():
            option.write_bytes(b"1")
        link.symlink_to(gadget / _FUNCTION)
    if not _is_bound(gadget):
        (gadget / "UDC").write_text(controller)


def remove(gadgets: Path = GADGETS) -> None:
    gadget = gadgets / "facespell"
    if _is_bound(gadget):
        (gadget / "UDC").write_text("\n")
    (gadget / _CONFIG / "hid.usb0").unlink(missing_ok=True)
    for folder in reversed(_FOLDERS):
        with suppress(FileNotFoundError):
            (gadget / folder).rmdir()


def release(device: str, *, bluetooth: bool) -> None:
    """A keyboard that is not there holds no key, so that is no error."""
    halt = Halt()
    halt.request()
    keyboard = UsbKeyboard(device, halt)
    with suppress(LinkError, HaltedError):
        keyboard.open()
    keyboard.close()
    # systemd tells ExecStopPost how the service ended. A clean stop leaves no key down.
    if bluetooth and os.environ.get("SERVICE_RESULT") != "success":
        from facespell.firmware_bridge.links.bluetooth.devices import hang_up_hosts

        with suppress(LinkError):
            hang_up_hosts()


def main() -> None:
    parser = argparse.ArgumentParser(prog=f"python -m {__package__}.gadget", description=__doc__)
    parser.add_argument("action", choices=("create", "remove", "release"))
    parser.add_argument("--device", default=DEFAULT_GADGET, help="the keyboard to release")
    parser.add_argument("--bluetooth", action="store_true", help="release Bluetooth hosts too")
    arguments = parser.parse_args()
    try:
        match arguments.action:
            case "create":
                create()
            case "remove":
                remove()
            case "release":
                release(arguments.device, bluetooth=arguments.bluetooth)
    except LinkError as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"The kernel refused ({error.strerror}); run this as root, with no other gadget.")


def _is_bound(gadget: Path) -> bool:
    return (gadget / "UDC").exists() and bool((gadget / "UDC").read_text().strip())


if __name__ == "__main__":
    main()
