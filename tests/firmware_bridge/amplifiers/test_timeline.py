import numpy as np
import pytest

from facespell.firmware_bridge.amplifiers.clock import SampleClock
from facespell.firmware_bridge.amplifiers.counters import (
    Counter,
    PairCounter,
    RisingCounter,
    StampCounter,
    WrappingCounter,
)
from facespell.firmware_bridge.amplifiers.device import Chunk
from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.firmware_bridge.amplifiers.timeline import Timeline
from tests.emulators.radio import Conditions, simulate
from tests.support import shared

RATE_HZ = 250


def feed(numbers, arrived_s=None, *, values=None, marks=None, counter=WrappingCounter):
    """Samples that hold their true number, in chunks of those that arrive together."""
    arrived_s = (numbers // 5 * 5 + 4) / RATE_HZ if arrived_s is None else arrived_s
    values = (numbers if values is None else values).astype(float)[:, None]
    marks = (numbers if marks is None else marks) % 256
    timeline = Timeline(Montage(RATE_HZ, ("Cz",)), counter(), SampleClock(RATE_HZ))
    blocks = []
    for part in np.split(np.arange(len(numbers)), np.flatnonzero(np.diff(arrived_s)) + 1):
        blocks += timeline.push(Chunk(values[part], marks[part].tolist(), arrived_s[part[0]]))
    return timeline, blocks


def joined(blocks):
    return np.concatenate([block.eeg_uv[:, 0] for block in blocks])


def gaps(blocks):
    return [round(block.eeg_uv[0, 0]) for block in blocks if block.after_gap]


def worst_error_s(blocks):
    return max(abs(block.start_s - block.eeg_uv[0, 0] / RATE_HZ) for block in blocks)


def without(*stretches, count=3000):
    return np.setdiff1d(np.arange(count), np.concatenate([np.arange(*each) for each in stretches]))


def test_short_gaps_are_bridged_and_counted():
    timeline, blocks = feed(without((20, 21), (510, 514), (1000, 1012)))
    assert joined(blocks) == pytest.approx(np.arange(3000))
    assert (timeline.lost, gaps(blocks)) == (17, [0])


@pytest.mark.parametrize("missing", [13, 255, 256, 258, 300, 512, 700])
def test_a_long_gap_is_marked_and_counted_however_often_the_counter_wrapped(missing):
    numbers = without((1000, 1000 + missing))
    timeline, blocks = feed(numbers)
    assert len(gaps(blocks)) == 2
    assert 0 <= gaps(blocks)[1] - (1000 + missing) <= 1  # one may be taken for a repeat
    assert timeline.lost == 3000 - len(joined(blocks))
    assert worst_error_s(blocks) < 0.001


def test_samples_that_were_only_held_up_make_no_gap():
    numbers = np.arange(3000)
    arrived_s = numbers / RATE_HZ
    arrived_s[1000:1600] = 6.4 + np.arange(600) // 100 * 0.001
    timeline, blocks = feed(numbers, np.maximum.accumulate(arrived_s))
    assert (timeline.lost, gaps(blocks), len(joined(blocks))) == (0, [0], 3000)
    assert worst_error_s(blocks) < 0.001


def test_late_samples_just_before_an_unseen_gap_do_not_time_those_after_it():
    numbers = without((1000, 1512))
    arrived_s = numbers / RATE_HZ
    arrived_s[990:1000] = 4.4
    assert worst_error_s(feed(numbers, arrived_s)[1]) < 0.001


@pytest.mark.parametrize("missing", [40, 100, 333])
def test_a_board_that_pauses_or_restarts_its_count_is_placed_afresh(missing):
    numbers = without((1000, 1000 + missing))
    for marks in (np.arange(len(numbers)), np.where(numbers < 1000, numbers, numbers - 1333)):
        _, blocks = feed(numbers, marks=marks)
        assert len(gaps(blocks)) == 2
        assert worst_error_s(blocks) < 0.001


def test_without_a_counter_the_clock_shows_the_gap():
    timeline, blocks = feed(without((1000, 1010)), counter=Counter)
    assert (timeline.lost, gaps(blocks)) == (10, [0, 1010])


def test_a_small_lasting_shift_is_followed():
    numbers = without((2000, 2020), count=5000)
    _, blocks = feed(numbers, marks=np.arange(len(numbers)))
    assert worst_error_s(blocks[-200:]) < 0.001


def test_a_bridge_carries_the_mains_hum_across():
    everything = np.arange(3000)
    raw_uv = 60_000 + 0.1 * everything + 300 * np.sin(2 * np.pi * 59.97 * everything / RATE_HZ)
    numbers = without((500, 501), (900, 903), (1500, 1510))
    _, blocks = feed(numbers, values=raw_uv[numbers])
    assert abs(joined(blocks) - raw_uv).max() < 10
    assert abs(np.interp(everything, numbers, raw_uv[numbers]) - raw_uv).max() > 300


def test_values_that_are_not_numbers_never_pass():
    values = np.full(1000, 7.0)
    values[[400, 401, 700]] = np.nan, np.inf, -np.inf
    assert set(joined(feed(np.arange(1000), values=values)[1])) == {7.0}


@pytest.mark.parametrize("seed", range(20))
def test_no_sequence_of_arrivals_breaks_a_blocks_promises(seed):
    rng = np.random.default_rng(seed)
    counters = Counter(), WrappingCounter(), PairCounter(), RisingCounter(), StampCounter(RATE_HZ)
    timeline = Timeline(Montage(RATE_HZ, ("Cz",)), counters[seed % 5], SampleClock(RATE_HZ))
    mark, now_s, blocks = 0, 100.0, []
    for _ in range(400):
        steps = rng.choice([1, 0, 2, 9, 200, -5], rng.integers(1, 20), p=[0.95] + [0.01] * 5)
        marks, mark = mark + steps.cumsum(), mark + steps.sum()
        now_s += rng.choice([len(steps) / RATE_HZ, 0, 0.1, 1.024, -2], p=[0.8] + [0.05] * 4)
        marks = marks / RATE_HZ if seed % 5 == 4 else marks % 256
        blocks += timeline.push(Chunk(rng.normal(size=(len(steps), 1)), marks.tolist(), now_s))
    assert blocks[0].after_gap
    for block in blocks:
        assert len(block.eeg_uv)
        assert np.isfinite([*block.eeg_uv.flat, block.start_s]).all()
        assert block.period_s == pytest.approx(1 / RATE_HZ, rel=0.11)


def test_the_arrivals_of_a_real_cyton():
    """This one came in bursts of 480 ms, from a crystal that ran fast by over 1000 ppm."""
    stamps_s = np.loadtxt(shared("formats/brainflow-cyton-railed.csv"), usecols=22)
    polled_s = np.ceil((stamps_s - stamps_s[0]) / 0.002) * 0.002
    numbers = np.arange(len(polled_s))
    timeline, blocks = feed(numbers[1:], polled_s[1:])
    assert (timeline.lost, len(gaps(blocks))) == (0, 1)
    ends = np.flatnonzero(np.diff(stamps_s) > 0.1)[1:]
    period_s, origin_s = np.polyfit(ends, stamps_s[ends] - stamps_s[0], 1)
    errors_s = [block.start_s - origin_s - period_s * block.eeg_uv[0, 0] for block in blocks]
    assert period_s < 0.999 / RATE_HZ
    assert np.percentile(np.abs(errors_s), 90) < 1 / RATE_HZ


@pytest.mark.parametrize(
    "conditions",
    [{"delivery": "random"}, {"delivery": "steady"}, {"daisy": True}, {"ppm": -3000}],
    ids=str,
)
def test_flashes_land_within_a_sample_through_every_fault(conditions):
    outages = ((60, 0.3), (100, 1.024), (140, 2.5), (200, 8))
    outcome = simulate(Conditions(300, outages=outages, wall_steps=((50, 3600),), **conditions))
    assert np.percentile(outcome.spread, 99) < 1
    assert outcome.spread[:8].max() < 1.5  # the first two seconds
    assert (outcome.connections, outcome.gaps) == (2, 5)
    assert len(outcome.errors) > 0.95 * 300 * 4
