"""Waiting on a live Acquisition."""

import time

import psutil

from facespell.firmware_bridge.amplifiers.acquisition import Acquisition
from facespell.firmware_bridge.amplifiers.settings import AmplifierSettings

DRIVERS = ("auto", "built-in")


def reading(cyton, driver="built-in", **settings):
    source = f"{'daisy' if cyton.daisy else 'cyton'}:{cyton.port}"
    return Acquisition(AmplifierSettings(source, driver=driver, **settings))


def wait_for(condition, patience_s=40):
    """Returns how long it took."""
    start_s = time.monotonic()
    while not condition():
        assert time.monotonic() - start_s < patience_s, "it never happened"
        time.sleep(0.005)
    return time.monotonic() - start_s


def connected(acquisition):
    return wait_for(lambda: acquisition.status.connected)


def disconnected(acquisition):
    return wait_for(lambda: not acquisition.status.connected)


def collect(acquisition, samples):
    blocks = []

    def enough():
        blocks.extend(acquisition.drain())
        return sum(len(block.eeg_uv) for block in blocks) >= samples

    wait_for(enough)
    return blocks


def resources():
    process = psutil.Process()
    return process.num_threads(), process.num_fds()
