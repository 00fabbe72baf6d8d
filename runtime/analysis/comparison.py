"""Which preset suits the person, if the recordings can tell."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from facespell.runtime.analysis.findings import ALPHA, Findings
from facespell.runtime.analysis.validation import HeldOut
from facespell.runtime.decoding.arrays import Floats

_SHUFFLES = 9999
_STARTS = 23  # prime, so that they fall at different places in a trial


@dataclass(frozen=True, eq=False)
class Standing:
    findings: Findings
    speeds: Floats  # bit/min, one a selection
    p_value: float | None  # against the leader, corrected; None for the leader itself

    @property
    def name(self) -> str:
        return self.findings.condition.name

    @property
    def beaten(self) -> bool:
        return self.p_value is not None and self.p_value < ALPHA


def compare(findings: Sequence[Findings]) -> tuple[Standing, ...]:
    """The named presets, fastest first; none unless there are two."""
    named = [each for each in findings if each.condition.shown]
    if len(named) < 2:
        return ()
    # A preset must not gain from having been given longer to find the target.
    horizon_s = min(
        each.condition.soa_s * np.median([len(tested.llrs) for tested in each.tested])
        for each in named
    )
    speeds = {each: _speeds(each, float(horizon_s)) for each in named}
    leader, *others = sorted(named, key=lambda each: (not each.responds, -speeds[each].mean()))
    pairs = math.comb(len(named), 2)  # any of which might have come out on top
    standings = [Standing(leader, speeds[leader], None)]
    for each in others:
        p_value = pairs * difference_p_value(speeds[leader], speeds[each])
        told = leader.responds and speeds[leader].mean() > speeds[each].mean()
        standings.append(Standing(each, speeds[each], min(p_value, 1.0) if told else 1.0))
    return tuple(standings)


def _speeds(findings: Findings, horizon_s: float) -> Floats:
    soa_s, pause_s = findings.condition.soa_s, findings.condition.pipeline.flashing.pause_s
    flashes = max(1, round(horizon_s / soa_s))
    speeds = [
        [speed(replay, flashes, soa_s, pause_s) for replay in _replays(each)]
        for each in findings.tested
    ]
    return np.asarray(np.mean(speeds, axis=1))


def _replays(tested: HeldOut) -> Iterator[HeldOut]:
    """The selection as a ring, entered at several flashes, to even out the luck of their order."""
    count = len(tested.llrs)
    for start in range(_STARTS):
        order = np.roll(np.arange(count), -(start * count // _STARTS))
        yield HeldOut(tested.scores[order], tested.llrs[order], tested.lit[order], tested.target)


def speed(tested: HeldOut, flashes: int, soa_s: float, pause_s: float) -> float:
    """Bit/min, had the selection stopped when its target took the lead for good; else 0."""
    behind = np.flatnonzero((right := tested.right[:flashes]) < 1)
    needed = behind[-1] + 2 if len(behind) else 1
    if needed > len(right):
        return 0.0
    return float(math.log2(tested.lit.shape[1]) * 60 / (needed * soa_s + pause_s))


def difference_p_value(one: Floats, other: Floats) -> float:
    """A two-sided permutation test of the means."""
    random, both = np.random.default_rng(0), np.concatenate([one, other])
    both -= both.mean()
    observed = abs(both[: len(one)].sum()) - 1e-9
    as_large = sum(
        abs(random.permutation(both)[: len(one)].sum()) >= observed for _ in range(_SHUFFLES)
    )
    return float((1 + as_large) / (1 + _SHUFFLES))
