"""Everything typed, kept until each link has delivered it."""

import os
import re
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Self

from facespell.firmware_bridge.links import journal, places
from facespell.firmware_bridge.links.entries import Call, Edit, Entry, Finish, LinkError, Say
from facespell.firmware_bridge.links.journal import Line, Place, Record
from facespell.firmware_bridge.links.segments import Segments

MESSAGE_LIMIT_CHARS = 4096
RETRY_S = 5.0


class Outbox:
    """Thread-safe. Only one may be open on a folder at a time."""

    def __init__(self, folder: Path) -> None:
        try:
            self._segments = Segments(folder)
            self._state = self._segments.load()
        except OSError as error:
            raise LinkError(
                f"Cannot read {folder} ({error.strerror}); check its permissions and the disk."
            ) from None
        self.problem = ""
        self._run = os.urandom(4).hex()
        self._offline = True
        self._recent: deque[Record] = deque(maxlen=64)  # spares links that keep up the disk
        self._unsaved: deque[Record] = deque()
        self._retry: threading.Timer | None = None
        self._changed = threading.Condition()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def draft(self) -> str:
        return self._state.draft

    @property
    def last_sent(self) -> str:
        return self._state.last_sent

    def append(self, entry: Entry) -> None:
        """The entry is on disk when this returns, or else `problem` says why not."""
        with self._changed:
            record = self._record(entry)
            self._state = places.forget_removed(journal.apply(self._state, record))
            self._recent.append(record)
            self._unsaved.append(record)
            self._save()
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            if self.problem:
                self._save()
            retry, self._retry = self._retry, None
        if retry:
            retry.cancel()
            retry.join()

    # The rest is for the hub.

    def enlist(self, links: Sequence[str]) -> None:
        """From now on, keep entries for these links."""
        with self._changed:
            self._offline = False
            self._state = places.enlist(self._state, links)
            self._save(self._state)

    def place(self, link: str) -> Place:
        return next(place for place in self._state.places if place.link == link)

    def waiting(self, link: str) -> int:
        state = self._state
        return next((state.seq - p.seq for p in state.places if p.link == link), 0)

    def advance(self, place: Place, *, save: bool = True) -> None:
        """Within a record this survives a crash, and at its end a power cut too."""
        with self._changed:
            self._state = journal.apply(self._state, place)
            if save and not self.problem:
                self._save(place, sync=place.pieces == 0)

    def wait(self, until: Callable[[], bool], timeout_s: float) -> None:
        """`until` is tried after every append and every `wake`."""
        with self._changed:
            self._changed.wait_for(until, timeout_s)

    def wake(self) -> None:
        with self._changed:
            self._changed.notify_all()

    def records_after(self, seq: int) -> list[Record]:
        """Some of the next records, in order; none only if there are none."""
        with self._changed:
            state = self._state
            held = max(self._recent, self._unsaved, key=len)
            in_memory = [record for record in held if record.seq > seq]
        if seq >= state.seq or (in_memory and in_memory[0].seq == seq + 1):
            return in_memory
        try:
            stored = self._segments.records_after(seq)
        except OSError as error:
            raise LinkError(
                f"Cannot read the waiting text ({error.strerror}); check the disk."
            ) from None
        # Should the disk have destroyed the last records, the draft is still known.
        return stored or in_memory or [Record(state.seq, "edit", self._run, 0, state.draft)]

    def _record(self, entry: Entry) -> Record:
        draft, seq = self._state.draft, self._state.seq + 1
        record = partial(Record, seq, run=self._run, time_s=int(time.time()), offline=self._offline)
        match entry:
            case Edit(erase, insert):
                kept = draft[: max(0, len(draft) - erase)]
                return record("edit", draft=_checked(kept + insert))
            case Finish():
                return record("finish", message=draft)
            case Say(text):
                return record("say", draft=draft, message=_checked(text))
            case Call():
                return record("call", draft=draft)

    def _save(self, *lines: Line, sync: bool = True) -> None:
        try:
            self._segments.write([*self._unsaved, *lines], self._state, sync=sync)
        except OSError as error:
            self.problem = (
                f"Text is not being saved ({error.strerror}); free some space or replace the card."
            )
            while self._unsaved and self._unsaved[0].seq <= self._state.delivered:
                self._unsaved.popleft()
            if self._retry is None:
                self._retry = threading.Timer(RETRY_S, self._save_again)
                self._retry.daemon = True
                self._retry.start()
        else:
            self._unsaved.clear()
            self.problem = ""

    def _save_again(self) -> None:
        with self._changed:
            if self._retry:
                self._retry = None
                self._save()


def _checked(text: str) -> str:
    if len(text) > MESSAGE_LIMIT_CHARS:
        raise LinkError(f"A message holds at most {MESSAGE_LIMIT_CHARS} characters; split it.")
    # Bytes on a command line that are not UTF-8 arrive as lone surrogates.
    return re.sub("[\ud800-\udfff]", "\ufffd", text)
