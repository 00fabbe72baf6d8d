"""How well a person would type, simulated from the separation of their scores."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from facespell.runtime.decoding.arrays import Floats
from facespell.runtime.decoding.evidence import log_ratio
from facespell.runtime.decoding.examples import Example, flashes_per_trial, lit_matrix
from facespell.runtime.decoding.posterior import PACES, TYPING_ODDS
from facespell.runtime.paradigms.preset import Stop

_PATTERNS = 4  # selections whose flashes are replayed
_RUNS = 100  # of each


def forecast_accuracy(separation: float, examples: Sequence[Example], stop: Stop) -> float:
    """The share of selections right at the first try, on the examples' own flashes, no prior."""
    rng = np.random.default_rng(0)
    right = []
    for example in sorted(examples, key=lambda each: len(each.cells))[-_PATTERNS:]:
        lit = lit_matrix(example.cells, example.cell_count)
        per_trial = flashes_per_trial(lit)
        lit = lit[np.arange(stop.max_trials * per_trial) % len(lit)][:, lit.any(axis=0)]
        targets = rng.integers(lit.shape[1], size=_RUNS)
        scores = separation * lit.T[targets] + rng.standard_normal((_RUNS, len(lit)))
        # The rule is consulted only between trials, which costs time but no accuracy.
        by_trial = log_ratio(scores, separation).reshape(_RUNS, stop.max_trials, per_trial)
        sums = by_trial.transpose(1, 0, 2) @ lit.reshape(stop.max_trials, per_trial, -1)
        right.append(_choices(sums.cumsum(axis=0), stop) == targets)
    return float(np.mean(right))


def _choices(sums: Floats, stop: Stop) -> NDArray[np.intp]:
    """From (trials, runs, cells) of summed log-likelihood ratios; −1 where nothing is chosen."""
    best = sums.argmax(axis=2)
    ends = np.zeros(best.shape, np.bool_)
    if stop.rule == "posterior":
        pace, top = PACES[stop.pace], sums.max(axis=2)
        sure = np.exp(sums - top[..., None]).sum(axis=2) < 1 / pace.confidence
        ends = sure & (top > np.log(pace.attending_odds / TYPING_ODDS * sums.shape[2]))
        best[~ends] = -1
    elif stop.rule == "same-twice":
        ends[1:] = best[1:] == best[:-1]
    ends[-1] = True
    return np.asarray(best[ends.argmax(axis=0), np.arange(best.shape[1])])
