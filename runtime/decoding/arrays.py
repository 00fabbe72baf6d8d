"""The arrays that the decoder passes around, and the algebra that its parts share."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Counts = NDArray[np.int32]  # the kernel's, of UV_PER_COUNT
Mask = NDArray[np.bool_]

_FLOOR = 1e-4  # of the median eigenvalue


def inverse_root(covariance: Floats) -> Floats:
    """The symmetric whitening matrix. Bridged or average-referenced channels stay finite."""
    power, basis = np.linalg.eigh(covariance)
    floor = max(_FLOOR * np.median(power), 1e-10 * power[-1], 1e-12)
    return np.asarray(basis / np.sqrt(power.clip(floor)) @ basis.T)
