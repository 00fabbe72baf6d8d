"""Which serial port an OpenBCI dongle is on just now."""

import os
import re
from collections.abc import Collection
from pathlib import Path

from serial.tools import list_ports

from facespell.firmware_bridge.amplifiers.signal import AmplifierError

UsbId = tuple[int, int]

CYTON_DONGLE = (0x0403, 0x6015)  # FTDI's FT231X, which other serial cables use too
GANGLION_DONGLE = (0x2458, 0x0001)  # Bluegiga's BLED112
UDEV_NAME = Path("/dev/openbci")
UNPLUGGED = "The amplifier's USB dongle is not plugged in; plug it in."

_NUMBERED_ON_ARRIVAL = re.compile(r"/dev/tty(USB|ACM)\d+")


def find_port(named: str, usb_id: UsbId, avoid: Collection[str]) -> str:
    """The port `named`, or else the only such dongle. Nothing is opened to find out."""
    taken = {os.path.realpath(port) for port in avoid}
    if named and os.path.realpath(named) not in taken and Path(named).exists():
        return named
    may_have_moved = named in ("", str(UDEV_NAME)) or _NUMBERED_ON_ARRIVAL.fullmatch(named)
    found = sorted(_dongles(usb_id) - taken) if may_have_moved else []
    if len(found) == 1:
        return found[0]
    if found:
        raise AmplifierError(
            f"{' and '.join(found)} both look like the amplifier's dongle; "
            "unplug one, or name the right port in the source."
        )
    if named and os.path.realpath(named) in taken:
        raise AmplifierError(f"{named} is set for both the amplifier and a link; change one.")
    if named:
        raise AmplifierError(f"The amplifier's USB dongle is not at {named}; plug it in.")
    raise AmplifierError(UNPLUGGED)


def _dongles(usb_id: UsbId) -> set[str]:
    try:
        ports = [port.device for port in list_ports.comports() if (port.vid, port.pid) == usb_id]
    except (TypeError, ValueError):  # how pyserial fails if a device leaves while it looks
        ports = []
    if usb_id == CYTON_DONGLE and UDEV_NAME.exists():
        ports.append(str(UDEV_NAME))
    return {os.path.realpath(port) for port in ports}
