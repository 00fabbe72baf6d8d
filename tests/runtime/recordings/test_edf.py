import contextlib
import os
import tracemalloc

import edfio
import mne
import numpy as np
import pytest

from facespell.runtime.errors import UserError
from facespell.runtime.recordings import limits
from facespell.runtime.recordings.read import read_recording, read_signal
from tests.runtime.recordings.samples import foreign_recording, noise, refusal
from tests.support import shared

KINDS = {"edf": (edfio.Edf, edfio.EdfSignal), "bdf": (edfio.Bdf, edfio.BdfSignal)}


def test_a_real_recording_reads_as_in_mne(monkeypatch):
    monkeypatch.setattr(limits, "CHUNK_BYTES", 50_000)
    path = shared("recordings/sub-01_ses-1_task-menu_run-1_eeg.bdf")
    recording, raw = read_recording(path), mne.io.read_raw_bdf(path, verbose="error")
    np.testing.assert_allclose(recording.eeg_uv, raw.get_data().T * 1e6, atol=1e-6)
    assert recording.eeg_uv.flags.c_contiguous
    assert recording.montage.channels == tuple(raw.ch_names)
    assert [len(each.flashes) for each in recording.selections] == [70] * 14
    assert (recording.cell_count, recording.boundaries[0], recording.preset) == (7, 4408, None)


def test_biosemis_status_channel_is_left_out_and_it_is_no_speller_recording():
    path = shared("formats/biosemi-no-flashes.bdf")
    assert read_signal(path)[0].channels == ("C3", "C4", "Cz")
    assert "has no events file" in refusal(path)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("unit", "uv"), [("uV", 1), ("mV", 1e3), ("V", 1e6), ("", 1)])
def test_only_the_eeg_is_read_and_in_microvolts(tmp_path, kind, unit, uv):
    file, signal = KINDS[kind]
    eeg_uv = noise(500)
    signals = [
        signal(np.arange(500.0), 250, label="Status"),
        signal(eeg_uv[:, 0] / uv, 250, label="EEG Cz", physical_dimension=unit),
        signal(eeg_uv[:, 0], 250, label="ECG", physical_dimension="mV"),
        signal(eeg_uv[:, 0], 250, label="Accel X", physical_dimension="G"),
        signal(eeg_uv[:2, 0], 1, label="Battery", physical_dimension=unit),
        signal(eeg_uv[:, 1] / uv, 250, label="Pz", physical_dimension=unit),
    ]
    file(signals, annotations=[edfio.EdfAnnotation(1, None, "note")]).write(tmp_path / "a")
    montage, read_uv = read_signal(tmp_path / "a")
    assert (montage.rate_hz, montage.channels) == (250, ("Cz", "Pz"))
    np.testing.assert_allclose(read_uv, eeg_uv, atol=0.01)


def test_volts_without_a_unit_are_not_taken_for_microvolts(tmp_path):
    edfio.Edf([edfio.EdfSignal(noise(250)[:, 0] / 1e6, 250, label="Cz")]).write(tmp_path / "a")
    assert "names no unit" in refusal(tmp_path / "a", read_signal)


@pytest.mark.parametrize("chunk_bytes", [1, 10**6])
def test_edf_plus_d_is_refused_only_if_it_has_pauses(tmp_path, monkeypatch, chunk_bytes):
    monkeypatch.setattr(limits, "CHUNK_BYTES", chunk_bytes)
    signal = edfio.EdfSignal(noise(750)[:, 0], 250, label="Cz", physical_dimension="uV")
    content = edfio.Edf([signal], annotations=()).to_bytes().replace(b"EDF+C", b"EDF+D")
    (path := tmp_path / "a").write_bytes(content)
    assert len(read_signal(path)[1]) == 750
    path.write_bytes(content.replace(b"+2\x14\x14", b"+9\x14\x14"))
    assert "pauses" in refusal(path, read_signal)


@pytest.mark.parametrize("length", [9, 255, 256, 700, 768, 2268, 6767])
def test_a_truncated_file_from_elsewhere_is_refused(tmp_path, length):
    os.truncate(path := foreign_recording(tmp_path), length)
    assert "cut short" in refusal(path)


def test_no_damage_to_the_header_escapes_as_another_error(tmp_path):
    path = foreign_recording(tmp_path)
    content, random = path.read_bytes(), np.random.default_rng(0)
    for _ in range(300):
        damaged = bytearray(content)
        at = 8 * random.choice([*range(23, 32), *range(56, 66), 86, 87])
        damaged[at : at + 8] = (
            random.choice(["0", "-1", "nan", "1e308", "x", "", "9999"]).ljust(8).encode()
        )
        path.write_bytes(damaged)
        with contextlib.suppress(UserError):
            assert np.isfinite(read_recording(path).eeg_uv).all()


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "is empty"), (b"\x89PNG\x01\x02", "not a speller"), (b"Dear carer,", "not a speller")],
)
def test_foreign_files_are_named(tmp_path, content, cause):
    (tmp_path / "a.bdf").write_bytes(content)
    assert cause in refusal(tmp_path / "a.bdf")
    assert "a.bdf" in refusal(tmp_path / "a.bdf", read_signal)


def test_oversized_files_are_refused(tmp_path, monkeypatch):
    path = foreign_recording(tmp_path)
    monkeypatch.setattr(limits, "VALUES", 1999)
    assert "limit" in refusal(path)
    os.truncate(path, limits.SIGNAL_BYTES + 1)
    assert "512 MiB" in refusal(path)


def test_reading_takes_little_more_memory_than_the_result(tmp_path):
    signal = edfio.BdfSignal(noise(500_000, 1)[:, 0], 250, label="Cz", physical_dimension="uV")
    edfio.Bdf([signal] * 8).write(tmp_path / "a")
    tracemalloc.start()
    _, eeg_uv = read_signal(tmp_path / "a")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < eeg_uv.nbytes + 15e6
