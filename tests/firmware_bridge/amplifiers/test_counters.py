import numpy as np
import pytest

from facespell.firmware_bridge.amplifiers.counters import (
    PairCounter,
    RisingCounter,
    StampCounter,
    WrappingCounter,
)


def read(counter, marks, piece):
    """The steps, and the places in `marks` of the samples that were believed."""
    steps, places = [], []
    for start in range(0, len(marks), piece):
        part = list(marks[start : start + piece])
        more, rows = counter.steps(part, start + np.arange(len(part))[:, None])
        steps += more
        places += [row[0] for row in rows]
    return steps, places


@pytest.mark.parametrize("piece", [1, 3, 100])
@pytest.mark.parametrize(
    ("marks", "steps", "places"),
    [
        ([254, 255, 0, 1], [1, 1, 1, 1], [0, 1, 2, 3]),
        ([1, 2, 5, 7, 8], [1, 1, 3, 2, 1], [0, 1, 2, 3, 4]),
        ([1, 2, 200, 201], [1, 1, 198, 1], [0, 1, 2, 3]),
        ([1, 2, 77, 3, 4], [1, 1, 1, 1], [0, 1, 3, 4]),  # noise that passed for a packet
        ([1, 2, 5, 3, 4], [1, 1, 1, 1], [0, 1, 3, 4]),  # even with a plausible count
        ([90, 1, 2, 2, 3], [1, 1, 1], [1, 2, 4]),
    ],
)
def test_a_cyton_packet_out_of_sequence_needs_its_successor(marks, steps, places, piece):
    assert read(WrappingCounter(), marks, piece) == (steps, places)


def test_the_daisys_half_stale_row_is_left_out():
    assert read(WrappingCounter(2), [252, 254, 254, 2, 4], 9) == ([1, 1, 2, 1], [0, 1, 3, 4])


@pytest.mark.parametrize(
    ("marks", "steps"),
    [
        ([198, 198, 199, 199, 100, 100], [1] * 6),
        ([200, 200, 0, 101, 101], [1] * 5),  # older firmware sends one whole sample a second
        ([98, 98, 1, 1], [1, 1, 5, 1]),
    ],
)
def test_the_ganglion_counts_pairs(marks, steps):
    assert read(PairCounter(), marks, 3)[0] == steps


def test_a_wide_counter_is_doubted_where_it_restarts_or_loses_precision():
    marks = [999_997, 999_999, 0, 1, float("nan"), 3, 0, 2**24 + 2, 2**24 + 2, 2**24 + 4]
    assert read(RisingCounter(), marks, 4)[0] == [1, 2] + [1] * 8


def test_a_vanished_unicorns_repeated_sample_is_no_signal():
    steps, rows = RisingCounter().steps([7, 8, 8, 8], np.ones((4, 2)))
    assert (steps, len(rows)) == ([1, 1], 2)


def test_even_stamps_show_a_gap():
    numbers = np.delete(np.arange(1000), range(700, 705))
    assert read(StampCounter(512), numbers / 512, 16)[0] == [1, *np.diff(numbers)]


def test_stamps_taken_on_sending_show_none():
    delays_s = np.repeat(np.random.default_rng(0).uniform(0, 0.02, 500), 16)
    assert set(read(StampCounter(512), np.arange(8000) / 512 + delays_s, 16)[0]) == {1}


def test_noise_whose_count_happens_to_fit_is_told_by_its_values():
    values = np.zeros((5, 8))
    values[2] = np.linspace(-150_000, 150_000, 8)
    steps, believed = WrappingCounter().steps([1, 2, 99, 100, 101], values)
    assert steps == [1, 1, 98, 1]
    assert not believed.any()
