import socket
import time

import pytest

from facespell.display.virtual import RealClock, VirtualPanel
from facespell.runtime.service.config import Config
from facespell.runtime.service.loops import run_loops
from facespell.runtime.service.notify import Watchdog
from facespell.runtime.service.setup import make_setup
from facespell.runtime.simulation.rig import open_rig


def test_it_starves_while_the_other_loop_stands_still(monkeypatch):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) as systemd:
        systemd.bind("")
        monkeypatch.setenv("NOTIFY_SOCKET", "@" + systemd.getsockname()[1:].decode())
        watchdog = Watchdog()
        watchdog.feed(10, others_steps=1)
        assert systemd.recv(99) == b"WATCHDOG=1"
        watchdog.feed(20, others_steps=1)
        with pytest.raises(BlockingIOError):
            systemd.recv(99)
        watchdog.feed(30, others_steps=2)
        assert systemd.recv(99) == b"WATCHDOG=1"


def test_a_failure_in_the_engine_ends_the_daemon_so_that_it_is_restarted(state):
    with open_rig(make_setup(Config()), state, VirtualPanel(RealClock()), 0) as rig:
        rig.amplifier.drain = lambda: 1 / 0
        give_up_s = time.monotonic() + 60
        with pytest.raises(ZeroDivisionError):
            run_loops(rig.engine, until=lambda: time.monotonic() > give_up_s)
