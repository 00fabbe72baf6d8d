"""How good a model is, judged on selections that it did not learn from."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from facespell.runtime.decoding.arrays import Floats, Mask

# In standard errors. Left-out scores vary more than independent ones would, and a calibration
# is looked at after every cue.
_SIGNIFICANT = 4.5
_GOOD_ACCURACY = 0.9


@dataclass(frozen=True)
class Assessment:
    auc: float
    accuracy: float  # predicted: the share of letters right at the first try
    verdict: Literal["good", "usable", "none"]
    sentence: str  # for the carer
    maturity: float = 0.0  # the evidence that a flash gives, over what endless calibration would


def area_under_curve(scores: Floats, is_target: Mask) -> float:
    """The chance that a target outscores a non-target. There must be some of each."""
    others, targets = np.sort(scores[~is_target]), scores[is_target]
    beaten = others.searchsorted(targets, "left") + others.searchsorted(targets, "right")
    return float(beaten.mean() / 2 / len(others))


def shows_response(scores: Floats, is_target: Mask) -> bool:
    """Mann and Whitney's test."""
    if is_target.all() or not is_target.any():
        return False
    error = math.sqrt((1 / is_target.sum() + 1 / (~is_target).sum()) / 12)
    return area_under_curve(scores, is_target) - 0.5 > _SIGNIFICANT * error


def assess(left_out: Floats, is_target: Mask, accuracy: float, fitted: float) -> Assessment:
    """`fitted` is the separation on the epochs learnt from.

    That flatters the best possible separation by about the factor by which the left-out one falls
    short of it, so the ratio of the two is the share of the best squared separation reached.
    """
    auc = area_under_curve(left_out, is_target)
    if not shows_response(left_out, is_target):
        advice = "check the electrodes, and that the person can see and count the cued key"
        return Assessment(auc, 0.0, "none", f"No response to the flashes was found; {advice}.")
    maturity = float(left_out[is_target].mean() - left_out[~is_target].mean()) / fitted
    expected = f"expect about {min(accuracy, 0.99):.0%} of letters right at the first try"
    if accuracy >= _GOOD_ACCURACY:
        return Assessment(auc, accuracy, "good", f"The response is clear: {expected}.", maturity)
    sentence = f"The response is weak: {expected}; a longer calibration may help."
    return Assessment(auc, accuracy, "usable", sentence, maturity)
