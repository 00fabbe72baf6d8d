"""Short names for the arrays that the decoder passes around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Counts = NDArray[np.int32]  # the kernel's, of UV_PER_COUNT
Mask = NDArray[np.bool_]
