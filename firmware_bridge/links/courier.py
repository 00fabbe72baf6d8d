"""The thread that carries the outbox down one link."""

import threading
import time
from collections import deque
from dataclasses import dataclass

from msgspec.structs import replace

from facespell.firmware_bridge.links.channel import Channel, Halt, HaltedError, UnansweredError
from facespell.firmware_bridge.links.entries import LinkError
from facespell.firmware_bridge.links.journal import Place, Record
from facespell.firmware_bridge.links.outbox import Outbox
from facespell.firmware_bridge.links.protocols import Encoder

CHECK_S = 0.5
RETRY_S = 1.0


@dataclass(frozen=True)
class LinkStatus:
    name: str
    connected: bool
    waiting: int  # entries not yet delivered
    problem: str


class Courier(threading.Thread):
    def __init__(
        self, link: str, outbox: Outbox, encoder: Encoder, channel: Channel, halt: Halt
    ) -> None:
        super().__init__(name=link, daemon=True)
        self._link = link
        self._outbox = outbox
        self._encoder = encoder
        self._channel = channel
        self._halt = halt
        self._records: deque[Record] = deque()
        self._open = False
        self._fault = ""
        self._remark = ""
        self._failures = 0

    @property
    def status(self) -> LinkStatus:
        connected = self._open and not self._fault
        problem = self._channel.stall or self._fault or self._remark
        return LinkStatus(self._link, connected, self._outbox.waiting(self._link), problem)

    def run(self) -> None:
        try:
            while not self._halt.requested:
                self._attempt()
        except HaltedError:
            pass
        finally:
            self._close()

    def _attempt(self) -> None:
        try:
            self._step()
        except UnansweredError as error:
            self._fault = str(error)
        except LinkError as error:
            self._fault = str(error)
            # Looking for a device is cheap, but synthesising speech in vain every second is not.
            pause_s = RETRY_S * 2 ** min(self._failures, 4) if self._open else RETRY_S
            self._failures += self._open
            self._close()
            self._outbox.wait(lambda: self._halt.requested, pause_s)

    def _step(self) -> None:
        place = self._outbox.place(self._link)
        if not self._records:
            self._records.extend(self._outbox.records_after(place.seq))
        if self._records:
            self._deliver(self._records[0], place)
            return
        if not self._open:
            self._connect()
        self._channel.check()
        self._fault, self._failures = "", 0
        self._outbox.wait(
            lambda: self._halt.requested or self._outbox.waiting(self._link) > 0, CHECK_S
        )

    def _deliver(self, record: Record, place: Place) -> None:
        # A call that is half typed is finished, however old it has become.
        age_s = 0 if place.pieces else max(0, time.time() - record.time_s)
        delivery = self._encoder.plan(record, place.line, age_s)
        if delivery.pieces and not self._open:
            self._connect()
            return
        for index in range(place.pieces, len(delivery.pieces)):
            if index > place.pieces:
                self._outbox.advance(replace(place, pieces=index))
            if self._halt.requested:
                return
            self._channel.send(delivery.pieces[index])
            self._fault, self._failures = "", 0
        self._remark = _replaced_remark(delivery.replaced)
        self._records.popleft()
        # A record that sent nothing can be gone through again, so it need not wear the card.
        done = Place(self._link, record.seq, delivery.line)
        self._outbox.advance(done, save=bool(delivery.pieces))

    def _connect(self) -> None:
        self._channel.open()
        self._open = True

    def _close(self) -> None:
        self._open = False
        self._channel.close()


def _replaced_remark(count: int) -> str:
    characters = "A character" if count == 1 else f"{count} characters"
    return f"{characters} that this link cannot carry went as a question mark." if count else ""
