"""A linear score, whichever method found it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from facespell.runtime.decoding.arrays import Floats


@dataclass(frozen=True, eq=False)
class Discriminant:
    """On the epochs that it was fitted to, non-targets score 0 with a deviation of about 1."""

    weights: Floats  # (bins, channels), per µV
    bias: float
    separation: float  # what targets score there, which flatters it
    echo: Floats  # (bins,): the share of that which a flash so many bins from a target gets

    @classmethod
    def between(cls, means_uv: Floats, weights: Floats) -> Self:
        """`means_uv` is (2, bins, channels): the non-targets', then the targets'."""
        matches = weights @ (means_uv[1] - means_uv[0]).T
        echo = np.array([matches.trace(lag) + matches.trace(-lag) for lag in range(len(matches))])
        bias = -float(np.vdot(weights, means_uv[0]))
        return cls(weights, bias, float(matches.trace()), echo / echo[0])

    def scores(self, epochs_uv: Floats) -> Floats:
        return np.tensordot(epochs_uv, self.weights) + self.bias
