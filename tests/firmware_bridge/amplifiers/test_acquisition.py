"""Faults and recovery. How soon each is noticed and mended is the clock benchmark's to measure."""

import threading

import numpy as np
import pytest

from facespell.firmware_bridge.amplifiers import acquisition as module
from facespell.firmware_bridge.amplifiers import dongle, timeline
from facespell.firmware_bridge.amplifiers.acquisition import Acquisition
from facespell.firmware_bridge.amplifiers.settings import AmplifierSettings
from facespell.firmware_bridge.amplifiers.signal import AmplifierError, Montage
from tests.emulators.cyton import FAULTS, CytonEmulator
from tests.firmware_bridge.amplifiers.watching import (
    collect,
    connected,
    disconnected,
    reading,
    resources,
    wait_for,
)


@pytest.fixture(autouse=True)
def _hurry(monkeypatch):
    monkeypatch.setattr(module, "SILENT_S", 0.3)
    monkeypatch.setattr(module, "RECONNECT_S", 0.6)
    monkeypatch.setattr(module, "RETRY_S", 0.005)
    monkeypatch.setattr(dongle, "_LISTEN_S", 0.002)
    monkeypatch.setattr(timeline, "SETTLE_S", 0.005)


@pytest.mark.parametrize(
    ("fault", "driver"), [*((fault, "built-in") for fault in FAULTS), ("switched_off", "auto")]
)
def test_a_fault_is_told_and_mends(fault, driver):
    begin, end = FAULTS[fault]
    words = "plug it in" if fault == "unplugged" else "switch it on"
    with CytonEmulator() as cyton, reading(cyton, driver) as acquisition:
        connected(acquisition)
        begin(cyton)
        wait_for(lambda: words in acquisition.status.problem)
        assert not acquisition.status.connected
        acquisition.drain()
        end(cyton)
        blocks = collect(acquisition, 20)
    assert blocks[0].after_gap
    assert max(abs(block.eeg_uv).max() for block in blocks) < 100


def test_absent_at_start_then_off_then_on():
    with CytonEmulator(plugged=False) as cyton, reading(cyton) as acquisition:
        wait_for(lambda: "plug it in" in acquisition.status.problem)
        cyton.switch_off()
        cyton.plug_in()
        wait_for(lambda: "switch it on" in acquisition.status.problem)
        cyton.switch_on()
        connected(acquisition)


def test_the_board_is_left_stopped():
    with CytonEmulator() as cyton:
        with reading(cyton) as acquisition:
            connected(acquisition)
        wait_for(lambda: not cyton.streaming)


@pytest.mark.parametrize(("driver", "times"), [("built-in", 100), ("auto", 1)])
def test_reconnecting_leaks_nothing(driver, times):
    with CytonEmulator(burst_s=0.002) as cyton, reading(cyton, driver) as acquisition:
        connected(acquisition)
        threads, descriptors = resources()
        for _ in range(times):
            cyton.unplug()
            disconnected(acquisition)
            cyton.plug_in()
            connected(acquisition)
        assert resources()[0] <= threads
        assert resources()[1] <= descriptors


def test_a_port_in_use_is_left_alone():
    with CytonEmulator() as cyton, reading(cyton) as first:
        connected(first)
        with reading(cyton) as second:
            wait_for(lambda: "in use by another program" in second.status.problem)


def test_a_file_is_no_serial_port(tmp_path):
    (notes := tmp_path / "notes.txt").write_text("precious")
    with Acquisition(AmplifierSettings(f"cyton:{notes}")) as acquisition:
        wait_for(lambda: "not a working serial port" in acquisition.status.problem)
    assert notes.read_text() == "precious"


def test_close_does_not_wait_for_a_blocked_driver(monkeypatch):
    entered, release = threading.Event(), threading.Event()

    def connect(_):
        entered.set()
        release.wait(60)
        entered.clear()
        raise AmplifierError("absent")

    monkeypatch.setattr(module, "connector", lambda *_: connect)
    with Acquisition(AmplifierSettings()):
        entered.wait()
    assert entered.is_set()
    release.set()


def replaying(eeg_uv):
    recording = Montage(256, ("Cz", "Pz")), eeg_uv
    return Acquisition(AmplifierSettings("replay:x"), open_replay=lambda _: recording)


def test_a_replay_plays_every_sample_once():
    eeg_uv = np.random.default_rng(0).normal(size=(100, 2))
    with replaying(eeg_uv) as acquisition:
        wait_for(lambda: "has ended" in acquisition.status.problem)
        blocks = acquisition.drain()
    assert np.array_equal(np.concatenate([block.eeg_uv for block in blocks]), eeg_uv)
    assert [block.after_gap for block in blocks].count(True) == 1


def test_blocks_that_nobody_drains_do_not_pile_up(monkeypatch):
    monkeypatch.setattr(module, "BACKLOG_S", 0.1)
    with replaying(np.zeros((128, 2))) as acquisition:
        wait_for(lambda: "has ended" in acquisition.status.problem)
        blocks = acquisition.drain()
    assert blocks[0].after_gap
    assert blocks[-1].start_s - blocks[0].start_s <= 0.1
