"""Designing the band-pass and the mains notch, without the cost of importing SciPy."""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

NOTCH_QUALITY = 30  # the notch's frequency over its width at −3 dB
MAX_ORDER = 7  # with a notch, all the sections that the kernel has room for


def design_filter(
    rate_hz: float,
    low_hz: float,
    high_hz: float,
    *,
    order: int = 3,
    notch_hz: float | None = None,
) -> NDArray[np.float64]:
    """A Butterworth band-pass, after an optional notch, as (sections, 6) in SciPy's layout."""
    if not 0 < low_hz < high_hz < rate_hz / 2 < math.inf:
        raise ValueError(
            f"A band of {low_hz:g} to {high_hz:g} Hz does not fit a rate of {rate_hz:g} Hz: "
            "it must rise from above zero to below half the rate."
        )
    if order not in range(1, MAX_ORDER + 1):
        raise ValueError(f"The filter's order is {order}, but must be from 1 to {MAX_ORDER}.")
    sections = _band_pass(low_hz / rate_hz, high_hz / rate_hz, order)
    if notch_hz is not None:
        if not 0 < notch_hz < rate_hz / 2:
            raise ValueError(
                f"A notch at {notch_hz:g} Hz must lie between zero and {rate_hz / 2:g} Hz."
            )
        # It rounds most noisily near half the rate, where the low-pass then cleans up after it.
        sections.insert(0, _notch(notch_hz / rate_hz))
    return np.array(sections)


def _band_pass(low: float, high: float, order: int) -> list[list[float]]:
    """High-pass sections, then low-pass ones. Frequencies are in cycles a sample."""
    low, high = math.tan(math.pi * low), math.tan(math.pi * high)  # as the bilinear map warps them
    centre = math.sqrt(low * high)

    def split(prototype_pole: complex) -> list[complex]:
        middle = prototype_pole * (high - low) / 2
        spread = cmath.sqrt(middle**2 - centre**2)
        return sorted([middle - spread, middle + spread], key=abs)

    angles = [math.pi * (0.5 + (k + 0.5) / order) for k in range(order // 2)]
    pairs = [split(cmath.rect(1, angle)) for angle in angles]
    return [
        *(_section([1, -2, 1], [slow, slow.conjugate()], centre) for slow, _ in pairs),
        *([_section([1, 0, -1], split(-1), centre)] if order % 2 else []),
        *(_section([1, 2, 1], [fast, fast.conjugate()], centre) for _, fast in pairs),
    ]


def _section(numerator: list[float], analog_poles: list[complex], centre: float) -> list[float]:
    """One row, with a gain of one at the centre of the band."""
    p, q, z = ((1 + s) / (1 - s) for s in [*analog_poles, 1j * centre])
    gain = abs((z - p) * (z - q) / (numerator[0] * z * z + numerator[1] * z + numerator[2]))
    return [*(gain * b for b in numerator), 1, -(p + q).real, (p * q).real]


def _notch(frequency: float) -> list[float]:
    gain = 1 / (1 + math.tan(math.pi * frequency / NOTCH_QUALITY))
    middle = -2 * gain * math.cos(2 * math.pi * frequency)
    return [gain, middle, gain, 1, middle, 2 * gain - 1]
