from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.native import UV_PER_COUNT
from facespell.runtime.decoding.epochs import Epocher, window_of
from facespell.runtime.decoding.examples import flashes_per_trial, lit_matrix
from facespell.runtime.decoding.preparation import mains_of
from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.preset import load_preset
from tests.runtime.decoding.synthetic import rows_and_columns, simulated

FEATURES = load_preset("everyday").features
MONTAGE = Montage(256, ("Cz", "Pz", "Oz"))
EEG_UV = np.random.default_rng(0).normal(0, 10, (2560, 3))


def marked(*onsets, features=FEATURES):
    epocher = Epocher(features, MONTAGE)
    for tag, onset in enumerate(onsets):
        epocher.mark(tag, onset)
    return epocher


@given(st.lists(st.integers(0, len(EEG_UV)), max_size=12).map(sorted))
def test_block_sizes_change_nothing(cuts):
    onsets = range(0, 2300, 100)
    epocher = marked(*onsets)
    pieces = [epoch for block in np.split(EEG_UV, cuts) for epoch in epocher.push(block)]
    assert [epoch.tag for epoch in pieces] == list(range(len(onsets)))
    np.testing.assert_array_equal(
        [epoch.counts for epoch in pieces], [epoch.counts for epoch in marked(*onsets).push(EEG_UV)]
    )


def test_the_papers_features_are_every_seventh_sample_from_the_onset():
    (epoch,) = marked(2003, features=load_preset("face").features).push(EEG_UV - EEG_UV[0])
    sos = signal.butter(3, [0.5, 30], "band", fs=256, output="sos")
    expected_uv = signal.sosfilt(sos, EEG_UV - EEG_UV[0], axis=0)[2003::7][:29]
    np.testing.assert_allclose(epoch.counts * UV_PER_COUNT, expected_uv, atol=0.05)


def test_zhous_features_have_58_bins():
    assert window_of(load_preset("inverted-face").features, 512).bins == 58


def test_an_epoch_comes_as_soon_as_its_window_ends():
    epocher, span = marked(100), window_of(FEATURES, 256).span
    assert epocher.push(EEG_UV[: 100 + span - 1]) == []
    assert len(epocher.push(EEG_UV[:1])) == 1


def test_a_mark_may_be_two_seconds_late_and_a_later_one_is_unusable():
    epocher = marked()
    epocher.push(EEG_UV[:1536])
    epocher.mark(0, 100)
    epocher.mark(1, 1024)
    forgotten, late = epocher.push(EEG_UV[1536:])
    assert not forgotten.usable
    np.testing.assert_array_equal(late.counts, marked(1024).push(EEG_UV)[0].counts)


def test_epochs_over_a_gap_or_either_end_are_unusable():
    epocher = marked(-5, 700, 900, 1000, 2500)
    epochs = epocher.push(EEG_UV[:1000]) + epocher.push(EEG_UV[1000:], after_gap=True)
    assert [e.usable for e in epochs + epocher.flush()] == [False, True, False, True, False]


@pytest.mark.parametrize("value", [0, 187_500, np.nan, np.inf])
def test_a_channel_that_stands_still_is_dead(value):
    eeg_uv = EEG_UV.copy()
    eeg_uv[1000:1110, 1] = value
    before, during = marked(500, 950).push(eeg_uv)
    assert not before.dead.any()
    assert during.dead.tolist() == [False, True, False]


@pytest.mark.parametrize("montage", [Montage(20, ("Cz",)), Montage(256, ("Cz",) * 65)])
def test_what_the_kernel_cannot_take_is_a_plain_error(montage):
    with pytest.raises(UserError):
        Epocher(FEATURES, montage)


@pytest.mark.parametrize(
    ("groups", "expected"),
    [
        (rows_and_columns(6, 6) * 2, 12),
        (rows_and_columns(8, 9) * 2, 17),
        ([frozenset({cell}) for cell in range(7)] * 3, 7),
        ([frozenset({0}), frozenset(), frozenset({0})], 12),
        ([], 12),
    ],
)
def test_the_length_of_a_trial_is_read_from_the_flashes(groups, expected):
    assert flashes_per_trial(lit_matrix(groups, 72)) == expected


@pytest.mark.parametrize(("hum_hz", "expected"), [(50, 50), (60, 60), (0, 50)])
def test_the_mains_is_heard(hum_hz, expected):
    source = simulated(selections=1)
    hum_uv = 20 * np.sin(2 * np.pi * hum_hz * np.arange(len(source.eeg_uv)) / 250)
    assert mains_of(replace(source, eeg_uv=source.eeg_uv + hum_uv[:, None])) == expected
