"""What one flash says about the cells that it lit."""

import math
from dataclasses import dataclass

import numpy as np

from facespell.runtime.decoding.arrays import Floats

_STRAY_ODDS = 0.01  # that a score is an artefact's, and says nothing about its flash
_STRAY_DEVIATION = 3


def log_ratio(z: float | Floats, separation: float | Floats) -> Floats:
    """Target against non-target. Both may be strays, so no one flash can say too much."""
    stray = math.log(_STRAY_ODDS / _STRAY_DEVIATION) - (z / _STRAY_DEVIATION) ** 2 / 2
    target, other = -((z - separation) ** 2) / 2, -(z**2) / 2
    return np.asarray(np.logaddexp(target, stray) - np.logaddexp(other, stray))


@dataclass(frozen=True, eq=False)
class Echo:
    """Epochs overlap, so a response adds to the scores of its neighbours, or takes from them."""

    step_s: float
    shares: Floats  # of a target's score, at 0, 1, 2... steps from its onset

    def at(self, apart_s: Floats) -> Floats:
        steps = np.arange(len(self.shares))
        return np.asarray(np.interp(np.abs(apart_s) / self.step_s, steps, self.shares, right=0))


@dataclass(frozen=True)
class Evidence:
    z: float  # the classifier's output; with no response, of mean 0 and deviation 1
    separation: float  # what a target adds; less in an epoch that is noisy or lacks channels
    onset_s: float = 0.0
    echo: Echo | None = None
    spoilt: bool = False  # by an artefact, though not beyond use

    @property
    def score(self) -> float:
        """Linear in the EEG, positive for a likely target, and near 0 in a poor epoch."""
        return self.separation * (self.z - self.separation / 2)

    @property
    def llr(self) -> float:
        """The log-likelihood ratio of this flash taken alone: the score, but bounded."""
        return float(log_ratio(self.z, self.separation))
