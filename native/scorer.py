"""A linear classifier in integers."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from facespell.native._kernel import ffi, lib
from facespell.native.filter import UV_PER_COUNT

_INT32 = np.iinfo(np.int32)
_WEIGHT_BITS = 30  # for the sum of their magnitudes; rounding may use one more


class Scorer:
    """bias + Σ weights × features, each feature first clipped to its limits.

    `weights` is (bins, channels), per µV. The limits broadcast to that shape and may be ±inf.
    """

    def __init__(
        self, weights: ArrayLike, bias: float, low_uv: ArrayLike, high_uv: ArrayLike
    ) -> None:
        per_uv = np.asarray(weights, np.float64)
        if per_uv.ndim != 2 or per_uv.size == 0:
            raise ValueError(f"Weights must be of shape (bins, channels), not {per_uv.shape}.")
        if not (np.abs(per_uv).max() < 1e100 and math.isfinite(bias)):
            raise ValueError("The weights and the bias must be finite, and below 1e100.")
        low, high = (np.broadcast_to(limit, per_uv.shape) for limit in (low_uv, high_uv))
        if not (low <= high).all():
            raise ValueError("Each lower limit must be a number no greater than its upper limit.")
        # An exact sum and a scale that is a power of two give the same integers on every machine.
        exponent = math.frexp(math.fsum(np.abs(per_uv).flat))[1] - _WEIGHT_BITS
        arrays = np.rint(np.ldexp(per_uv, -exponent)), _to_counts(low), _to_counts(high)
        self._arrays = [ffi.from_buffer("int32_t[]", a.astype(np.int32, "C")) for a in arrays]
        self.shape = per_uv.shape
        self.struct = ffi.new("struct scorer *", [lib.backend_best(), *self._arrays, per_uv.size])
        self.unit = math.ldexp(UV_PER_COUNT, exponent)  # the score of 1 in the kernel's sum
        self.bias = float(bias)

    def score(self, features: NDArray[np.int32]) -> float:
        """The score of (bins, channels) counts, as Stream.features gives them."""
        if features.shape != self.shape or features.dtype != np.int32:
            raise ValueError(
                f"Features must be int32 of shape {self.shape}, "
                f"not {features.dtype} of shape {features.shape}."
            )
        counts = ffi.from_buffer("int32_t[]", np.require(features, requirements=["C", "ALIGNED"]))
        total: int = lib.scorer_apply(self.struct, counts)
        return total * self.unit + self.bias


def _to_counts(limit_uv: NDArray[np.float64]) -> NDArray[np.float64]:
    widest_uv = _INT32.min * UV_PER_COUNT, _INT32.max * UV_PER_COUNT
    return np.rint(np.clip(limit_uv.astype(np.float64), *widest_uv) / UV_PER_COUNT)
