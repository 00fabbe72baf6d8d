"""Write a recording: a BDF file, its events and its sidecar.

The BDF and the events only ever grow, so a power cut costs their ends and nothing else.
"""

import os
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import msgspec
import numpy as np
from numpy.typing import NDArray

from facespell.runtime.recordings import events, names
from facespell.runtime.recordings.bdf import RECORD_COUNT, BdfLayout
from facespell.runtime.recordings.recording import Selection
from facespell.runtime.recordings.sidecar import Sidecar, save_sidecar
from facespell.runtime.storage.atomic import replace_file

_SAMPLE_BYTES = 3


class RecordingWriter:
    """Gathers in memory, and touches the disk only when flushed or closed."""

    def __init__(self, path: Path, sidecar: Sidecar, range_uv: int) -> None:
        self.path, self.sidecar = path, sidecar
        self.layout = BdfLayout.of(sidecar.montage, range_uv)
        self.samples = 0
        self._selections = 0
        self._blocks = [np.empty((0, len(sidecar.channels)))]
        self._lines: list[str] = []
        self._events_bytes = 0
        self._created = False

    @property
    def size_bytes(self) -> int:
        return self.samples * len(self.layout.channels) * _SAMPLE_BYTES + self._events_bytes

    def add_samples(self, eeg_uv: NDArray[np.float64], after_gap: bool = False) -> None:
        if after_gap and self.samples:
            self._add_lines(events.boundary_line(self.samples / self.layout.rate_hz))
        self._blocks.append(eeg_uv)
        self.samples += len(eeg_uv)

    def add_selection(
        self, selection: Selection, chosen: int | None, symbols: tuple[str, ...]
    ) -> None:
        """Its flashes count from the stretch's first sample, not from this file's."""
        start = self.sidecar.first_sample
        flashes = tuple(replace(flash, sample=flash.sample - start) for flash in selection.flashes)
        self._selections += 1
        here = Selection(flashes, selection.target)
        lines = events.flash_lines(self._selections, here, self.layout.rate_hz, chosen, symbols)
        self._add_lines("".join(lines))

    def flush(self) -> None:
        """One write to each file that has news. A part of a record waits for the rest."""
        eeg_uv = np.concatenate(self._blocks)
        whole = len(eeg_uv) - len(eeg_uv) % self.layout.record_samples
        records, rows = self.layout.records(eeg_uv[:whole]), "".join(self._lines).encode()
        if self._created:
            _append(self.path, records)
            _append(names.events_path(self.path), rows)
        elif records:
            self._create(records, rows)
        else:
            return
        self._blocks, self._lines = [eeg_uv[whole:].copy()], []

    def close(self) -> None:
        samples = self.samples
        if missing := -samples % self.layout.record_samples:
            last = next(block[-1] for block in reversed(self._blocks) if len(block))
            self.add_samples(np.tile(last, (missing, 1)), after_gap=True)
        self.flush()
        with self.path.open("r+b") as file:
            file.seek(RECORD_COUNT.start)
            _write(file, b"%-8d" % (self.samples // self.layout.record_samples))
        closed = msgspec.structs.replace(self.sidecar, samples=samples)
        save_sidecar(names.sidecar_path(self.path), closed)

    def _create(self, records: bytes, rows: bytes) -> None:
        """The BDF appears last, and with samples in it, so that any that exists will open."""
        save_sidecar(names.sidecar_path(self.path), self.sidecar)
        replace_file(names.events_path(self.path), events.HEADER.encode() + rows)
        replace_file(self.path, self.layout.header() + records)
        self._created = True

    def _add_lines(self, text: str) -> None:
        self._lines.append(text)
        self._events_bytes += len(text)


def _append(path: Path, content: bytes) -> None:
    # Not opened to append: that would create a headless file where a carer has deleted this one.
    if content:
        with path.open("r+b") as file:
            file.seek(0, os.SEEK_END)
            _write(file, content)


def _write(file: BinaryIO, content: bytes) -> None:
    file.write(content)
    file.flush()
    os.fsync(file.fileno())
