"""How good a model is, judged on selections that it did not learn from."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from facespell.runtime.decoding.arrays import Floats, Mask

_SIGNIFICANT = 3.7  # standard errors: 1 in 10,000, as a calibration is looked at many times


@dataclass(frozen=True)
class Assessment:
    auc: float
    accuracy: float
    verdict: Literal["good", "usable", "none"]
    sentence: str


def area_under_curve(scores: Floats, is_target: Mask) -> float:
    """The chance that a target outscores a non-target."""
    others, targets = np.sort(scores[~is_target]), scores[is_target]
    beaten = others.searchsorted(targets, "left") + others.searchsorted(targets, "right")
    return float(beaten.mean() / 2 / len(others))


def assess(scores: Floats, is_target: Mask) -> Assessment:
    auc = area_under_curve(scores, is_target)
    error = math.sqrt((1 / is_target.sum() + 1 / (~is_target).sum()) / 12)
    if auc - 0.5 < _SIGNIFICANT * error:
        return Assessment(auc, 0.0, "none", "No response to the flashes was found.")
    return Assessment(auc, auc, "good" if auc > 0.8 else "usable", "A response was found.")
