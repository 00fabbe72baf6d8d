"""Everything that is measured about one condition."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from facespell.runtime.analysis.conditions import Condition, Progress
from facespell.runtime.analysis.erp import COMPONENTS, Component
from facespell.runtime.analysis.validation import (
    Curve,
    HeldOut,
    auc_of,
    chance_p_value,
    cross_validate,
    curve_of,
    only_bins,
)
from facespell.runtime.decoding.arrays import Floats
from facespell.runtime.decoding.epochs import window_of

Grade = Literal["good", "usable", "weak", "unsure", "none"]

ALPHA = 0.01
USABLE_ACCURACY = 0.7  # the field's usual floor for communication
_GOOD_ACCURACY = 0.9


@dataclass(frozen=True, eq=False)
class Contribution:
    """What the decoder achieves when it learns from, and sees, one window alone."""

    component: Component
    auc: float
    curve: Curve


@dataclass(frozen=True, eq=False)
class Findings:
    condition: Condition
    tested: list[HeldOut]
    auc: float
    curve: Curve
    p_value: float  # of there being no response
    contributions: tuple[Contribution, ...]

    @property
    def accuracy(self) -> float:
        """With every flash used: unlike the curve's best point, it is not picked in hindsight."""
        return float(self.curve.accuracy[-1])

    @property
    def responds(self) -> bool:
        return self.p_value < ALPHA

    @property
    def grade(self) -> Grade:
        if not self.responds:
            return "unsure" if self.accuracy >= USABLE_ACCURACY else "none"
        if self.accuracy < USABLE_ACCURACY:
            return "weak"
        return "good" if self.accuracy >= _GOOD_ACCURACY else "usable"

    @property
    def best(self) -> int:
        """The index of the curve's highest bit rate, among usable accuracies if there are any."""
        usable = self.curve.accuracy >= USABLE_ACCURACY
        return int(np.argmax(self.curve.bits_per_min * (usable if usable.any() else 1)))

    @property
    def rejected(self) -> float:
        return float(np.isnan(np.concatenate([each.scores for each in self.tested])).mean())


def measure(condition: Condition, progress: Progress) -> Findings:
    timing = (condition.soa_s, condition.pipeline.flashing.pause_s)
    progress(f"Cross-validating {len(condition.examples)} selections ({condition.name})")
    tested = cross_validate(condition, condition.examples)
    contributions = []
    for component in COMPONENTS:
        progress(f"Cross-validating the {component.name} window ({condition.name})")
        bins = component.within(_bin_times_ms(condition))
        alone = cross_validate(condition, [only_bins(each, bins) for each in condition.examples])
        contributions.append(Contribution(component, auc_of(alone), curve_of(alone, *timing)))
    curve, p_value = curve_of(tested, *timing), chance_p_value(tested)
    return Findings(condition, tested, auc_of(tested), curve, p_value, tuple(contributions))


def _bin_times_ms(condition: Condition) -> Floats:
    rate_hz = condition.montage.rate_hz
    window = window_of(condition.pipeline.features, rate_hz)
    centres = window.offset + window.step * np.arange(window.bins) + (window.width - 1) / 2
    return centres * 1000 / rate_hz
