"""The information transfer rate of Wolpaw et al., as the face-speller papers report it."""

import math


def bits_per_selection(cells: int, accuracy: float) -> float:
    """log2 N + P log2 P + (1−P) log2((1−P)/(N−1)), for N equally likely cells.

    The formula rises again below chance, where a speller conveys nothing, so there it is 0.
    """
    if cells < 1 or not 0 <= accuracy <= 1:
        raise ValueError(f"an accuracy of {accuracy} among {cells} cells is impossible")
    if accuracy <= 1 / cells:
        return 0.0
    bits = math.log2(cells) + accuracy * math.log2(accuracy)
    if accuracy < 1:
        bits += (1 - accuracy) * math.log2((1 - accuracy) / (cells - 1))
    return max(bits, 0.0)


def bit_rate(cells: int, accuracy: float, seconds_per_selection: float) -> float:
    """In bit/min."""
    if not seconds_per_selection > 0:
        raise ValueError(f"a selection cannot take {seconds_per_selection} s")
    return bits_per_selection(cells, accuracy) * 60 / seconds_per_selection
