import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from facespell.native import UV_PER_COUNT, Filter, design_filter
from facespell.runtime.paradigms.preset import load_preset, preset_names
from tests.native.signals import (
    LIMIT_UV,
    RAIL_UV,
    broken_eeg,
    drifting_eeg,
    float_filter,
    worst_cases,
    worst_rms,
)

TOLERANCE_UV = 0.05
SOS = design_filter(256, 1, 30, notch_hz=50)
FEATURES = [load_preset(name).features for name in preset_names()]
BANDS_HZ = sorted({(features.low_hz, features.high_hz) for features in FEATURES})


def filtered_uv(sos, eeg_uv):
    return Filter(sos, eeg_uv.shape[1]).process(eeg_uv) * UV_PER_COUNT


def error_uv(sos, eeg_uv):
    return worst_rms(filtered_uv(sos, eeg_uv) - float_filter(sos, eeg_uv))


@pytest.mark.parametrize("rate_hz", [125, 128, 200, 250, 256, 500, 512, 1000, 1024])
def test_every_presets_filter_matches_scipy(rate_hz):
    eeg_uv = drifting_eeg(40 * rate_hz, 9)
    for band_hz, notch_hz in itertools.product(BANDS_HZ, [None, 50, 60]):
        assert error_uv(design_filter(rate_hz, *band_hz, notch_hz=notch_hz), eeg_uv) < TOLERANCE_UV


@given(
    st.floats(125, 1024),
    st.sampled_from([0.1, 0.5, 1, 5]) | st.floats(0.1, 5),
    st.floats(8, 45),
    st.sampled_from([None, 50, 60]),
)
def test_any_band_that_a_preset_may_ask_for_matches_scipy(rate_hz, low_hz, high_hz, notch_hz):
    sos = design_filter(rate_hz, low_hz, high_hz, notch_hz=notch_hz)
    assert error_uv(sos, drifting_eeg(8000, 3)) < TOLERANCE_UV


@pytest.mark.parametrize(
    "sos",
    [
        signal.butter(3, [0.1, 30], "bandpass", fs=512, output="sos"),
        signal.butter(3, 30, fs=256, output="sos"),
        signal.cheby1(4, 1, 0.5, "highpass", fs=256, output="sos"),
        np.concatenate(signal.iirnotch(60, 30, 125))[None],
        np.array([[0.25, 0.5, 0.25, 1, 0, 0]]),
        design_filter(256, 1, 30, order=7, notch_hz=50),
    ],
)
def test_filters_designed_elsewhere_run_too(sos):
    assert error_uv(sos, drifting_eeg(20_000, 3)) < TOLERANCE_UV


def test_a_jump_of_an_electrode_is_followed_closely_by_the_slowest_filter():
    eeg_uv = drifting_eeg(60 * 512, 2)
    eeg_uv[1000:] -= [RAIL_UV, -RAIL_UV]
    assert error_uv(design_filter(512, 0.1, 30, notch_hz=50), eeg_uv) < TOLERANCE_UV


def test_offsets_cause_no_transient_at_the_start_or_a_restart():
    cascade = Filter(design_filter(512, 0.1, 30, notch_hz=60), 3)
    for offsets_uv in ([RAIL_UV, -RAIL_UV, 61_000.123], [-3.3, RAIL_UV, -RAIL_UV]):
        assert np.abs(cascade.process(np.tile(offsets_uv, (5000, 1)))).max() <= 1
        cascade.restart()
        cascade.process(np.empty((0, 3)))  # must not use up the restart


@given(st.integers(1, 64), st.lists(st.integers(0, 300), max_size=12))
def test_how_the_signal_is_cut_into_blocks_changes_nothing(channels, cuts):
    eeg_uv, cascade = broken_eeg(300, channels), Filter(SOS, channels)
    pieces = [cascade.process(block) for block in np.split(eeg_uv, sorted(cuts))]
    np.testing.assert_array_equal(np.vstack(pieces), Filter(SOS, channels).process(eeg_uv))


def test_overrange_saturates_and_nan_counts_as_zero():
    eeg_uv = broken_eeg(500, 11)
    mended = np.nan_to_num(eeg_uv).clip(-LIMIT_UV, LIMIT_UV)
    np.testing.assert_array_equal(filtered_uv(SOS, eeg_uv), filtered_uv(SOS, mended))


@pytest.mark.parametrize("rate_hz", [125, 1024])
def test_the_worst_overload_does_not_wrap_and_dies_away(rate_hz):
    sos = design_filter(rate_hz, 0.1, 30, notch_hz=60)
    eeg_uv = np.pad(worst_cases(sos, 30 * rate_hz), [(0, 90 * rate_hz), (0, 0)])
    output_uv = filtered_uv(sos, eeg_uv)
    assert output_uv.max() > 2 * LIMIT_UV
    expected_uv = float_filter(sos, eeg_uv.clip(-LIMIT_UV, LIMIT_UV))
    np.testing.assert_allclose(output_uv, expected_uv, atol=1e-5 * LIMIT_UV)
    assert np.abs(output_uv[-rate_hz:]).max() < TOLERANCE_UV


def test_any_layout_of_array_gives_the_same():
    eeg_uv = drifting_eeg(50, 8).round()
    unaligned = np.frombuffer(b"\0" + eeg_uv.tobytes(), offset=1).reshape(eeg_uv.shape)
    others = [eeg_uv.astype(kind) for kind in ("f4", ">f8", "i8")]
    others += [np.asfortranarray(eeg_uv), eeg_uv.repeat(2, axis=1)[:, ::2], unaligned]
    for other in [*others, eeg_uv.tolist()]:
        np.testing.assert_array_equal(Filter(SOS, 8).process(other), Filter(SOS, 8).process(eeg_uv))


@pytest.mark.parametrize("shape", [(8,), (8, 7), (2, 8, 8), ()])
def test_a_signal_of_another_shape_is_refused(shape):
    with pytest.raises(ValueError, match=r"shape \(samples, 8\)"):
        Filter(SOS, 8).process(np.zeros(shape))


@pytest.mark.parametrize(
    ("sos", "channels", "complaint"),
    [
        (SOS, 0, "1 to 64 channels"),
        (SOS, 65, "1 to 64 channels"),
        (SOS[0], 8, "rows of 6"),
        (np.tile(SOS, (3, 1)), 8, "1 to 8 rows"),
        (SOS * np.nan, 8, "finite"),
        ([[0, 0, 0, 1, 0, 0]], 8, "zero"),
        ([[1, 0, 0, 1, 0, 1.01]], 8, "unstable"),
        (design_filter(1024, 0.001, 30), 8, "rings too long"),
        ([[7.5, 0, 0, 1, 0, 0]], 8, "overflow"),
        ([[5, 0, 0, 1, 0, 0]], 8, "too large"),
    ],
)
def test_what_the_kernel_cannot_run_safely_is_refused(sos, channels, complaint):
    with pytest.raises(ValueError, match=complaint):
        Filter(sos, channels)
