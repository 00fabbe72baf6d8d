import errno
import json
import os
import shutil
import subprocess
import sys
import threading
import time
import tracemalloc
from contextlib import closing
from types import SimpleNamespace

import mne
import numpy as np
import pytest

from facespell.runtime.recordings.read import read_recording
from facespell.runtime.recordings.recorder import Recorder
from tests.runtime.recordings.samples import MONTAGE, noise, selection

EEG_UV = noise(250 * 1200)
ROOMY = 10**9


class Speller:
    """Feeds a recorder ten seconds at a time, with a selection in each."""

    def __init__(self, recorder, calibration=False, eeg_uv=EEG_UV):
        self.recorder, self.eeg_uv, self.now = recorder, eeg_uv, 0
        recorder.begin(MONTAGE, preset="face", calibration=calibration)

    def spell(self, selections=1, symbols=tuple("ABCDEF")):
        for _ in range(selections):
            for block in np.split(self.eeg_uv[self.now : self.now + 2500], 10):
                self.recorder.samples(block)
            ended = selection(self.now + 500, flashes=30)
            self.recorder.selection(ended, chosen=1, symbols=symbols)
            self.now += 2500

    def spell_until(self, condition):
        until(lambda: condition() or self.spell(), pause_s=0.2)


def until(condition, pause_s=0.01):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(pause_s)


def files(folder, task="task"):
    return sorted(folder.glob(f"*{task}*.bdf"), key=lambda path: path.name.split("run-")[1])


def onsets(folder, eeg_uv=EEG_UV):
    """Where each recorded selection began, having checked every file against what was fed."""
    found = []
    for path in files(folder):
        start = json.loads(path.with_suffix(".json").read_text())["FirstSample"]
        recording = read_recording(path)
        for each in recording.selections:
            first, last = each.flashes[0].sample, each.flashes[-1].sample + 200
            assert each == selection(first, flashes=30)
            np.testing.assert_allclose(
                recording.eeg_uv[first:last], eeg_uv[start + first : start + last], atol=0.05
            )
            found.append(start + first)
    return found


def test_an_open_recording_reads_up_to_its_last_seconds(tmp_path):
    with closing(Recorder(tmp_path, cap_bytes=ROOMY)) as recorder:
        Speller(recorder).spell(2)
        until(lambda: files(tmp_path) and files(tmp_path)[0].stat().st_size == 768 + 5000 * 6)
        until(lambda: onsets(tmp_path)[:1] == [500])
        assert mne.io.read_raw_bdf(files(tmp_path)[0], verbose="error").n_times == 5000


def test_gaps_pages_and_the_preset_are_kept(tmp_path):
    with closing(Recorder(tmp_path / "new", cap_bytes=ROOMY)) as recorder:
        recorder.samples(EEG_UV[:99])  # before any begin
        speller = Speller(recorder)
        speller.spell()
        speller.spell(symbols=tuple("ABCDEFGHI"))
        recorder.samples(EEG_UV[:7], after_gap=True)
    (recording,) = map(read_recording, files(tmp_path / "new"))
    assert (len(recording.eeg_uv), recording.boundaries) == (5007, (5000,))
    assert (recording.cell_count, recording.symbols, recording.preset) == (9, (), "face")
    assert recorder.problem == ""


def test_rotation_loses_and_splits_no_selection(tmp_path):
    with closing(Recorder(tmp_path, cap_bytes=1_600_000)) as recorder:
        Speller(recorder).spell(50)
    assert len(files(tmp_path)) > 3
    assert onsets(tmp_path) == list(range(500, 50 * 2500, 2500))


def test_a_signal_beyond_the_range_moves_to_a_wider_file(tmp_path):
    eeg_uv = EEG_UV + 240_000 * (np.arange(len(EEG_UV)) > 3300)[:, None]
    with closing(Recorder(tmp_path, cap_bytes=ROOMY)) as recorder:
        Speller(recorder, eeg_uv=eeg_uv).spell(4)
    assert (len(files(tmp_path)), len(onsets(tmp_path, eeg_uv))) == (2, 4)


@pytest.mark.parametrize("spelling", [True, False])
def test_the_cap_displaces_the_oldest_spelling_and_nothing_else(tmp_path, spelling):
    (tmp_path / "notes_eeg.txt").touch()
    with closing(Recorder(tmp_path, cap_bytes=800_000)) as recorder:
        Speller(recorder, calibration=True).spell(5)
        speller = Speller(recorder)
        if spelling:
            speller.spell(100)
        else:
            for block in np.split(EEG_UV, 1000):
                recorder.samples(block)
    assert 400_000 < sum(path.stat().st_size for path in tmp_path.iterdir()) <= 800_000
    assert len(read_recording(files(tmp_path, "calibration")[0]).selections) == 5
    assert not spelling or onsets(tmp_path)[-1] == 99 * 2500 + 500
    assert (tmp_path / "notes_eeg.txt").exists()


