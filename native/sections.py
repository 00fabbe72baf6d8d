"""Turning a filter into the kernel's integers, with a proof that it cannot overflow.

The largest value that a linear filter can give is its largest input times the sum of the
magnitudes of its impulse response. That sum is called its reach here. The kernel saturates its
input, so bounding the reach of every value inside it bounds them for any signal.
src/kernel.h has the equations and the names.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from facespell.native._kernel import lib

_ONE = 1 << lib.COEFFICIENT_BITS
_INPUT_LIMIT = 1 << lib.INPUT_BITS
_MAX_COEFFICIENT = (2**31 - 1) / _ONE
_MAX_OUTPUT_REACH = 7  # of 8: the rest allows for the rounding of the coefficients
_MAX_STATE_REACH = 2**62 / _ONE / _INPUT_LIMIT
_MAX_SHIFT = 16
_TIME_CONSTANTS = 16  # of impulse response to sum; e^−16 of it is left out
_MAX_RESPONSE_SAMPLES = 1 << 20


class Section(NamedTuple):
    b0: int
    b1: int
    b2: int
    a1: int
    a2: int
    shift: int


def quantize_sections(sos: ArrayLike) -> list[Section]:
    """The same filter, its gain shared out so that each section's output peaks at a gain of 1."""
    rows = _normalized(sos)
    d = np.exp(1j * np.linspace(0, np.pi, _response_samples(rows) // 2 + 1)) - 1
    x = np.ones_like(d)  # the response up to this section
    owed_gain, noise_counts = 1.0, 0.0
    sections: list[Section] = []
    for row in rows:
        b, a = _in_powers_of_d(row[:3]), _in_powers_of_d(row[3:])
        denominator = np.polyval(a, d)
        response = np.polyval(b, d) / denominator
        is_last = len(sections) == len(rows) - 1
        gain = owed_gain if is_last else 1 / np.abs(x * response).max()
        owed_gain /= gain
        b, response = b * gain, response * gain
        y = x * response
        noise_counts = noise_counts * _reach(response) + _reach(d * d / denominator)
        slack = noise_counts / _INPUT_LIMIT
        if not _reach(y) + slack <= _MAX_OUTPUT_REACH:
            raise ValueError("This filter could overflow the kernel; lower its gain.")
        s2 = d * (y - b[0] * x) - b[1] * x + a[1] * y
        sections.append(_to_integers(b, a, _reach(s2) + slack * np.abs([b, a]).sum()))
        x = y
    return sections


def _normalized(sos: ArrayLike) -> NDArray[np.float64]:
    rows = np.asarray(sos, np.float64)
    if rows.ndim != 2 or rows.shape[1] != 6 or not 1 <= len(rows) <= lib.MAX_SECTIONS:
        raise ValueError(
            f"A filter is 1 to {lib.MAX_SECTIONS} rows of 6 numbers, not of shape {rows.shape}."
        )
    if not (np.isfinite(rows).all() and rows[:, :3].any(axis=1).all() and rows[:, 3].all()):
        raise ValueError("A filter's rows must be finite, with neither a0 nor all of b zero.")
    return rows / rows[:, 3:4]


def _response_samples(rows: NDArray[np.float64]) -> int:
    """A power of two long enough for the slowest pole to die away."""
    radius = max(np.abs(np.roots(row[3:])).max() for row in rows)
    if radius > 1 - _TIME_CONSTANTS / _MAX_RESPONSE_SAMPLES:
        raise ValueError("This filter is unstable, or rings too long; raise its lowest frequency.")
    return 1 << math.ceil(math.log2(max(256, _TIME_CONSTANTS / (1 - radius))))


def _in_powers_of_d(p: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.array([p[0], 2 * p[0] + p[1], p[0] + p[1] + p[2]])


def _reach(spectrum: ArrayLike) -> float:
    return float(np.abs(np.fft.irfft(spectrum)).sum())


def _to_integers(b: NDArray[np.float64], a: NDArray[np.float64], s2_reach: float) -> Section:
    """With as many extra bits for b2 and a2 as they and s2 have room for."""
    room = _MAX_COEFFICIENT / max(abs(b[2]), a[2], s2_reach * _MAX_COEFFICIENT / _MAX_STATE_REACH)
    if room < 1 or np.abs([*b, b[1] - b[0]]).max() > _MAX_COEFFICIENT:
        raise ValueError("This filter's coefficients are too large; reorder its sections.")
    shift = min(math.floor(math.log2(room)), _MAX_SHIFT)
    b0, b1, a1 = (round(value * _ONE) for value in (b[0], b[1], a[1]))
    b2, a2 = (round(value * (_ONE << shift)) for value in (b[2], a[2]))
    if a2 == 0:
        raise ValueError("This filter is too slow for the kernel; raise its lowest frequency.")
    return Section(b0, b1, b2, a1, a2, shift)
