"""A recording played once, at its own speed, as if it were an amplifier."""

import time

import numpy as np
from numpy.typing import NDArray

from facespell.firmware_bridge.amplifiers.counters import Counter
from facespell.firmware_bridge.amplifiers.device import Chunk
from facespell.firmware_bridge.amplifiers.signal import AmplifierError, Montage


class Replay:
    driver = "replay"
    silence = "The recording has ended; start the speller again to hear it once more."

    def __init__(self, montage: Montage, eeg_uv: NDArray[np.float64]) -> None:
        self.montage = montage
        self.counter = Counter()
        self._eeg_uv = eeg_uv
        self._played = 0
        self._start_s: float | None = None

    def read(self) -> Chunk | None:
        if self._played == len(self._eeg_uv):
            raise AmplifierError(self.silence)
        if self._start_s is None:
            self._start_s = time.monotonic()
        due = int((time.monotonic() - self._start_s) * self.montage.rate_hz)
        values = self._eeg_uv[self._played : due]
        if not len(values):
            return None
        self._played += len(values)
        taken_s = self._start_s + (self._played - 1) / self.montage.rate_hz
        return Chunk(values, [0.0] * len(values), taken_s)

    def close(self) -> None:
        """It keeps its place, so that reconnecting does not play it twice."""
