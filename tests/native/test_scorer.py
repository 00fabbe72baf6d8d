import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from facespell.native import UV_PER_COUNT, Scorer

INT32 = np.iinfo(np.int32)
ONES = np.ones((3, 4))


@given(st.integers(1, 150), st.integers(1, 64), st.integers(-30, 30))
def test_it_winsorizes_and_weighs_at_any_scale(bins, channels, exponent):
    random, scale = np.random.default_rng(0), 10.0**exponent
    weights = scale * random.normal(size=(channels, bins)).T / np.sqrt(bins * channels)
    low_uv, high_uv = random.uniform(-20, 0, channels), random.uniform(0, 20, (bins, channels))
    features = random.integers(-20_000, 20_000, (channels, bins), np.int32).T
    expected = np.sum(weights * np.clip(features * UV_PER_COUNT, low_uv, high_uv)) + scale
    score = Scorer(weights, scale, low_uv, high_uv).score(features)
    assert score == pytest.approx(expected, abs=0.01 * scale)


@pytest.mark.parametrize("shape", [(1, 1), (7, 9), (150, 64)])
@pytest.mark.parametrize("count", [INT32.min, INT32.max])
def test_the_largest_sum_does_not_wrap(shape, count):
    score = Scorer(np.ones(shape), 0, -np.inf, np.inf).score(np.full(shape, count, np.int32))
    assert score == np.prod(shape) * count * UV_PER_COUNT


def test_zero_weights_leave_the_bias():
    assert Scorer(0 * ONES, 2.5, -1, 1).score(ONES.astype(np.int32)) == 2.5


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ((ONES[0], 0, -1, 1), "shape"),
        ((ONES[:0], 0, -1, 1), "shape"),
        ((ONES * np.nan, 0, -1, 1), "finite"),
        ((ONES, np.inf, -1, 1), "finite"),
        ((ONES, 0, 1, -1), "lower limit"),
        ((ONES, 0, np.nan, 1), "lower limit"),
        ((ONES, 0, np.zeros(3), 1), "broadcast"),
    ],
)
def test_a_bad_classifier_is_refused(arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        Scorer(*arguments)


@pytest.mark.parametrize("features", [ONES, ONES.T.astype(np.int32)])
def test_other_features_are_refused(features):
    with pytest.raises(ValueError, match="must be int32 of shape"):
        Scorer(ONES, 0, -1, 1).score(features)
