"""From a stream of samples to the features and the score of any recent moment."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from facespell.native._kernel import ffi, lib
from facespell.native.filter import as_doubles, filter_fields
from facespell.native.scorer import Scorer

MAX_HISTORY = 1 << 22  # samples: over an hour at 1024 Hz, and within the kernel's int32 indices


@dataclass(frozen=True)
class Window:
    """Bin k is the mean of `width` samples from onset + offset + k × step. Width 1 decimates."""

    offset: int
    step: int
    width: int
    bins: int

    def __post_init__(self) -> None:
        if not all(1 <= size <= MAX_HISTORY for size in (self.step, self.width, self.bins)):
            raise ValueError(f"The step, width and bins of {self} must be 1 to {MAX_HISTORY}.")

    @property
    def span(self) -> int:
        """Samples from the first that is used to the last."""
        return (self.bins - 1) * self.step + self.width


class Stream:
    """A Filter that keeps its last `history` samples. For one thread at a time."""

    def __init__(self, sos: ArrayLike, channels: int, window: Window, history: int) -> None:
        if not window.span <= history <= MAX_HISTORY:
            raise ValueError(
                f"The history is {history} samples, but must be {window.span} to {MAX_HISTORY}."
            )
        cascade = filter_fields(sos, channels)
        self._ring = ffi.new("int32_t[]", history * channels)
        self._scratch = ffi.new("int32_t[]", window.bins * channels)
        self._stream = ffi.new(
            "struct stream *",
            [cascade, self._ring, history, window.step, window.width, window.bins],
        )
        self._channels = channels
        self._shape = (window.bins, channels)
        self._offset, self._span, self._history = window.offset, window.span, history

    @property
    def samples(self) -> int:
        """How many have been pushed."""
        samples: int = self._stream.frames
        return samples

    def push(self, eeg_uv: ArrayLike) -> None:
        """Filter the next (samples, channels). Overrange saturates, and NaN counts as 0."""
        doubles, samples = as_doubles(eeg_uv, self._channels)
        lib.stream_push(self._stream, doubles, samples)

    def restart(self) -> None:
        """Start again at steady state on the next sample. The count of samples runs on."""
        self._stream.filter.running = False

    def features(self, onset: int) -> NDArray[np.int32]:
        """The window at sample `onset`, as (bins, channels) in counts of UV_PER_COUNT."""
        features = np.empty(self._shape, np.int32)
        lib.stream_bin(self._stream, self._first(onset), ffi.from_buffer("int32_t[]", features))
        return features

    def score(self, onset: int, scorer: Scorer) -> float:
        """The same as scorer.score(self.features(onset)), without making an array."""
        if scorer.shape != self._shape:
            raise ValueError(f"The weights must be of shape {self._shape}, not {scorer.shape}.")
        first = self._first(onset)
        total: int = lib.stream_score(self._stream, first, self._scratch, scorer.struct)
        return total * scorer.unit + scorer.bias

    def _first(self, onset: int) -> int:
        first, samples = onset + self._offset, self._stream.frames
        if first < 0 or not samples - self._history <= first <= samples - self._span:
            raise IndexError(
                f"The window at sample {onset} is not within the last {self._history} "
                f"of the {samples} samples so far."
            )
        return first
