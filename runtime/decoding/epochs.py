"""The one signal path, live and offline: samples and flash onsets in, epochs out."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.native import Stream, Window, design_filter
from facespell.runtime.decoding.arrays import Counts, Floats, Mask
from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.preset import Features

_LATEST_MARK_S = 2
_STRETCHES = 4  # an epoch is searched for flat signal in this many parts
_FLAT_UV = 0.2  # peak to peak; an amplifier's own noise is several times this


@dataclass(frozen=True, eq=False)
class Epoch:
    tag: int
    onset_s: float  # from the first sample
    counts: Counts  # (bins, channels)
    dead: Mask  # (channels,): flat, railed or missing for part of the window

    @property
    def usable(self) -> bool:
        return not self.dead.all()


def window_of(features: Features, rate_hz: float) -> Window:
    step = max(1, round(rate_hz / features.bin_rate_hz))
    bins = int((features.end_ms - features.start_ms) * rate_hz / 1000 / step)
    offset = round(features.start_ms * rate_hz / 1000)
    return Window(offset, step, step if features.average else 1, bins)


class Epocher:
    """Every mark yields exactly one Epoch, in order, once its window has ended."""

    def __init__(self, features: Features, montage: Montage, mains_hz: int = 50) -> None:
        self._rate_hz, self._channels = montage.rate_hz, len(montage.channels)
        self._window = window_of(features, self._rate_hz)
        self._stride = round(self._rate_hz)  # the most that is pushed between looks at the marks
        history = (_LATEST_MARK_S + 1) * self._stride + self._window.span
        notch_hz = mains_hz if features.notch and mains_hz < self._rate_hz / 2 else None
        try:
            sos = design_filter(self._rate_hz, features.low_hz, features.high_hz, notch_hz=notch_hz)
            self._stream = Stream(sos, self._channels, self._window, history)
        except ValueError as error:
            raise UserError(str(error)) from None
        self._raw_uv = np.zeros((history, self._channels))  # sample n is row n % history
        self._marks: deque[tuple[int, int]] = deque()
        self._gaps: deque[int] = deque()  # samples that do not continue from the one before

    @property
    def samples(self) -> int:
        return self._stream.samples

    def mark(self, tag: int, onset_sample: int) -> None:
        """A flash, from 2 s in the past to any time ahead."""
        self._marks.append((tag, onset_sample))

    def push(self, eeg_uv: Floats, after_gap: bool = False) -> list[Epoch]:
        if after_gap:
            self._stream.restart()
            self._gaps.append(self.samples)
        epochs = []
        for start in range(0, len(eeg_uv), self._stride):
            block = eeg_uv[start : start + self._stride]
            rows = np.arange(self.samples, self.samples + len(block)) % len(self._raw_uv)
            self._raw_uv[rows] = block
            self._stream.push(block)
            last_onset = self.samples - self._window.offset - self._window.span
            while self._marks and self._marks[0][1] <= last_onset:
                epochs.append(self._cut(*self._marks.popleft()))
        while self._gaps and self._gaps[0] < self.samples - len(self._raw_uv):
            self._gaps.popleft()
        return epochs

    def flush(self) -> list[Epoch]:
        """The signal has ended: the marks still waiting yield unusable epochs."""
        epochs = [self._unusable(*mark) for mark in self._marks]
        self._marks.clear()
        return epochs

    def _cut(self, tag: int, onset: int) -> Epoch:
        first = onset + self._window.offset
        end = first + self._window.span
        forgotten = first < max(0, self.samples - len(self._raw_uv))
        if forgotten or any(onset < gap < end for gap in self._gaps):
            return self._unusable(tag, onset)
        rows = np.arange(first + self._window.span % _STRETCHES, end)
        # Not mode="wrap", which subtracts in a loop and so slows down as the hours pass.
        raw_uv = self._raw_uv.take(rows % len(self._raw_uv), axis=0).T.copy()
        stretches = raw_uv.reshape(self._channels, _STRETCHES, -1)
        moving = stretches.max(axis=2) > stretches.min(axis=2) + _FLAT_UV
        dead = ~(moving.all(axis=1) & np.isfinite(raw_uv).all(axis=1))
        return Epoch(tag, onset / self._rate_hz, self._stream.features(onset), dead)

    def _unusable(self, tag: int, onset: int) -> Epoch:
        counts = np.zeros((self._window.bins, self._channels), np.int32)
        return Epoch(tag, onset / self._rate_hz, counts, np.ones(self._channels, np.bool_))
