"""Print the key events that the kernel makes of the USB keyboard, as +CODE and -CODE."""

import fcntl
import struct
import time
from pathlib import Path

USB_BUS = "0003"
EVENT = struct.Struct("qqHHi")
EV_KEY, EVIOCGRAB, REPEAT = 1, 0x40044590, 2


def find():
    while True:
        for node in Path("/sys/class/input").glob("event*"):
            if (node / "device/id/bustype").read_text().strip() == USB_BUS:
                return Path("/dev/input") / node.name
        time.sleep(0.2)


with find().open("rb", buffering=0) as device:
    fcntl.ioctl(device, EVIOCGRAB, 1)  # or the speller would take its own keys for the switch
    print("ready")
    while event := device.read(EVENT.size):
        _, _, kind, code, value = EVENT.unpack(event)
        if kind == EV_KEY and value != REPEAT:
            print(f"{'+' if value else '-'}{code}")
