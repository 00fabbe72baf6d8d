"""What a courier needs of a device."""

import math
import time
from typing import Protocol

from facespell.firmware_bridge.links.entries import LinkError


class Channel(Protocol):
    """Used from one thread. A LinkError means that it is broken: close it, and open it again."""

    @property
    def stall(self) -> str:
        """Why `send` is taking long, if it is."""

    def open(self) -> None: ...

    def send(self, piece: bytes) -> None:
        """Return only once the piece has left this computer, as far as can be known."""

    def check(self) -> None:
        """Called now and then while there is nothing to send."""

    def close(self) -> None: ...


class UnansweredError(LinkError):
    """The channel is still open, and the piece should be sent again."""


class HaltedError(Exception):
    """The hub is closing, and a piece has been given up."""


class Halt:
    """The request to stop. A piece under way gets a moment to finish, or it would repeat."""

    GRACE_S = 0.5

    def __init__(self) -> None:
        self._deadline_s = math.inf

    @property
    def requested(self) -> bool:
        return self._deadline_s < math.inf

    def request(self) -> None:
        self._deadline_s = time.monotonic() + self.GRACE_S

    def check(self) -> None:
        if time.monotonic() > self._deadline_s:
            raise HaltedError
