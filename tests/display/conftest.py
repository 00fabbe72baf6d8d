import os
import subprocess

import pytest

from tests.support import require


@pytest.fixture(scope="session")
def _xvfb():
    require("Xvfb", "xdotool")
    reader, writer = os.pipe()
    command = ["Xvfb", "-displayfd", str(writer), "-screen", "0", "800x480x24", "-nolisten", "tcp"]
    with subprocess.Popen([*command, "-noreset"], pass_fds=[writer]) as server:
        os.close(writer)
        try:
            with os.fdopen(reader) as pipe:
                number = int(pipe.readline())
            yield f":{number}"
        finally:
            server.terminate()


@pytest.fixture
def xvfb(_xvfb, monkeypatch):
    """An X server of 800×480, which SDL will use."""
    monkeypatch.setenv("DISPLAY", _xvfb)
    monkeypatch.setenv("SDL_VIDEODRIVER", "x11")
    return _xvfb
