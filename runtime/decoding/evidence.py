"""What one flash says about the cells that it lit."""

from dataclasses import dataclass

import numpy as np

from facespell.runtime.decoding.arrays import Floats

_TAIL_DOF = 30


def log_ratio(z: float | Floats, separation: float | Floats) -> Floats:
    """Target against non-target, both Student's t, so that no one flash can say too much."""
    ratio = (_TAIL_DOF + z**2) / (_TAIL_DOF + (z - separation) ** 2)
    return np.asarray((_TAIL_DOF + 1) / 2 * np.log(ratio))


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

    @property
    def score(self) -> float:
        """Linear in the EEG, positive for a likely target, and near 0 in a poor epoch."""
        return self.separation * (self.z - self.separation / 2)

    @property
    def llr(self) -> float:
        """The log-likelihood ratio of this flash taken alone: the score, but bounded."""
        return float(log_ratio(self.z, self.separation))
