"""Each kind of amplifier's sequence marks, read as steps from one sample to the next."""

import numpy as np

from facespell.firmware_bridge.amplifiers.signal import Samples


class Counter:
    """For an amplifier with no usable marks: every step is 1, and only the clock shows a loss."""

    wrap = 0  # the length of an outage, in samples, that leaves no trace in the marks
    slack_s = 0.025  # samples that stay later than this must have followed an unseen gap

    def steps(self, marks: list[float], values: Samples) -> tuple[list[int], Samples]:
        """The samples to believe, and how far each lies past the one before."""
        return [self._step(mark) for mark in marks], values

    def _step(self, mark: float) -> int:
        return 1


class WrappingCounter(Counter):
    """The Cyton's one byte.

    Its packets have no checksum, so line noise can pass for one. A packet that does not follow
    on from the last is therefore believed only once its successor follows on from it.
    """

    slack_s = 0.15
    _CONFIRMING_STEPS = range(1, 4)
    _LIKE_UV = 10_000

    def __init__(self, counts_per_sample: int = 1) -> None:
        self.wrap = 256 // counts_per_sample
        self._counts_per_sample = counts_per_sample
        self._last: int | None = None
        self._doubted: tuple[int, Samples] | None = None

    def steps(self, marks: list[float], values: Samples) -> tuple[list[int], Samples]:
        believed: list[tuple[int, Samples]] = []
        for mark, row in zip(marks, values, strict=True):
            count = int(mark) // self._counts_per_sample
            if count == self._last:  # BrainFlow's half-stale row, when a Daisy loses a packet
                continue
            if self._last is None or (count - self._last) % self.wrap != 1:
                doubted, self._doubted = self._doubted, (count, row)
                if not doubted or (count - doubted[0]) % self.wrap not in self._CONFIRMING_STEPS:
                    continue
                if not self._is_noise(*doubted, successor=row):
                    believed.append((self._advance(doubted[0]), doubted[1]))
            believed.append((self._advance(count), row))
        return [step for step, _ in believed], np.array([row for _, row in believed])

    def _is_noise(self, count: int, row: Samples, successor: Samples) -> bool:
        """After an outage noise has a fitting count one time in a hundred, but not the values."""
        if self._last is None or (count - self._last) % self.wrap in self._CONFIRMING_STEPS:
            return False
        return bool(np.median(np.abs(successor - row)) > self._LIKE_UV)

    def _advance(self, count: int) -> int:
        step = 1 if self._last is None else (count - self._last) % self.wrap
        self._last, self._doubted = count, None
        return step


class PairCounter(Counter):
    """The Ganglion's: a hundred packet numbers, each on two samples."""

    slack_s = 0.15

    def __init__(self) -> None:
        self._last: int | None = None

    def _step(self, mark: float) -> int:
        packets = 0 if self._last is None else (int(mark) - self._last) % 100
        self._last = int(mark)
        return max(1, 2 * packets - 1)


class RisingCounter(Counter):
    """A wide counter, as g.tec's amplifiers have. Where it starts again, nothing is lost."""

    slack_s = 0.15
    _EXACT_BELOW = 2**24  # it travels as a float32

    def __init__(self) -> None:
        self._last = float("inf")
        self._last_row = b""

    def steps(self, marks: list[float], values: Samples) -> tuple[list[int], Samples]:
        steps, fresh = [], []
        for place, mark in enumerate(marks):
            row = values[place].tobytes()
            # When a Unicorn has gone, BrainFlow repeats its last sample as fast as it can.
            if mark != self._last or row != self._last_row:
                steps.append(self._step(mark))
                fresh.append(place)
            self._last_row = row
        return steps, values[fresh]

    def _step(self, mark: float) -> int:
        last, self._last = self._last, mark
        return round(mark - last) if 0 <= last <= mark - 1 < self._EXACT_BELOW else 1


class StampCounter(Counter):
    """LSL's time stamps, which count samples only if the sender spaces them evenly.

    Stamps taken on sending jump forward too, but then they crowd together to catch up.
    """

    _PROOF_S = 1.0
    _DOUBT_S = 60.0

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._last_s = float("nan")
        self._samples_until_trusted = self._PROOF_S * rate_hz

    def _step(self, mark: float) -> int:
        periods, self._last_s = (mark - self._last_s) * self._rate_hz, mark
        self._samples_until_trusted -= 1
        if periods < 0.5:
            self._samples_until_trusted = self._DOUBT_S * self._rate_hz
        plausible = 1 < periods < self._DOUBT_S * self._rate_hz
        return round(periods) if plausible and self._samples_until_trusted < 0 else 1
