import json
import os
import stat
from dataclasses import replace

import mne
import numpy as np
import pytest

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.runtime.recordings.read import read_recording, read_signal
from tests.runtime.recordings.samples import refusal, small_recording
from tests.runtime.recordings.writing import write_recording

STEP_UV = 187_500 / (2**23 - 1)


@pytest.fixture
def path(tmp_path):
    write_recording(tmp_path / "a_eeg.bdf", small_recording())
    return tmp_path / "a_eeg.bdf"


@pytest.mark.parametrize("rate_hz", [125, 250.5, 1000 / 3, 511.98731, 1024])
def test_a_recording_comes_back_the_same_and_opens_in_mne(path, rate_hz):
    written = small_recording(Montage(rate_hz, ("Cz", "Ω, a name too long for BDF")))
    write_recording(path, written)
    read = read_recording(path)
    np.testing.assert_allclose(read.eeg_uv, written.eeg_uv, atol=STEP_UV / 1.99)
    for field in ("montage", "selections", "cell_count", "boundaries", "symbols", "preset"):
        assert getattr(read, field) == getattr(written, field)
    raw = mne.io.read_raw_bdf(path, verbose="warning")
    assert raw.info["sfreq"] == pytest.approx(rate_hz, rel=1e-7)
    np.testing.assert_allclose(raw.get_data().T[:1510] * 1e6, read.eeg_uv, atol=1e-6)
    assert {stat.S_IMODE(each.stat().st_mode) for each in path.parent.iterdir()} == {0o640}


def test_a_cytons_counts_are_stored_exactly(path):
    recording = small_recording()
    eeg_uv = np.random.default_rng(0).integers(1 - 2**23, 2**23, (1510, 2)) * STEP_UV
    write_recording(path, replace(recording, eeg_uv=eeg_uv))
    np.testing.assert_allclose(read_signal(path)[1], eeg_uv, atol=1e-6, rtol=0)


def test_large_values_widen_the_range_and_impossible_ones_saturate(path):
    recording = small_recording()
    recording.eeg_uv[:5, 0] = [600_000, -600_000, np.inf, -np.inf, np.nan]
    write_recording(path, recording)
    expected = [600_000, -600_000, 750_000, -750_000, 0]
    np.testing.assert_allclose(read_signal(path)[1][:5, 0], expected, atol=0.05)


def flashes(recording):
    return [(flash, each.target) for each in recording.selections for flash in each.flashes]


def test_events_cut_at_any_byte_keep_every_whole_row(path):
    whole, events = flashes(read_recording(path)), path.with_name("a_events.tsv")
    content = events.read_bytes()
    for length in range(len(content), -1, -1):
        os.truncate(events, length)
        kept = flashes(read_recording(path))
        assert kept == whole[: len(kept)]
        assert len(kept) >= content[: content.rfind(b"\n", 0, length) + 1].count(b"flash")


def test_a_signal_cut_at_any_byte_keeps_every_whole_second(path):
    whole = read_recording(path)
    for length in range(path.stat().st_size, 0, -37):
        os.truncate(path, length)
        if samples := max(0, length - 768) // 1500 * 250:
            cut = read_recording(path)
            np.testing.assert_array_equal(cut.eeg_uv, whole.eeg_uv[:samples])
            assert flashes(cut) == [each for each in flashes(whole) if each[0].sample < samples]
        else:
            assert "a_eeg.bdf" in refusal(path)


@pytest.mark.parametrize(
    "sidecar", ["", '{"FacespellFormat": 1, "Sampl', '{"TaskName": "x"}', "\0"]
)
def test_a_damaged_or_foreign_sidecar_costs_only_the_preset(path, sidecar):
    path.with_suffix(".json").write_text(sidecar)
    recording = read_recording(path)
    assert (recording.selections, recording.preset) == (small_recording().selections, None)


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"FacespellFormat": 2}, "format 2"), ({"SamplingFrequency": 500}, "another signal")],
)
def test_a_newer_or_mismatched_sidecar_is_refused(path, change, cause):
    sidecar = path.with_suffix(".json")
    sidecar.write_text(json.dumps(json.loads(sidecar.read_text()) | change))
    assert cause in refusal(path)
