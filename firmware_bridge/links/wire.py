"""A stream of bytes over a file descriptor: what serial ports, RFCOMM and USB have in common."""

import os
import select
import time
from abc import ABC, abstractmethod
from collections.abc import Callable

from facespell.firmware_bridge.links.channel import Halt
from facespell.firmware_bridge.links.entries import LinkError

STALL_S = 2.0
READ_BYTES = 4096


class Wire(ABC):
    """A channel that counts a piece as sent when the kernel holds none of it any more."""

    LOST: str
    STALLED: str

    def __init__(self, halt: Halt) -> None:
        self.stall = ""
        self._halt = halt
        self._descriptor = -1  # non-blocking

    @abstractmethod
    def open(self) -> None: ...

    @abstractmethod
    def close(self) -> None:
        """Discard what is unsent, since it will be sent again."""

    @abstractmethod
    def _drained(self) -> bool: ...

    def send(self, piece: bytes) -> None:
        unwritten = bytearray(piece)

        def written() -> bool:
            del unwritten[: os.write(self._descriptor, unwritten)]
            return not unwritten

        self._wait(written)
        self._wait(self._drained)
        self._poll(0, 0)  # hanging up empties the kernel's queue too

    def check(self) -> None:
        """Notice a hang-up, and throw away a bounded amount of what the device has sent."""
        for attempt in range(64):
            if not self.receive(0.002 if attempt else 0):
                return

    def receive(self, timeout_s: float) -> bytes:
        """At most READ_BYTES, or nothing if the time runs out."""
        self._halt.check()
        if not self._poll(select.POLLIN, timeout_s):
            return b""
        try:
            if received := os.read(self._descriptor, READ_BYTES):
                return received
        except BlockingIOError:
            return b""
        except OSError:
            pass
        raise LinkError(self.LOST)

    def _wait(self, ready: Callable[[], bool]) -> None:
        """No event tells that a queue has emptied, so look, and ever less often."""
        start_s = time.monotonic()
        try:
            while not self._try(ready):
                self._halt.check()
                waited_s = time.monotonic() - start_s
                self.stall = self.STALLED if waited_s > STALL_S else ""
                self._pause(min(0.2, 0.001 + waited_s / 4))
        finally:
            self.stall = ""

    def _pause(self, seconds: float) -> None:
        time.sleep(seconds)
        self._poll(0, 0)

    def _try(self, ready: Callable[[], bool]) -> bool:
        try:
            return ready()
        except BlockingIOError:
            return False
        except OSError:
            raise LinkError(self.LOST) from None

    def _poll(self, wanted: int, timeout_s: float) -> bool:
        poller = select.poll()
        poller.register(self._descriptor, wanted)
        events = sum(event for _, event in poller.poll(timeout_s * 1000))
        if events & wanted & select.POLLIN:
            return True  # the last words before a hang-up may be an acknowledgement
        if events & ~wanted:
            raise LinkError(self.LOST)
        return bool(events)
