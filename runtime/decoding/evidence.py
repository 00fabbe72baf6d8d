"""What one flash says about the cells that it lit."""

from dataclasses import dataclass

import numpy as np

from facespell.runtime.decoding.arrays import Floats

_TAIL_DOF = 12


def log_ratio(score: float | Floats, separation: float | Floats) -> Floats:
    """Target against non-target, both Student's t, so that no one flash can say too much."""
    ratio = (_TAIL_DOF + score**2) / (_TAIL_DOF + (score - separation) ** 2)
    return np.asarray((_TAIL_DOF + 1) / 2 * np.log(ratio))


@dataclass(frozen=True)
class Evidence:
    score: float  # non-targets have a mean of 0 and a deviation of 1
    separation: float  # what a target scores on average, given the state of this epoch

    @property
    def llr(self) -> float:
        return float(log_ratio(self.score, self.separation))
