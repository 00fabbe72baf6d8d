"""The USB gadget keyboard, once `gadget` has created it."""

import errno
import os
import select
import stat
from contextlib import suppress

from facespell.firmware_bridge.links import hid
from facespell.firmware_bridge.links.channel import Halt
from facespell.firmware_bridge.links.entries import LinkError
from facespell.firmware_bridge.links.wire import Wire


class UsbKeyboard(Wire):
    LOST = "No computer is on the USB cable; plug it in."
    STALLED = "The computer on the USB cable is not taking keys; wake it."

    def __init__(self, device: str, halt: Halt) -> None:
        super().__init__(halt)
        self._device = device

    def open(self) -> None:
        try:
            self._descriptor = os.open(self._device, os.O_WRONLY | os.O_NONBLOCK | os.O_NOCTTY)
        except OSError as error:
            denied = error.errno == errno.EACCES
            remedy = "let the service's group write to it" if denied else "set up the USB gadget"
            raise LinkError(f"Cannot open {self._device} ({error.strerror}); {remedy}.") from None
        if stat.S_ISREG(os.fstat(self._descriptor).st_mode):
            raise LinkError(f"{self._device} is an ordinary file; name the gadget's device.")
        super().send(hid.RELEASE)  # a crash may have left a key down

    def send(self, piece: bytes) -> None:
        for press in hid.presses(piece):
            try:
                super().send(press)
            except BaseException:
                with suppress(OSError):
                    os.write(self._descriptor, hid.RELEASE)
                raise
            super().send(hid.RELEASE)

    def check(self) -> None:
        self._poll(0, 0)

    def close(self) -> None:
        if self._descriptor >= 0:
            os.close(self._descriptor)
            self._descriptor = -1

    def _drained(self) -> bool:
        """The gadget holds one report, and is writable again when the host has fetched it."""
        return self._poll(select.POLLOUT, 0)
