import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from facespell.native import Filter, Scorer, Stream, Window, design_filter
from tests.native.signals import drifting_eeg, float_features

SOS = design_filter(256, 1, 30, notch_hz=50)
WINDOW = Window(offset=5, step=7, width=3, bins=29)
SCORER = Scorer(np.ones((29, 8)), 0, -10, 10)
WINDOWS = st.builds(Window, st.integers(-20, 20), *[st.integers(1, 9)] * 3)


@given(WINDOWS, st.integers(1, 64), st.integers(0, 40), st.integers(1, 200))
def test_every_window_in_the_history_is_served_and_no_other(window, channels, spare, block):
    eeg_uv, history = drifting_eeg(3 * block, channels), window.span + spare
    filtered = Filter(SOS, channels).process(eeg_uv)
    scorer = Scorer(np.random.default_rng(0).normal(size=(window.bins, channels)), 1, -15, 15)
    stream = Stream(SOS, channels, window, history)
    for end in (block, 2 * block, 3 * block):
        stream.push(eeg_uv[end - block : end])
        assert stream.samples == end
        for first in range(end - history - 2, end - window.span + 3):
            onset = first - window.offset
            if max(0, end - history) <= first <= end - window.span:
                features = stream.features(onset)
                assert (features == np.trunc(float_features(filtered, onset, window))).all()
                assert stream.score(onset, scorer) == scorer.score(features)
            else:
                with pytest.raises(IndexError, match="not within"):
                    stream.features(onset)
                with pytest.raises(IndexError, match="not within"):
                    stream.score(onset, scorer)


def test_a_restart_forgets_the_signal_but_not_the_count():
    used, fresh = (Stream(SOS, 8, WINDOW, 512) for _ in range(2))
    used.push(-drifting_eeg(100, 8))
    used.restart()
    for stream in (used, fresh):
        stream.push(drifting_eeg(300, 8))
    np.testing.assert_array_equal(used.features(100), fresh.features(0))


def test_the_count_outlasts_32_bits():
    """They would run out after 24 days at 1024 Hz."""
    old, fresh = (Stream(SOS, 8, WINDOW, 500) for _ in range(2))
    old._stream.frames = start = 2**32 - 100
    for stream in (old, fresh):
        stream.push(drifting_eeg(400, 8))
    assert old.score(start + 150, SCORER) == fresh.score(150, SCORER)


def test_streaming_copies_no_samples_and_keeps_no_memory():
    stream, block = Stream(SOS, 8, WINDOW, 512), drifting_eeg(256, 8)
    tracemalloc.start()
    try:
        for _ in range(1000):
            stream.push(block)
            stream.score(stream.samples - 256, SCORER)
        _, peak_bytes = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak_bytes < block.nbytes / 8


@pytest.mark.parametrize("history", [WINDOW.span - 1, 2**31])
def test_a_history_out_of_range_is_refused(history):
    with pytest.raises(ValueError, match="history"):
        Stream(SOS, 8, WINDOW, history)


@pytest.mark.parametrize("sizes", [(0, 1, 1), (1, 0, 1), (1, 1, 0), (2**31, 1, 1)])
def test_a_window_out_of_range_is_refused(sizes):
    with pytest.raises(ValueError, match="step, width and bins"):
        Window(0, *sizes)


def test_a_scorer_for_other_channels_is_refused():
    with pytest.raises(ValueError, match="weights must be of shape"):
        Stream(SOS, 16, WINDOW, 512).score(0, SCORER)
