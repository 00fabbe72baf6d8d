"""Groups chosen flash by flash, to tell apart the cells that are still in the running.

A flash separates two cells when it lights one and not the other. Each pair is weighted by how
likely both still are, less what the flashes not yet scored will already say about it, and the
group is a greedy maximum cut of those weights.
"""

import math
import random

import numpy as np
from numpy.typing import NDArray

from facespell.display.scene import Grid
from facespell.runtime.paradigms.groups import Group, live_cells
from facespell.runtime.paradigms.preset import Flashing
from facespell.runtime.paradigms.safety import MOST_FLASHES, window_flashes

_REST_S = 0.4  # from a cell's onset to its next; sooner, and the second response is feeble
_MOST_LIT = 1 / 4  # of the keys
_WEIGHT_POWER = 0.75  # below 1, so that an unlikely key is not left to wait for the likely ones
_DOUBT_LEFT = 0.6  # between two cells after one flash separates them: exp(-d′²/8) at d′ = 2
_IDLE_WEIGHT = 0.2  # "nobody attends" joins in as one more cell, which is never lit
_CALIBRATION_RATE = 1 / 5
_SMALL_PAGE = 6
_SMALL_PAGE_RATE = 1 / 4


class AdaptiveSchedule:
    flashes_per_trial = 12  # there are no trials, but limits and plans are counted in them

    def __init__(self, flashing: Flashing, grid: Grid, rng: random.Random) -> None:
        self._rng = rng
        self._cells = np.array(live_cells(grid))
        self._rest = max(1, math.ceil(_REST_S * 1000 / flashing.soa_ms) - 1)
        self._window = window_flashes(flashing.soa_ms)
        self._lit = np.zeros((0, len(self._cells)), dtype=bool)  # (flashes so far, live cells)

    def next_group(self, posterior: NDArray[np.float64] | None, unscored: int) -> Group:
        rested = ~self._lit[-self._rest :].any(axis=0)
        free = rested & (self._lit[1 - self._window :].sum(axis=0) < MOST_FLASHES)
        if len(self._cells) <= _SMALL_PAGE:
            lit = self._one_or_none(free)
        elif posterior is None:
            lit = self._at_random(free)
        else:
            lit = self._best_cut(free, posterior[self._cells], unscored)
        self._lit = np.vstack([self._lit, lit])
        return Group(self._cells[lit].tolist())

    def _one_or_none(self, free: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Keys take turns at moments that cannot be foreseen, which keeps each flash a surprise."""
        lit = np.zeros_like(free)
        if free.any() and self._rng.random() < _SMALL_PAGE_RATE * free.sum():
            turns = self._lit.sum(axis=0)
            lit[self._rng.choice(np.flatnonzero(free & (turns == turns[free].min())).tolist())] = 1
        return lit

    def _at_random(self, free: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """The least flashed cells tend to come first, so that every cue is lit often enough."""
        turns = self._lit.sum(axis=0) + [2 * self._rng.random() for _ in free]
        lit = np.zeros_like(free)
        lit[np.argsort(np.where(free, turns, np.inf))[: round(_CALIBRATION_RATE * len(free))]] = 1
        return lit & free

    def _best_cut(
        self, free: NDArray[np.bool_], posterior: NDArray[np.float64], unscored: int
    ) -> NDArray[np.bool_]:
        pending = self._lit[len(self._lit) - unscored :].astype(np.float64)
        times_lit = pending.sum(axis=0)
        separated = times_lit[:, None] + times_lit - 2 * pending.T @ pending
        weight = posterior**_WEIGHT_POWER
        doubt = np.outer(weight, weight) * _DOUBT_LEFT**separated
        np.fill_diagonal(doubt, 0)
        gain = doubt.sum(axis=1) + _IDLE_WEIGHT * weight * _DOUBT_LEFT**times_lit
        gain[~free] = -np.inf
        lit = np.zeros_like(free)
        for _ in range(math.ceil(_MOST_LIT * len(free))):
            best = gain.argmax()
            if gain[best] <= 0:
                break
            lit[best] = True
            gain -= 2 * doubt[best]
            gain[best] = -np.inf
        return lit
