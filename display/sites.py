"""Where the electrodes of the 10-10 system lie, seen from above with the nose up."""

import cmath
import math
import re

_RING = 0.8  # through Fpz, T7 and Oz; the outline, at 1, passes through the nasion and the ears
_ROWS = {"FP": 1, "AF": 2, "F": 3, "FC": 4, "FT": 4, "C": 5, "T": 5, "CP": 6, "TP": 6, "P": 7}
_ROWS |= {"PO": 8, "O": 9}
_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_OUTSIDE = {"NZ": (0.0, -1.0), "IZ": (0.0, 1.0), "A1": (-1.1, 0.0), "A2": (1.1, 0.0)}
_OUTSIDE |= {"M1": (-1.03, 0.42), "M2": (1.03, 0.42)}


def site_position(name: str) -> tuple[float, float] | None:
    """(right, back) in head radii, or None for a name that is no site."""
    name = name.strip().upper()
    name = _OLD_NAMES.get(name, name)
    match = re.fullmatch(r"([A-Z]+?)(Z|10|[1-9])", name)
    if not match or match[1] not in _ROWS:
        return _OUTSIDE.get(name)
    row = _ROWS[match[1]]
    midline = complex(0, _RING * (row - 5) / 4)
    if match[2] == "Z":
        return midline.real, midline.imag
    number = int(match[2])
    steps = (number + 1) // 2  # out from the midline; the fourth is on the ring
    ring = cmath.rect(_RING, math.radians(18 * row - 90))
    if match[1] in ("FP", "O"):
        steps += 3
    if steps > 5:
        return None
    place = ring / _RING if steps == 5 else midline + (ring - midline) * steps / 4
    return (-place.real if number % 2 else place.real), place.imag
