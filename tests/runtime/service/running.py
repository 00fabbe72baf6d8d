"""Ways to run the daemon: as a process of its own, or around a simulated person."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

from facespell.display.virtual import VirtualClock, VirtualPanel
from facespell.runtime.service.config import Config
from facespell.runtime.service.setup import make_setup
from facespell.runtime.simulation.rig import open_rig
from tests.support import facespell

COMMAND = (sys.executable, "-m", "facespell.runtime.cli")


def simulated(state, seed=5, watch=None, **settings):
    panel = VirtualPanel(VirtualClock(), watch=watch)
    return open_rig(make_setup(Config(**settings)), state, panel, seed)


def eventually(condition, limit_s=60):
    deadline_s = time.monotonic() + limit_s
    while not (value := condition()):
        assert time.monotonic() < deadline_s, "it never came true"
        time.sleep(0.02)
    return value


class Daemon:
    """`facespell run`, with this test in systemd's place."""

    def __init__(self, state, *options, command=COMMAND, **streams):
        self.state = state
        self.systemd = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.systemd.bind("")  # the kernel picks an abstract name
        self.systemd.settimeout(60)
        self.process = subprocess.Popen(
            [*command, "run", "--headless", "--state", str(state), *map(str, options)],
            env=os.environ | {"NOTIFY_SOCKET": "@" + self.systemd.getsockname()[1:].decode()},
            **streams,
        )

    def told(self):
        return self.systemd.recv(100).decode()

    def ask(self, command, *words):
        result = facespell(command, "--state", self.state, "--json", *words)
        assert result.code == 0, result.err
        return result.json

    def stop(self):
        self.systemd.close()
        self.process.terminate()
        try:
            return self.process.wait(60)
        finally:
            self.process.kill()


@contextmanager
def daemon(state, *options, **how):
    # A source is always named, so that no test goes looking for a real dongle.
    running = Daemon(state, "--source", f"cyton:{state}/absent", *options, **how)
    try:
        assert running.told() == "READY=1"
        yield running
    finally:
        running.stop()
