"""Stand-ins for the few samples that a radio drops."""

import numpy as np
from numpy.typing import NDArray

from facespell.firmware_bridge.amplifiers.signal import MAINS_HZ, Samples

_MEMORY_S = 0.2


class Bridge:
    """Draws a straight line across a gap, and carries the mains hum on over it.

    Raw hum is often twenty times the EEG. A hole in it would be a click that no notch removes.
    """

    def __init__(self, rate_hz: float) -> None:
        self.memory = max(2, round(_MEMORY_S * rate_hz))  # samples needed to know the hum
        audible = [hz for hz in MAINS_HZ if hz < rate_hz / 2]
        self._radians = 2 * np.pi * np.array(audible) / rate_hz
        past = np.arange(1 - self.memory, 1)
        basis = np.column_stack([np.ones(self.memory), past, self._waves(past)])
        self._fit_hum = np.linalg.pinv(basis)[2:]

    def across(self, before: Samples, after: Samples, step: int) -> Samples:
        """The `step` − 1 samples between the run `before` and the one sample `after`."""
        places = np.arange(step + 1)
        hum = np.zeros((step + 1, len(after)))
        if len(before) >= self.memory:
            hum = self._waves(places) @ (self._fit_hum @ before[-self.memory :])
        start, end = before[-1] - hum[0], after - hum[-1]
        filled: Samples = start + np.outer(places / step, end - start) + hum
        return filled[1:-1]

    def _waves(self, places: NDArray[np.int_]) -> Samples:
        phases = np.outer(places, self._radians)
        return np.hstack([np.cos(phases), np.sin(phases)])
