"""Chunks as they arrive in, evenly spaced and timed Blocks out. No I/O, and no clock of its own."""

from dataclasses import dataclass

import numpy as np

from facespell.firmware_bridge.amplifiers.bridge import Bridge
from facespell.firmware_bridge.amplifiers.clock import Point, SampleClock
from facespell.firmware_bridge.amplifiers.counters import Counter
from facespell.firmware_bridge.amplifiers.device import Chunk
from facespell.firmware_bridge.amplifiers.signal import Block, Montage, Samples

LONGEST_BRIDGE_S = 0.05
SETTLE_S = 0.6
_SAME_CLOCK_S = (-0.005, 0.015)  # the lateness that shows a count ran on through an outage


@dataclass(frozen=True, eq=False)
class _Run:
    steps: list[int]
    values: Samples
    end: Point


class Timeline:
    """One connection's samples.

    Samples that disagree with the clock are held back. If later ones catch up, they were only
    delayed. If not, there was a gap that the counter could not show, and they begin a new stretch.
    """

    def __init__(self, montage: Montage, counter: Counter, clock: SampleClock) -> None:
        self.received = 0
        self.lost = 0
        self._montage = montage
        self._counter = counter
        self._clock = clock
        self._bridge = Bridge(montage.rate_hz)
        self._longest_step = 1 + int(LONGEST_BRIDGE_S * montage.rate_hz)
        self._held: list[_Run] = []
        self._counted = 0  # the number of the newest sample
        self._passed = 0  # the number of the newest sample passed on
        self._tail = np.empty((0, len(montage.channels)))  # how the present stretch ends

    @property
    def settling(self) -> bool:
        """The fit is new or about to be, and gains from being fed often."""
        return bool(self._held) or not self._passed or self._clock.young

    def push(self, chunk: Chunk) -> list[Block]:
        steps, values = self._counter.steps(chunk.marks, chunk.values)
        if not steps:
            return []
        self.received += len(steps)
        self._counted += sum(steps)
        end = self._counted, chunk.taken_by_s
        lateness_s = self._clock.lateness_s(end)
        if self._held and lateness_s > self._clock.lateness_s(self._held[-1].end) + SETTLE_S:
            steps[0] += sum(self._take_held()[0])  # they fell between two gaps: give them up
        self._held.append(_Run(steps, values, end))
        if self._passed and abs(lateness_s) < self._counter.slack_s + 4 * self._clock.noise_s:
            self._clock.observe(end)
            return self._release(*self._take_held())
        if abs(chunk.taken_by_s - self._held[0].end[1]) >= SETTLE_S:
            return self._begin_stretch()
        return []

    def _take_held(self) -> tuple[list[int], Samples]:
        held, self._held = self._held, []
        steps = [step for run in held for step in run.steps]
        return steps, np.concatenate([run.values for run in held])

    def _begin_stretch(self) -> list[Block]:
        points = [run.end for run in self._held]
        steps, values = self._take_held()
        # The unseen gap may lie at any long step, so what precedes the last one has no sure time.
        jumps = [place for place, step in enumerate(steps) if step > self._longest_step]
        kept = max(jumps, default=0)
        first = self._counted - sum(steps[kept + 1 :])
        due_s = self._clock.time_s(self._passed + 1)
        first += self._place([point for point in points if point[0] >= first])
        if self._passed:
            self.lost += max(0, round((self._clock.time_s(first) - due_s) / self._clock.period_s))
        self._passed, self._tail = first - 1, self._tail[:0]
        return self._release([1, *steps[kept + 1 :]], values[kept:])

    def _place(self, points: list[Point]) -> int:
        """Put a new stretch on the clock. Returns the samples that whole wraps had hidden."""
        hidden = self._whole_wraps(min(map(self._clock.lateness_s, points)))
        if not hidden:
            self._clock.restart()
        for sample, time_s in points:
            self._clock.observe((sample + hidden, time_s))
        self._counted += hidden
        return hidden

    def _whole_wraps(self, lateness_s: float) -> int:
        if not (self._passed and self._counter.wrap and lateness_s > 0):
            return 0
        wrap_s = self._counter.wrap * self._clock.period_s
        wraps = round(lateness_s / wrap_s)
        earliest_s, latest_s = _SAME_CLOCK_S
        fits = earliest_s < lateness_s - wraps * wrap_s < latest_s + self._clock.noise_s
        return wraps * self._counter.wrap if fits else 0

    def _release(self, steps: list[int], values: Samples) -> list[Block]:
        if not np.isfinite(values).all():  # held at its last value, a dead channel shows as flat
            values = np.where(np.isfinite(values), values, self._tail[-1] if len(self._tail) else 0)
        starts = [place for place, step in enumerate(steps) if step > 1 or place == 0]
        blocks = []
        for start, end in zip(starts, [*starts[1:], len(steps)], strict=True):
            blocks.append(self._extend(steps[start], values[start:end]))
        return blocks

    def _extend(self, step: int, run: Samples) -> Block:
        """Pass on an unbroken run that begins `step` samples after the last."""
        self.lost += step - 1
        self._passed += step - 1 + len(run)
        if step > self._longest_step:
            self._tail = self._tail[:0]
        elif step > 1:
            run = np.concatenate([self._bridge.across(self._tail, run[0], step), run])
        after_gap = not len(self._tail)
        self._tail = np.concatenate([self._tail, run])[-self._bridge.memory :]
        start_s = self._clock.time_s(self._passed - len(run) + 1)
        eeg_uv = np.ascontiguousarray(run)
        return Block(self._montage, eeg_uv, start_s, self._clock.period_s, after_gap)
