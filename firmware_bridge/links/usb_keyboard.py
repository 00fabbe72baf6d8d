"""The USB gadget keyboard, once `gadget` has created it."""

import errno
import os
import select
import stat
import time
from contextlib import suppress

from facespell.firmware_bridge.links import hid
from facespell.firmware_bridge.links.channel import Halt, HaltedError
from facespell.firmware_bridge.links.entries import LinkError
from facespell.firmware_bridge.links.wire import Wire

REPLUG_S = 2.0


class UsbKeyboard(Wire):
    LOST = "No computer is on the USB cable; plug it in."
    STALLED = "No computer is taking keys over USB; check the cable and wake it."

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
        # Pulling the cable discards the waiting report without a word. So an empty report does the
        # waiting for a host that is away, and a key that had to wait all the same is sent again.
        super().send(hid.RELEASE)
        for press in hid.presses(piece):
            waited = self._press(press)
            super().send(hid.RELEASE)
            if waited:
                raise LinkError(self.LOST)

    def check(self) -> None:
        if not self._drained():
            raise LinkError(self.LOST)

    def close(self) -> None:
        if self._descriptor >= 0:
            os.close(self._descriptor)
            self._descriptor = -1

    def _press(self, report: bytes) -> bool:
        start_s = time.monotonic()
        try:
            super().send(report)
        except (LinkError, HaltedError):
            with suppress(OSError):
                os.write(self._descriptor, hid.RELEASE)
            raise
        return time.monotonic() - start_s > REPLUG_S

    def _drained(self) -> bool:
        """The gadget holds one report, and is writable again when the host has fetched it."""
        return self._poll(select.POLLOUT, 0)
