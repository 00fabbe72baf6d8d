"""The real process, as systemd and a carer see it."""

import socket
import stat
from contextlib import closing

import psutil
import pytest

from facespell.runtime.simulation.receiver import SerialReceiver
from facespell.runtime.storage.state import StateFolder
from tests.emulators.cyton import CytonEmulator
from tests.runtime.service.running import Daemon, daemon, eventually
from tests.support import facespell


def test_it_is_ready_with_nothing_attached_feeds_the_watchdog_and_stops_cleanly(state):
    with daemon(state, "--link", f"serial:{state}/no-port") as running:
        assert running.told() == "WATCHDOG=1"
        status = running.ask("status")
        assert (status["mode"], status["amplifier"]["connected"]) == ("waiting", False)
        assert [link["connected"] for link in status["links"]] == [False]
        assert "not connected" in facespell("status", "--state", state).out
        assert stat.S_IMODE(state.socket.stat().st_mode) == 0o660
        process = psutil.Process(running.process.pid)
        assert not process.net_connections("inet")
        assert not [each for each in process.memory_maps() if "/matplotlib/" in each.path]
        assert running.stop() == 0
    assert "No speller is running" in facespell("status", "--state", state).err


def test_power_on_leads_through_the_check_to_calibration_and_outlives_an_unplugging(state):
    with CytonEmulator() as board, daemon(state, "--source", f"cyton:{board.port}") as running:

        def reaches(mode):
            eventually(lambda: running.ask("status")["mode"] == mode)

        reaches("checking")
        reaches("calibrating")
        assert all(channel["ok"] for channel in running.ask("check")["channels"])
        board.unplug()
        reaches("waiting")
        eventually(lambda: any("plug" in each for each in running.ask("status")["notices"]))
        board.plug_in()
        reaches("calibrating")
        assert running.ask("pause")["mode"] == "paused"
        assert running.ask("calibrate")["mode"] == "checking"


def test_text_queued_before_the_start_and_after_it_arrives_and_is_never_logged(state, tmp_path):
    assert facespell("say", "--state", state, "--", "--private words").code == 0
    with (
        closing(SerialReceiver()) as receiver,
        (tmp_path / "log").open("w") as log,
        daemon(state, "--link", f"serial:{receiver.port}", stderr=log) as running,
    ):
        running.ask("say", 'Grüße "quoted"')
        eventually(lambda: receiver.text == '--private words\nGrüße "quoted"\n')
    logged = (tmp_path / "log").read_text()
    assert "Now waiting" in logged
    assert "private" not in logged
    assert not [path for path in state.root.rglob("*") if path.stat().st_mode & stat.S_IRWXO]


def test_a_second_daemon_is_refused_and_a_killed_one_comes_back_paused(tmp_path):
    state = StateFolder(tmp_path / ("deep" * 30))  # too long for a socket's address
    with daemon(state) as first, (tmp_path / "log").open("w") as log:
        second = Daemon(state, "--source", f"cyton:{state}/absent", stderr=log)
        assert second.process.wait(60) == second.stop() == 1
        first.ask("pause")
        first.process.kill()
    assert "already running" in (tmp_path / "log").read_text()
    with daemon(state) as again:
        eventually(lambda: again.ask("status")["mode"] == "paused")
        assert again.ask("resume")["mode"] == "waiting"


def test_bad_requests_get_an_error_and_a_silent_client_holds_up_nobody(state):
    with daemon(state) as running, socket.socket(socket.AF_UNIX) as silent:
        silent.connect(str(state.socket))
        for request in (
            b"\xff\n",
            b"[1]\n",
            b'{"command": "say", "text": 1}\n',
            b"[" * 9999 + b"\n",
        ):
            with socket.socket(socket.AF_UNIX) as client:
                client.connect(str(state.socket))
                client.sendall(request)
                assert client.recv(1000).startswith(b'{"error"')
        assert "No link uses Bluetooth" in facespell("pair", "--state", state).err
        assert "nothing to undo" in facespell("calibrate", "--undo", "--state", state).err
        assert running.ask("status")["preset"] == "everyday"


def test_a_broken_edit_leaves_it_running_on_the_last_good_config(state, tmp_path):
    (config := tmp_path / "config.toml").write_text('preset = "red-face"')
    with daemon(state, "--config", config):
        config.write_text('prest = "face"')
    with daemon(state, "--config", config) as running:
        notices = eventually(lambda: running.ask("status")["notices"])
        assert any("last settings that worked" in each and "'preset'" in each for each in notices)
        assert running.ask("status")["preset"] == "red-face"
        checks = facespell("doctor", "--state", state, "--config", config, "--json").json["checks"]
        failed = {check["name"] for check in checks if not check["ok"]}
        assert failed == {"config", "display", "amplifier", "links"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--preset", "mismatch-face"], "--allow-fast-flashing"),
        (["--preset", "self-face"], "facespell face PHOTO --as self"),
        (["--link", "seriel:/dev/x"], "there is no link"),
        (["--source", "cytn"], "did you mean 'cyton'"),
        (["--config", "absent.toml"], "does not exist"),
    ],
)
def test_a_bad_option_gets_one_sentence(state, tmp_path, options, message):
    with (tmp_path / "log").open("w") as log:
        refused = Daemon(state, *options, stderr=log)
        assert refused.process.wait(60) == refused.stop() == 1
    (line,) = (tmp_path / "log").read_text().splitlines()
    assert message in line
