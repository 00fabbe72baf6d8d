"""The journal on disk: a run of small files, appended to and then deleted whole."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

from facespell.firmware_bridge.links import journal
from facespell.firmware_bridge.links.entries import LinkError
from facespell.firmware_bridge.links.journal import Line, Record, State

FORMAT = 1
SEGMENT_BYTES = 128 * 1024
SEGMENT_LIMIT_BYTES = 64 * 1024 * 1024


@dataclass(frozen=True, order=True)
class _Segment:
    number: int
    first_seq: int  # earlier records are in earlier files

    @property
    def name(self) -> str:
        return f"{self.number:08}-{self.first_seq}.log"


class Segments:
    """Every file holds a State, so a start reads only the newest. Methods raise OSError."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        names = [path.name for path in folder.iterdir()] if folder.is_dir() else []
        found = (re.fullmatch(r"([0-9]{8})-([1-9][0-9]*)\.log", name) for name in names)
        self._segments = sorted(_Segment(int(name[1]), int(name[2])) for name in found if name)
        self._whole = False  # the newest file is known to end in a line of ours

    def load(self) -> State:
        lines: list[Line] = []
        for segment in reversed(self._segments):
            lines[:0] = self._read(segment)
            if any(isinstance(line, State) for line in lines):
                break
        return reduce(journal.apply, lines, State())

    def records_after(self, seq: int) -> list[Record]:
        """The next file's worth. It is safe to call while another thread writes."""
        segments = list(self._segments)
        start = sum(segment.first_seq <= seq + 1 for segment in segments[1:])
        for segment in segments[start:]:
            records = {line.seq: line for line in self._read(segment) if isinstance(line, Record)}
            if later := [record for record in records.values() if record.seq > seq]:
                return later
        return []

    def write(self, lines: Sequence[Line], state: State, *, sync: bool) -> None:
        """Append `lines`, which lead to `state`."""
        whole, self._whole = self._whole, False
        first_seq = next((line.seq for line in lines if isinstance(line, Record)), state.seq + 1)
        descriptor = self._open(first_seq)
        try:
            content = b"".join(map(journal.encode, lines))
            empty = os.fstat(descriptor).st_size == 0
            if restated := empty or not whole:
                # The line end closes whatever a power cut or a full disk left unfinished.
                start = b"facespell outbox %d\n" % FORMAT if empty else b"\n"
                content = start + content + journal.encode(state)
            while content:
                content = content[os.write(descriptor, content) :]
            if sync or restated:
                os.fdatasync(descriptor)
        finally:
            os.close(descriptor)
        if restated:
            _sync_folder(self._folder)
            self._prune(state.delivered)
        self._whole = True

    def _open(self, first_seq: int) -> int:
        if not self._folder.is_dir():
            self._folder.mkdir(0o750, parents=True, exist_ok=True)
            _give_to_parents_owner(self._folder)
            _sync_folder(self._folder.parent)
        newest = self._segments[-1] if self._segments else _Segment(0, 0)
        path = self._folder / newest.name
        # The service and a carer's `say` may read each other's files, but not append to them.
        if os.access(path, os.W_OK) and path.stat().st_size < SEGMENT_BYTES:
            return os.open(path, os.O_WRONLY | os.O_APPEND)
        segment = _Segment(newest.number + 1, first_seq)
        path = self._folder / segment.name
        path.touch(0o640)
        path.chmod(0o640)
        _give_to_parents_owner(path)
        self._segments.append(segment)
        return os.open(path, os.O_WRONLY | os.O_APPEND)

    def _prune(self, delivered: int) -> None:
        """One file more than is needed stays, in case the newest is damaged."""
        while len(self._segments) > 2 and self._segments[1].first_seq <= delivered + 1:
            (self._folder / self._segments[0].name).unlink(missing_ok=True)
            del self._segments[0]

    def _read(self, segment: _Segment) -> Iterator[Line]:
        path = self._folder / segment.name
        content = b""
        with suppress(FileNotFoundError):
            if path.stat().st_size > SEGMENT_LIMIT_BYTES:
                raise LinkError(f"{path} is too large to be part of the outbox; move it away.")
            content = path.read_bytes()
        title = re.match(rb"facespell outbox (\d{1,9})\n", content)
        if title and int(title[1]) > FORMAT:
            raise LinkError(f"{path} has the newer format {int(title[1])}; upgrade facespell.")
        return journal.decode(content)


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _give_to_parents_owner(path: Path) -> None:
    """`sudo facespell say` must not leave files that the service cannot open."""
    if os.geteuid() == 0:
        parent = path.parent.stat()
        with suppress(PermissionError):  # some file systems have no owners
            os.chown(path, parent.st_uid, parent.st_gid)
