"""The order in which groups flash during one selection."""

import random
from collections import Counter
from collections.abc import Iterator
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from facespell.display.scene import Grid
from facespell.runtime.paradigms.adaptive import AdaptiveSchedule
from facespell.runtime.paradigms.groups import Group, fixed_groups
from facespell.runtime.paradigms.preset import Flashing
from facespell.runtime.paradigms.safety import MOST_FLASHES, window_flashes

_SHUFFLES = 20


class Schedule(Protocol):
    flashes_per_trial: int

    def next_group(self, posterior: NDArray[np.float64] | None, unscored: int) -> Group:
        """`posterior` does not yet count the last `unscored` flashes; None while calibrating."""


def make_schedule(flashing: Flashing, grid: Grid, rng: random.Random) -> Schedule:
    if flashing.groups == "adaptive":
        return AdaptiveSchedule(flashing, grid, rng)
    return FixedSchedule(flashing, grid, rng)


class FixedSchedule:
    """Trial after trial of the same groups."""

    def __init__(self, flashing: Flashing, grid: Grid, rng: random.Random) -> None:
        self._flashing = flashing
        self._rng = rng
        groups = fixed_groups(flashing.groups, grid)
        self.flashes_per_trial = len(groups)
        self._groups = self._trials(groups)

    def next_group(self, posterior: NDArray[np.float64] | None, unscored: int) -> Group:
        return next(self._groups)

    def _trials(self, trial: list[Group]) -> Iterator[Group]:
        past: list[Group] = []
        while True:
            shuffles = (self._shuffled(trial) for _ in range(_SHUFFLES))
            # Repeating the last order spreads each cell's flashes as widely as they can be.
            trial = next((order for order in shuffles if self._is_safe(past + order)), trial)
            past = past[-len(trial) :] + trial
            yield from trial

    def _shuffled(self, trial: list[Group]) -> list[Group]:
        if self._flashing.groups == "binomial":
            return trial
        # Single cells shuffle within each half, so that none comes twice running.
        half = len(trial) // 2 if self._flashing.groups == "single" else 0
        parts = trial[:half], trial[half:]
        return [group for part in parts for group in self._rng.sample(part, len(part))]

    def _is_safe(self, order: list[Group]) -> bool:
        window = window_flashes(self._flashing.soa_ms)
        lit: Counter[int] = Counter()
        for index, group in enumerate(order):
            lit.update(group)
            if index >= window:
                lit.subtract(order[index - window])
            if any(lit[cell] > MOST_FLASHES for cell in group):
                return False
        return True
