"""Cross-validation with the speller's own decoder, and what the left-out selections show."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from facespell.runtime.analysis.bitrate import bit_rate
from facespell.runtime.analysis.conditions import Condition
from facespell.runtime.decoding.arrays import Floats, Mask
from facespell.runtime.decoding.assessment import area_under_curve
from facespell.runtime.decoding.examples import Example, flashes_per_trial, lit_matrix
from facespell.runtime.decoding.lessons import folds_of
from facespell.runtime.decoding.model import Model
from facespell.runtime.decoding.training import train

FOLDS = 5
_DRAWS = 9999
# Folds learn from each other's selections, which widens the spread of their total by this much
# (Nadeau and Bengio's correction, and what recordings with random targets show).
_CROSS_SPREAD = math.sqrt(1 + FOLDS / (FOLDS - 1))


@dataclass(frozen=True, eq=False)
class HeldOut:
    """A selection, judged by a model that learned from none of its flashes."""

    scores: Floats  # (flashes,), NaN where rejected
    llrs: Floats  # (flashes,), 0 where rejected
    lit: Mask  # (flashes, cells), of the cells that this selection showed
    target: int  # a column of `lit`

    @property
    def totals(self) -> Floats:
        """(flashes, cells): each cell's evidence so far."""
        return np.cumsum(self.lit * self.llrs[:, None], axis=0)

    @property
    def right(self) -> Floats:
        """(flashes,): 1 where the target leads, shared among cells that tie."""
        totals = self.totals
        leads = totals == totals.max(axis=1, keepdims=True)
        return np.asarray(leads[:, self.target] / leads.sum(axis=1))


@dataclass(frozen=True, eq=False)
class Curve:
    """What stopping after 1, 2, ... trials would have given."""

    cells: int
    accuracy: Floats
    seconds: Floats  # a selection, with its pause

    @property
    def trials(self) -> range:
        return range(1, len(self.accuracy) + 1)

    @property
    def bits_per_min(self) -> Floats:
        points = zip(self.accuracy, self.seconds, strict=True)
        return np.array([bit_rate(self.cells, *point) for point in points])


def cross_validate(condition: Condition, examples: Sequence[Example]) -> list[HeldOut]:
    tested = []
    for fold in folds_of(examples, FOLDS):
        others = [*examples[: fold.start], *examples[fold.stop :]]
        model = train(others, condition.pipeline, condition.montage, condition.mains_hz)
        tested += [_test(model, example) for example in examples[fold]]
    return tested


def _test(model: Model, example: Example) -> HeldOut:
    evidence = [model.judge(epoch) for epoch in example.epochs]
    lit = lit_matrix(example.cells, example.cell_count)
    shown = np.asarray(lit.any(axis=0))
    return HeldOut(
        np.array([each.score if each else np.nan for each in evidence]),
        np.array([each.llr if each else 0.0 for each in evidence]),
        lit[:, shown],
        int(shown[: example.target].sum()),
    )


def only_bins(example: Example, bins: Mask) -> Example:
    epochs = tuple(replace(epoch, counts=epoch.counts[bins]) for epoch in example.epochs)
    return replace(example, epochs=epochs)


def auc_of(tested: Sequence[HeldOut]) -> float:
    scores = np.concatenate([each.scores for each in tested])
    is_target = np.concatenate([each.lit[:, each.target] for each in tested])
    kept = np.isfinite(scores)
    both_kinds = 0 < is_target[kept].sum() < kept.sum()
    return area_under_curve(scores[kept], is_target[kept]) if both_kinds else 0.5


def curve_of(tested: Sequence[HeldOut], soa_s: float, pause_s: float) -> Curve:
    """A selection that ended sooner keeps its last answer, and costs only the time it took."""
    lengths = np.array([len(each.llrs) for each in tested])
    per_trial = np.array([flashes_per_trial(each.lit) for each in tested])
    trials = np.arange(1, np.ceil(lengths / per_trial).max() + 1, dtype=int)
    flashes = np.minimum(np.outer(per_trial, trials), lengths[:, None])
    right = [each.right[used - 1] for each, used in zip(tested, flashes, strict=True)]
    cells = int(np.median([each.lit.shape[1] for each in tested]))
    return Curve(cells, np.mean(right, axis=0), flashes.mean(axis=0) * soa_s + pause_s)


def chance_p_value(tested: Sequence[HeldOut]) -> float:
    """How often cells drawn at random would gather as much evidence as the targets did.

    Whole selections are the units, since the overlapping epochs within one are not independent.
    """
    random = np.random.default_rng(0)
    observed, drawn = 0.0, np.zeros(_DRAWS)
    for each in tested:
        totals = each.totals[-1]
        standard = (totals - totals.mean()) / (totals.std() or 1)
        observed += standard[each.target]
        drawn += random.choice(standard, _DRAWS)
    return float((1 + (_CROSS_SPREAD * drawn >= observed).sum()) / (1 + _DRAWS))


def accuracy_interval(accuracy: float | Floats, selections: int) -> tuple[Floats, Floats]:
    """Wilson's 95% interval."""
    spread = 1.96**2 / selections
    half = np.sqrt(spread * accuracy * (1 - accuracy) + spread**2 / 4)
    centre = accuracy + spread / 2
    return np.asarray((centre - half) / (1 + spread)), np.asarray((centre + half) / (1 + spread))
