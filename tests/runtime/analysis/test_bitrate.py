import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from facespell.runtime.analysis.bitrate import bit_rate, bits_per_selection


@pytest.mark.parametrize(
    ("right", "trials", "pause_s", "expected"),
    [(35, 2.36, 0, 41.05), (36, 2.44, 2.5, 31.59), (30, 2.58, 2.5, 21.47)],
)
def test_the_papers_check_values(right, trials, pause_s, expected):
    assert bit_rate(36, right / 36, 3 * trials + pause_s) == pytest.approx(expected, abs=0.005)


@given(st.integers(1, 100), st.floats(0, 1), st.floats(0, 1))
def test_bits_grow_with_accuracy_from_nothing_at_chance(cells, one, other):
    low, high = (bits_per_selection(cells, accuracy) for accuracy in sorted((one, other)))
    assert 0 <= low <= high + 1e-12 <= math.log2(cells) + 2e-12
    assert bits_per_selection(cells, one / cells) == 0


@pytest.mark.parametrize("arguments", [(0, 1, 1), (36, 1.1, 1), (36, math.nan, 1), (36, 1, 0)])
def test_impossible_arguments_are_refused(arguments):
    with pytest.raises(ValueError, match=r"impossible|cannot"):
        bit_rate(*arguments)
