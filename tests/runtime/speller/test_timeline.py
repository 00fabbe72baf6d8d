import numpy as np

from facespell.display.scene import Flash, Shown
from facespell.firmware_bridge.amplifiers.signal import Block, Montage
from facespell.runtime.decoding.epochs import Epocher
from facespell.runtime.paradigms.preset import load_preset
from facespell.runtime.speller.timeline import Timeline

MONTAGE = Montage(250, ("Cz",))


def timeline_with(*onsets_s, latency_s=0.0, trusted=True):
    timeline = Timeline(Epocher(load_preset("face").features, MONTAGE, 50), latency_s)
    for number, onset_s in enumerate(onsets_s):
        timeline.add(Shown(Flash(number, frozenset({1}), 100, 250), onset_s, 0.1, trusted))
    return timeline


def feed(timeline, start_s, samples=250, *, period_s=0.004, after_gap=False):
    eeg_uv = np.random.default_rng(0).normal(0, 10, (samples, 1))
    placed, epochs = timeline.feed(Block(MONTAGE, eeg_uv, start_s, period_s, after_gap))
    return {flash.number: flash.event.sample for flash in placed}, [each.tag for each in epochs]


def test_a_flash_lands_by_the_fitted_clock_and_the_latency():
    timeline = timeline_with(101.4, latency_s=0.02)
    assert feed(timeline, 100) == ({}, [])
    assert feed(timeline, 101.01, period_s=0.0041) == ({0: 250 + 100}, [])
    assert feed(timeline, 102.035) == ({}, [0])


def test_a_flash_during_an_outage_is_not_placed_but_keeps_its_turn():
    timeline = timeline_with(101.3, 101.7)
    feed(timeline, 100)
    assert feed(timeline, 101.5, 500, after_gap=True) == ({1: 250 + 50}, [0, 1])


def test_a_flash_with_an_unknown_onset_is_not_placed():
    assert feed(timeline_with(100.1, trusted=False), 100) == ({}, [0])
