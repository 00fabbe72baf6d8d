"""One stretch of recording, from `begin` to `end`, written as a series of files.

A selection is only heard of once it is over, so no moment is known to lie between two. Instead
the latest samples are kept, and a new file starts with them: files overlap a little, and every
selection lies whole in one of them.
"""

import errno
from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.runtime.recordings.archive import Archive, CapReachedError
from facespell.runtime.recordings.bdf import range_for
from facespell.runtime.recordings.bids import RecordingWriter
from facespell.runtime.recordings.recording import Selection
from facespell.runtime.recordings.sidecar import Sidecar
from facespell.runtime.storage.text import MIB

_KEPT_S, _KEPT_BYTES = 120, 4 * MIB
_LEAD_S = 5  # before a file's first flash, for the filters to settle
_RETRY_S = 10
_OVERDUE = 1.5  # times a file's due size, at which it ends although nobody is spelling

_FULL = "the memory card is nearly full. Spelling still works. Delete old recordings to make room."
_LOCKED = "the memory card cannot be written to. Spelling still works. Restart the speller."
_FAILING = "the memory card gave an error. Spelling still works. Replace it if this goes on."
_CAP = (
    "calibrations fill the space set aside for recordings. Spelling still works. "
    "Delete old calibration recordings, or allow more space."
)
_CAUSES = dict.fromkeys((errno.ENOSPC, errno.EDQUOT, errno.EFBIG), _FULL)
_CAUSES |= dict.fromkeys((errno.EROFS, errno.EACCES, errno.EPERM), _LOCKED)


@dataclass(frozen=True, eq=False)
class Samples:
    start: int
    eeg_uv: NDArray[np.float64]
    after_gap: bool

    @property
    def end(self) -> int:
        return self.start + len(self.eeg_uv)


@dataclass(frozen=True)
class Ended:
    selection: Selection
    chosen: int | None
    symbols: tuple[str, ...]


class Take:
    """Never raises for the disk: a fault ends the file, and a later sample starts another."""

    def __init__(self, archive: Archive, montage: Montage, preset: str, calibration: bool) -> None:
        self.montage = montage
        self.problem: str | None = None  # until the disk has been tried
        self._archive, self._preset, self._calibration = archive, preset, calibration
        sample_bytes = 8 * len(montage.channels)
        room = min(_KEPT_BYTES, archive.file_bytes // 2) // sample_bytes
        self._kept_samples = min(room, round(_KEPT_S * montage.rate_hz))
        self._kept: deque[Samples] = deque()
        self._writer: RecordingWriter | None = None
        self._clipped = False  # a sample lay beyond this file's range
        self._retry_at = 0

    def add(self, item: Samples | Ended) -> None:
        try:
            if isinstance(item, Samples):
                self._add_samples(item)
            else:
                self._add_selection(item)
        except (OSError, CapReachedError) as error:
            self._fail(error)

    def flush(self, *, last: bool = False) -> None:
        try:
            if last:
                self._close()
                self._kept.clear()
            elif self._writer:
                self._writer.flush()
                self._archive.require_space()
                self.problem = ""
        except OSError as error:
            self._fail(error)

    def _add_samples(self, block: Samples) -> None:
        if self._kept and self._kept[-1].end != block.start:  # some were dropped on the way here
            self._kept.clear()
            self._close()
        self._kept.append(block)
        while len(self._kept) > 1 and block.end - self._kept[0].start > self._kept_samples:
            self._kept.popleft()
        if self._writer and self._writer.size_bytes < _OVERDUE * self._archive.file_bytes:
            self._writer.add_samples(block.eeg_uv, block.after_gap)
            self._clipped |= range_for(block.eeg_uv) > self._writer.layout.range_uv
        elif block.end > self._retry_at:
            self._open(self._kept[0].start)

    def _add_selection(self, ended: Ended) -> None:
        if not self._writer:
            return
        first = ended.selection.flashes[0].sample
        due = self._clipped or self._writer.size_bytes >= self._archive.file_bytes
        if due and self._kept[0].start <= first < self._kept[-1].end:
            self._open(first - round(_LEAD_S * self.montage.rate_hz))
        if first >= self._writer.sidecar.first_sample:
            self._writer.add_selection(ended.selection, ended.chosen, ended.symbols)

    def _open(self, start: int) -> None:
        """Start a file with the kept samples from `start` on."""
        self._close()
        path = self._archive.new_path(self._calibration)
        blocks = [block for block in self._kept if block.end > start]
        sidecar = Sidecar.of(self.montage, self._preset, self._calibration, blocks[0].start)
        self._writer = RecordingWriter(path, sidecar, max(range_for(b.eeg_uv) for b in blocks))
        self._clipped = False
        for block in blocks:
            self._writer.add_samples(block.eeg_uv, block.after_gap)

    def _close(self) -> None:
        writer, self._writer = self._writer, None
        if writer:
            writer.close()
            self.problem = ""

    def _fail(self, error: Exception) -> None:
        cause = _CAUSES.get(error.errno or 0, _FAILING) if isinstance(error, OSError) else _CAP
        self.problem = f"Not recording: {cause}"
        self._writer = None  # what it has flushed opens as it is
        now = self._kept[-1].end if self._kept else 0
        self._retry_at = now + round(_RETRY_S * self.montage.rate_hz)
