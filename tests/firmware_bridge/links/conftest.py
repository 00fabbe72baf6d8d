import time
from contextlib import ExitStack, closing

import pytest

from facespell.firmware_bridge.links import courier
from facespell.firmware_bridge.links.hub import Hub
from facespell.firmware_bridge.links.outbox import Outbox
from facespell.firmware_bridge.links.settings import LinkSettings
from tests.emulators.receivers import Cable


def until(condition):
    deadline_s = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline_s, "it did not come about"
        time.sleep(0.005)


def delivered(hub):
    until(lambda: not any(link.waiting for link in hub.status))


@pytest.fixture(autouse=True)
def _keep_off_real_devices_and_hurry(tmp_path, monkeypatch):
    (tmp_path / "alsa.conf").touch()
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(tmp_path / "alsa.conf"))
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={tmp_path}/none")
    monkeypatch.setattr(courier, "RETRY_S", 0.02)
    monkeypatch.setattr(courier, "CHECK_S", 0.02)


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def outbox(tmp_path, stack):
    return stack.enter_context(Outbox(tmp_path / "outbox"))


@pytest.fixture
def start(outbox, stack):
    def start(*links, **settings):
        hub = Hub(outbox, [LinkSettings(to=link, **settings) for link in links])
        return stack.enter_context(hub)

    return start


@pytest.fixture
def plug(tmp_path, stack):
    return lambda name, model: stack.enter_context(closing(Cable(tmp_path / name, model)))
