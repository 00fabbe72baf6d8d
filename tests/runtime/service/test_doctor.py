from contextlib import closing

from facespell.display.presenter import Timing
from facespell.runtime.service import doctor
from facespell.runtime.simulation.receiver import SerialReceiver
from tests.emulators.cyton import CytonEmulator
from tests.support import facespell


def test_it_tries_the_devices_itself_when_no_speller_runs(state, tmp_path):
    with CytonEmulator() as board, closing(SerialReceiver()) as receiver:
        (config := tmp_path / "config.toml").write_text(
            f'amplifier.source = "cyton:{board.port}"\n[[link]]\nto = "serial:{receiver.port}"'
        )
        result = facespell("doctor", "--state", state, "--config", config, "--json")
    (failed,) = [check for check in result.json["checks"] if not check["ok"]]
    assert (result.code, failed["name"], receiver.text) == (1, "display", "")
    assert len(result.json["checks"]) == 7


def test_a_display_passes_only_when_locked_and_keeping_up():
    assert doctor.judge_display(Timing("KMSDRM", True, 60, 0.1, 1000, 2)).ok
    assert "resolution" in doctor.judge_display(Timing("KMSDRM", True, 60, 0.1, 1000, 99)).detail
    assert "full screen" in doctor.judge_display(Timing("x11", False, 60, 0.1, 1000, 0)).detail


def test_a_state_folder_that_anyone_can_read_is_reported(state):
    state.root.chmod(0o755)
    assert "chmod o=" in doctor.check_permissions(state, running=True).detail


def test_a_nearly_full_disk_is_reported(state, monkeypatch):
    monkeypatch.setattr(doctor, "RESERVE_BYTES", 2**60)
    assert "too little to record" in doctor.check_disk(state).detail