def test_calibration_is_recorded_even_beyond_the_cap(tmp_path):
    with closing(Recorder(tmp_path, cap_bytes=800_000)) as recorder:
        Speller(recorder, calibration=True).spell(60)
        Speller(recorder).spell()
    assert "calibrations fill" in recorder.problem
    assert (len(onsets(tmp_path)), files(tmp_path, "spelling")) == (60, [])


def refuse(number):
    def call(*_):
        raise OSError(number, os.strerror(number))

    return call


@pytest.mark.parametrize(
    ("module", "name", "fault", "words"),
    [
        (shutil, "disk_usage", lambda _: SimpleNamespace(total=10**10, free=10**8), "nearly full"),
        (os, "fsync", refuse(errno.ENOSPC), "nearly full"),
        (os, "fsync", refuse(errno.EROFS), "cannot be written"),
        (os, "fsync", refuse(errno.EIO), "gave an error"),
    ],
)
def test_a_disk_fault_is_told_and_mends_itself(tmp_path, monkeypatch, module, name, fault, words):
    with closing(Recorder(tmp_path, cap_bytes=ROOMY)) as recorder:
        speller = Speller(recorder)
        speller.spell_until(lambda: files(tmp_path) and speller.now > 5000)
        with monkeypatch.context() as patch:
            patch.setattr(module, name, fault)
            speller.spell_until(lambda: words in recorder.problem)
            speller.spell(5)
        speller.spell_until(lambda: not recorder.problem)
        speller.spell()
    assert onsets(tmp_path)[-1] == speller.now - 2000
    assert not list(tmp_path.glob(".*"))


def test_recording_goes_on_when_its_folder_is_deleted(tmp_path):
    with closing(Recorder(folder := tmp_path / "a", cap_bytes=ROOMY)) as recorder:
        speller = Speller(recorder)
        speller.spell_until(lambda: files(folder))
        folder.rename(tmp_path / "b")
        speller.spell_until(lambda: files(folder))
        speller.spell()
    assert onsets(folder)[-1] == speller.now - 2000


def test_a_stalled_disk_neither_blocks_nor_fills_memory(tmp_path, monkeypatch):
    freed, fsync = threading.Event(), os.fsync
    monkeypatch.setattr(os, "fsync", lambda descriptor: freed.wait() and fsync(descriptor))
    with closing(Recorder(tmp_path, cap_bytes=ROOMY)) as recorder:
        recorder.begin(MONTAGE, preset="face", calibration=False)
        tracemalloc.start()
        for _ in range(5000):  # 80 MB
            recorder.samples(EEG_UV[:1000])
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        problem = recorder.problem
        freed.set()
        until(lambda: not recorder.problem)
        recorder.samples(EEG_UV[:2500])
        recorder.selection(selection(5_000_500, flashes=30), chosen=None, symbols=())
    assert peak < 40e6
    assert "too slow" in problem
    after = read_recording(files(tmp_path)[-1])
    assert (len(after.eeg_uv), after.selections) == (2500, (selection(500, flashes=30),))


def test_a_kill_before_any_step_of_writing_leaves_files_that_open(tmp_path, monkeypatch):
    folder, moments = tmp_path / "live", []

    def keep_what_a_kill_would_leave(_):
        moments.append(shutil.copytree(folder, tmp_path / str(len(moments))))

    monkeypatch.setattr(os, "fsync", keep_what_a_kill_would_leave)
    with closing(Recorder(folder, cap_bytes=240_000)) as recorder:
        Speller(recorder).spell_until(lambda: len(moments) > 40)
    assert (
        sum(len(read_recording(path).selections) for each in moments for path in files(each)) > 40
    )


def test_writes_are_few(tmp_path, monkeypatch):
    syncs = []
    monkeypatch.setattr(os, "fsync", syncs.append)
    with closing(Recorder(tmp_path, cap_bytes=ROOMY)) as recorder:
        recorder.begin(MONTAGE, preset="face", calibration=False)
        for block in np.split(EEG_UV[:15_000], 1500):
            recorder.samples(block)
            time.sleep(0.0002)
    assert len(syncs) <= 60 / 5 + 12  # and those of opening and closing


def test_the_daemon_does_not_pay_for_the_readers():
    code = "import sys, facespell.runtime.recordings.recorder; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "facespell.runtime.recordings.bids" in modules
    assert not {"edfio", "scipy", "matplotlib", "PIL"} & set(modules)
