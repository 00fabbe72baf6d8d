"""N-gram estimates taken straight from a sequence, which needs no table and learns by appending."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_DISCOUNT = 0.75


def refine(
    chances: NDArray[np.float64],
    sequence: NDArray[np.integer[Any]],
    context: Sequence[int],
    caution: float,
) -> None:
    """Blend into `chances`, in place, what followed ever longer ends of `context` in `sequence`.

    This is absolute discounting, in which the estimate so far also counts as `caution`
    sightings for each different follower seen (Witten and Bell 1991).
    """
    places = np.flatnonzero(sequence[:-1] == context[-1]) + 1
    for length, symbol in enumerate(reversed(context), 1):
        places = places[places >= length]
        places = places[sequence[places - length] == symbol]
        if not len(places):
            return
        followers, counts = np.unique(sequence[places], return_counts=True)
        seen = (counts - _DISCOUNT) / (len(places) + caution * len(followers))
        chances *= 1 - seen.sum()
        chances[followers] += seen
