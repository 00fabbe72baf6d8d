"""The JSON-lines conversation: one frame at a time, until the receiver acknowledges it."""

import json
import time
from collections.abc import Callable

import msgspec

from facespell.firmware_bridge.links.channel import UnansweredError
from facespell.firmware_bridge.links.protocols import frame
from facespell.firmware_bridge.links.wire import Wire

ANSWER_S = 2.0
STATUS_S = 10.0
REPLY_LIMIT_BYTES = 256


class _Reply(msgspec.Struct):
    ack: int


class Acknowledged:
    def __init__(self, wire: Wire, mode: Callable[[], str]) -> None:
        self._wire = wire
        self._mode = mode
        self._announced = ""
        self._announced_s = 0.0
        self._partial = b""

    @property
    def stall(self) -> str:
        return self._wire.stall

    def open(self) -> None:
        self._wire.open()
        self._wire.send(b"\n")  # ends a frame that the last connection left unfinished
        self._announced, self._partial = "", b""

    def send(self, piece: bytes) -> None:
        self._announce()
        self._wire.send(piece)
        seq = json.loads(piece)["seq"]
        deadline_s = time.monotonic() + ANSWER_S
        while time.monotonic() < deadline_s:
            if seq in self._acknowledgements(0.1):
                return
            time.sleep(0.005)  # a device that babbles must not cost a whole core
        self._partial = b""
        raise UnansweredError("The device does not answer; check that its program is running.")

    def check(self) -> None:
        self._wire.check()
        self._partial = b""
        self._announce()

    def close(self) -> None:
        self._wire.close()

    def _announce(self) -> None:
        mode, now_s = self._mode(), time.monotonic()
        if mode and (mode != self._announced or now_s > self._announced_s + STATUS_S):
            self._wire.send(frame("status", mode=mode))
            self._announced, self._announced_s = mode, now_s

    def _acknowledgements(self, timeout_s: float) -> list[int | None]:
        *lines, partial = (self._partial + self._wire.receive(timeout_s)).split(b"\n")
        self._partial = partial[: REPLY_LIMIT_BYTES + 1]
        return [_acknowledged_seq(line) for line in lines if 0 < len(line) <= REPLY_LIMIT_BYTES]


def _acknowledged_seq(line: bytes) -> int | None:
    try:
        return msgspec.json.decode(line, type=_Reply).ack
    except (msgspec.DecodeError, UnicodeDecodeError):
        return None
