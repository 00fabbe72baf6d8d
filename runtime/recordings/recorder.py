"""Record the speller's EEG and flashes on a thread of their own."""

import threading
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.runtime.recordings.archive import Archive
from facespell.runtime.recordings.recording import Selection
from facespell.runtime.recordings.take import Ended, Samples, Take
from facespell.runtime.storage.text import MIB

RESERVE_BYTES = 256 * MIB
FLUSH_S = 5.0  # what a power cut may cost, against the wear of the memory card

_QUEUE_BYTES = 8 * MIB
_OBJECT_BYTES = 512  # about what a queued block or flash takes besides its samples
_CLOSE_S = 10.0
_STALLED = (
    "Not recording: the memory card is too slow. Spelling still works. Replace it if this goes on."
)


class Recorder:
    """No method waits for the disk, except `close`, or raises because of it: see `problem`.

    One thread calls the methods. Outside `begin` and `end`, samples and selections are ignored.
    """

    def __init__(self, folder: Path, *, cap_bytes: int, reserve_bytes: int = RESERVE_BYTES) -> None:
        self._archive = Archive(folder, cap_bytes, reserve_bytes)
        self._changed = threading.Condition()
        self._queue: list[tuple[Take, Samples | Ended]] = []
        self._queued_bytes = 0
        self._take: Take | None = None
        self._samples = self._flushed_samples = 0
        self._due = self._closing = self._stalled = False
        self._fault = ""
        self._thread = threading.Thread(target=self._work, name="recorder", daemon=True)
        self._thread.start()

    @property
    def problem(self) -> str:
        """Why nothing is being recorded, in a carer's words; empty when all is well."""
        return _STALLED if self._stalled else self._fault

    def begin(self, montage: Montage, *, preset: str, calibration: bool) -> None:
        """End the recording under way and start another, whose samples count from 0."""
        self._samples = self._flushed_samples = 0
        self._switch(Take(self._archive, montage, preset, calibration))

    def end(self) -> None:
        self._switch(None)

    def samples(self, eeg_uv: NDArray[np.float64], after_gap: bool = False) -> None:
        if not self._take or not len(eeg_uv):
            return
        if eeg_uv.shape[1:] != (len(self._take.montage.channels),):
            raise ValueError(f"samples of shape {eeg_uv.shape} do not fit the montage")
        block = Samples(self._samples, eeg_uv.copy(), after_gap)
        self._samples = block.end
        self._put(self._take, block, eeg_uv.nbytes + _OBJECT_BYTES)
        if self._samples - self._flushed_samples >= FLUSH_S * self._take.montage.rate_hz:
            self._flushed_samples = self._samples
            self._switch(self._take)

    def selection(
        self, selection: Selection, *, chosen: int | None, symbols: tuple[str, ...]
    ) -> None:
        """Once it has ended. Its flashes count samples from `begin`."""
        if self._take and selection.flashes:
            ended = Ended(selection, chosen, symbols)
            self._put(self._take, ended, len(selection.flashes) * _OBJECT_BYTES)

    def close(self) -> None:
        """Write what is left. A disk that hangs is given up on."""
        with self._changed:
            self._closing = True
            self.end()
        self._thread.join(_CLOSE_S)

    def _put(self, take: Take, item: Samples | Ended, size_bytes: int) -> None:
        with self._changed:
            if self._queued_bytes >= _QUEUE_BYTES:
                self._stalled = True
            else:
                self._queue.append((take, item))
                self._queued_bytes += size_bytes

    def _switch(self, take: Take | None) -> None:
        """Make `take` the current one, and have everything up to here written."""
        with self._changed:
            self._take, self._due = take, True
            self._changed.notify()

    def _work(self) -> None:
        writing, closing = None, False
        while not closing:
            with self._changed:
                # The timeout saves the last samples of an amplifier that has fallen silent.
                self._changed.wait_for(lambda: self._due, 1.5 * FLUSH_S if self._take else None)
                queue, current, closing = self._queue, self._take, self._closing
                self._queue, self._queued_bytes, self._due, self._stalled = [], 0, False, False
            for take, item in queue:
                if writing and take is not writing:
                    self._flush(writing, last=True)
                writing = take
                take.add(item)
            if writing:
                self._flush(writing, last=writing is not current)
                writing = writing if writing is current else None

    def _flush(self, take: Take, *, last: bool) -> None:
        take.flush(last=last)
        if take.problem is not None:
            self._fault = take.problem
