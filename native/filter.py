"""The streaming filter."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from facespell.native._kernel import ffi, lib
from facespell.native.sections import quantize_sections

UV_PER_COUNT: float = 1 / (1 << lib.FRACTION_BITS)
_FLOAT64 = np.dtype(np.float64)
_DOUBLES = ffi.typeof("double[]")


def backend() -> str:
    """The instruction set in use: "avx2", "neon" or "portable"."""
    return str(ffi.string(lib.backend_name(lib.backend_best())), "ascii")


def filter_fields(sos: ArrayLike, channels: int) -> dict[str, Any]:
    """What a new `struct filter` holds."""
    if channels not in range(1, lib.MAX_CHANNELS + 1):
        raise ValueError(f"The kernel takes 1 to {lib.MAX_CHANNELS} channels, not {channels}.")
    sections = quantize_sections(sos)
    return {
        "backend": lib.backend_best(),
        "channels": channels,
        "section_count": len(sections),
        "sections": sections,
    }


def as_doubles(eeg_uv: ArrayLike, channels: int) -> tuple[Any, int]:
    """A C view of (samples, channels), copied only if it must be, and the number of samples."""
    block = np.ascontiguousarray(eeg_uv, _FLOAT64)
    if block.ndim != 2 or block.shape[1] != channels:
        raise ValueError(f"The signal must be of shape (samples, {channels}), not {block.shape}.")
    return ffi.from_buffer(_DOUBLES, block if block.flags.aligned else block.copy()), len(block)


class Filter:
    """A cascade of biquads, `sos` in SciPy's layout, that starts at steady state."""

    def __init__(self, sos: ArrayLike, channels: int) -> None:
        self._filter = ffi.new("struct filter *", filter_fields(sos, channels))
        self._channels = channels

    def process(self, eeg_uv: ArrayLike) -> NDArray[np.int32]:
        """Filter the next (samples, channels), into counts of UV_PER_COUNT."""
        doubles, samples = as_doubles(eeg_uv, self._channels)
        counts = np.empty((samples, self._channels), np.int32)
        lib.filter_process(self._filter, doubles, ffi.from_buffer("int32_t[]", counts), samples)
        return counts

    def restart(self) -> None:
        """Start again at steady state on the next sample."""
        self._filter.running = False
