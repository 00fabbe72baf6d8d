"""`check` and `latency`, from the command line to the emulated Cyton."""

import time
from functools import partial

import numpy as np
import pytest

from facespell.display import window
from facespell.runtime.cli import check, latency
from facespell.runtime.quality.latency import load_latency_s
from facespell.runtime.service import control
from facespell.runtime.storage.state import StateFolder
from tests.emulators.cyton import CytonEmulator
from tests.support import facespell, shared


@pytest.fixture
def state(tmp_path):
    return StateFolder(tmp_path)


def configured(state, cyton, more='driver = "built-in"'):
    path = state.root / "config.toml"
    path.write_text(f'[amplifier]\nsource = "cyton:{cyton.port}"\n{more}\n')
    return "--config", path, "--state", state


def verdicts(result):
    assert result.code == 0, result.err
    return [channel["ok"] for channel in result.json["channels"]]


def test_the_real_files():
    sound = facespell("check", shared("formats/openbci-gui-blinks-clench-alpha.txt"), "--json")
    assert verdicts(sound) == [True] * 8
    railed = facespell("check", shared("formats/brainflow-cyton-railed.csv"), "--json")
    assert verdicts(railed) == [False] * 8
    assert all("No contact" in channel["advice"] for channel in railed.json["channels"])


def test_the_real_speller_recordings_pass():
    paths = [*shared("recordings").glob("*.bdf"), *shared("recordings").glob("*.dat")]
    assert paths
    assert [path.name for path in paths if not facespell("check", path, "--json").json["ok"]] == []


def test_a_file_too_short_to_judge(tmp_path):
    lines = shared("formats/brainflow-cyton-railed.csv").read_text().splitlines(keepends=True)
    (short := tmp_path / "short.csv").write_text("".join(lines[:500]))
    result = facespell("check", short)
    assert (result.code, "too short" in result.err) == (1, True)


def test_live(state, monkeypatch):
    monkeypatch.setattr(check, "LISTEN_S", 3.1)
    rng = np.random.default_rng(0)
    loose = np.where(np.arange(8) == 3, 1e6, 0)
    with CytonEmulator(lambda times_s: rng.normal(loose, 10, (len(times_s), 8))) as cyton:
        result = facespell("check", *configured(state, cyton))
    assert "Pz   No contact" in result.out
    assert "7 of 8 electrodes are good" in result.out


@pytest.mark.parametrize("options", [(), ("--impedance",)])
def test_an_absent_amplifier_is_an_error(state, options):
    result = facespell("check", *options, "--source", f"cyton:{state}/gone", "--state", state)
    assert (result.code, "plug it in" in result.err) == (1, True)


def test_impedance(state):
    def eeg(times_s):
        hum_uv = 300 * np.sin(2 * np.pi * 50 * times_s)[:, None]
        return hum_uv + np.array([30_000] * 7 + [1e6])

    with CytonEmulator(eeg, impedance_ohm=[5e3, 250e3] + [0] * 6, loss=0.02) as cyton:
        options = configured(state, cyton, 'use = ["Fz", "Cz", "Oz"]')
        result = facespell("check", "--impedance", "--json", *options)
    assert verdicts(result) == [True, False, False]
    kohms = [channel["impedance_kohm"] for channel in result.json["channels"]]
    assert kohms == [pytest.approx(5, abs=0.2), pytest.approx(250, abs=1), None]


def test_a_running_speller_is_asked_and_keeps_its_amplifier(state):
    status = {"channels": [{"name": "Cz", "ok": False, "advice": "Add gel."}]}
    with CytonEmulator() as cyton, control.serve(state, lambda _: status):
        options = configured(state, cyton)
        assert facespell("check", "--json", *options).json["channels"] == status["channels"]
        for command in (["latency"], ["check", "--impedance"]):
            result = facespell(*command, *options)
            assert (result.code, "stop it first" in result.err) == (1, True)
        status["channels"] = []
        assert "try again" in facespell("check", *options).err
    assert cyton.commands == []


@pytest.fixture
def photodiode(monkeypatch):
    """Sees the corner of the real panel, on SDL's dummy driver, 80 ms after each flip."""
    changes = [(0.0, 0)]
    flip = window.SdlPanel.flip

    def flip_and_look(panel):
        flip(panel)
        surface = panel._painter.surface
        corner = surface.get_at((surface.width - 5, surface.height - 5))
        changes.append((time.monotonic() + 0.08, 4 * corner.r))

    def light(times_s):
        since_s, levels = np.array(changes.copy()).T
        return levels[np.searchsorted(since_s, times_s) - 1]

    monkeypatch.setattr(window.SdlPanel, "flip", flip_and_look)
    monkeypatch.setattr(latency, "open_panel", partial(window.open_panel, headless=True))
    return light


def test_latency_is_measured_through_brainflow_and_stored(state, photodiode):
    with CytonEmulator(light=photodiode, loss=0.02) as cyton:
        result = facespell("latency", "--flashes", 6, "--json", *configured(state, cyton, ""))
    assert result.code == 0, result.err
    assert result.json["latency_ms"] == pytest.approx(80, abs=25)
    assert load_latency_s(state.latency) == pytest.approx(result.json["latency_ms"] / 1000)


def test_latency_needs_a_cyton(state):
    result = facespell("latency", "--source", "brainflow:synthetic", "--state", state)
    assert (result.code, "Only a Cyton" in result.err, state.latency.exists()) == (1, True, False)
