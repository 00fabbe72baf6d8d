"""BrainFlow's real Cyton driver and the built-in one, against the emulator."""

import subprocess
import sys
import time
from contextlib import closing
from threading import Event

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from facespell.firmware_bridge.amplifiers import boards
from facespell.firmware_bridge.amplifiers.acquisition import Acquisition
from facespell.firmware_bridge.amplifiers.cyton import CytonMode, CytonReader, PacketParser
from facespell.firmware_bridge.amplifiers.dongle import Dongle
from facespell.firmware_bridge.amplifiers.settings import AmplifierSettings
from facespell.firmware_bridge.amplifiers.signal import AmplifierError
from tests.emulators.cyton import CytonEmulator, packet
from tests.firmware_bridge.amplifiers.watching import DRIVERS, collect, connected, reading, wait_for
from tests.support import ROOT, require


@given(st.lists(st.integers(0, 330), max_size=20), st.binary(max_size=60))
def test_the_parser_needs_no_help_with_where_packets_begin(cuts, text):
    eeg_uv = np.random.default_rng(0).uniform(-187_500, 187_500, (10, 8))
    eeg_uv[0, :3] = 187_500, -187_500, -0.0224
    stream = text.replace(b"\xa0", b"") + b"".join(map(packet, range(10), eeg_uv))
    edges = [0, *sorted(cuts), len(stream)]
    parser = PacketParser(CytonMode(daisy=False))
    chunks = [parser.parse(stream[edges[n] : edges[n + 1]], 0) for n in range(len(edges) - 1)]
    parsed_uv = np.concatenate([chunk.values for chunk in chunks if chunk])
    assert parsed_uv == pytest.approx(eeg_uv, abs=0.012)


def samples_from(stream, driver, mode, last_uv):
    with (
        CytonEmulator(daisy=mode.daisy, loss=1) as cyton,
        closing(driver(Dongle(cyton.port, Event()), mode)) as device,
    ):
        wait_for(lambda: cyton.streaming)
        cyton.send(stream)
        steps, rows = [], []

        def complete():
            if chunk := device.read():
                more, values = device.counter.steps(chunk.marks, chunk.values)
                steps.extend(more)
                rows.extend(values)
            return rows and abs(rows[-1][0] - last_uv) < 0.1

        wait_for(complete)
        cyton.loss = 0  # BrainFlow closes sooner while bytes flow
    return steps, np.array(rows)


@pytest.mark.parametrize("daisy", [False, True])
def test_both_drivers_give_the_same_samples_from_the_same_bytes(daisy):
    eeg_uv = np.random.default_rng(1).uniform(-190_000, 190_000, (100, 8))
    eeg_uv[-1, 0] = 1234
    packets = [packet(200 + number, row) for number, row in enumerate(eeg_uv)]
    packets[20] = packets[41] = b""
    packets[70] = b"Failure: a stray message$$$" + packets[70]
    theirs, ours = (
        samples_from(b"".join(packets), driver, CytonMode(daisy), 1234)
        for driver in (boards.CytonBoard, CytonReader)
    )
    assert ours[0] == theirs[0]
    assert ours[0].count(2) == 2
    assert ours[1].shape == ((48, 16) if daisy else (98, 8))
    np.testing.assert_allclose(ours[1], theirs[1], rtol=1e-12)


@pytest.mark.parametrize("driver", DRIVERS)
@pytest.mark.parametrize("daisy", [False, True])
def test_samples_come_in_microvolts_on_the_monotonic_clock(driver, daisy):
    start_s = time.monotonic()

    def clock_and_levels(times_s):
        eeg_uv = np.tile(-100.0 * np.arange(16 if daisy else 8), (len(times_s), 1))
        eeg_uv[:, 0] = 1000 * (times_s - start_s)
        return eeg_uv

    with (
        CytonEmulator(clock_and_levels, daisy, loss=0.02) as cyton,
        reading(cyton, driver, use=("Oz", "Fz")) as acquisition,
    ):
        connected(acquisition)
        cyton.send_garbage(300)
        cyton.drop(3)
        blocks = collect(acquisition, acquisition.status.samples + 80)
        status = acquisition.status
    assert status.driver == ("BrainFlow" if driver == "auto" else "built-in")
    assert status.lost >= 2
    assert blocks[0].after_gap
    assert blocks[0].montage.channels == ("Oz", "Fz")
    assert blocks[0].montage.rate_hz == (125 if daisy else 250)
    assert all(block.eeg_uv.flags.c_contiguous for block in blocks)
    oz_uv = np.concatenate([block.eeg_uv[:, 0] for block in blocks])
    assert oz_uv == pytest.approx(-1400 if daisy else -700, abs=0.1)
    assert blocks[-1].start_s - start_s == pytest.approx(blocks[-1].eeg_uv[0, 1] / 1000, abs=0.1)


def test_a_cyton_with_its_daisy_on_can_give_eight_channels():
    with (
        CytonEmulator(lambda times_s: np.tile(np.arange(16), (len(times_s), 1)), True) as cyton,
        Acquisition(AmplifierSettings(f"cyton:{cyton.port}", driver="built-in")) as acquisition,
    ):
        assert collect(acquisition, 1)[0].eeg_uv.max(0) == pytest.approx(range(8), abs=0.1)


def test_a_missing_daisy_is_named():
    with CytonEmulator() as cyton, Acquisition(AmplifierSettings(f"daisy:{cyton.port}")) as reader:
        wait_for(lambda: "no Daisy" in reader.status.problem)


def test_where_brainflow_does_not_load_the_built_in_reader_takes_over(monkeypatch):
    def wrong_architecture():
        raise OSError("libBoardController.so: cannot open shared object file: No such file")

    monkeypatch.setattr(
        boards.load_brainflow().BoardControllerDLL, "get_instance", wrong_architecture
    )
    monkeypatch.setattr(boards, "load_brainflow", boards.load_brainflow.__wrapped__)
    with CytonEmulator() as cyton, reading(cyton, "auto") as acquisition:
        connected(acquisition)
        assert acquisition.status.driver.startswith("built-in (BrainFlow does not run")
    with pytest.raises(AmplifierError, match=r"tools/build\.py"):
        Acquisition(AmplifierSettings("ganglion"))


def test_any_other_brainflow_board_by_name():
    with Acquisition(AmplifierSettings("brainflow:synthetic")) as acquisition:
        block = collect(acquisition, 1)[0]
    assert (block.montage.rate_hz, block.montage.channels[:3]) == (250, ("Fz", "C3", "Cz"))
    assert block.eeg_uv.std(0).min() > 1


STEPPING_CLOCK = """
#include <stdlib.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>
static long step(void) { return getenv("AN_HOUR_LATER") ? 3600 : 0; }
int gettimeofday(struct timeval *now, void *zone) {
    int result = syscall(SYS_gettimeofday, now, zone);
    now->tv_sec += step();
    return result;
}
int clock_gettime(clockid_t clock, struct timespec *now) {
    int result = syscall(SYS_clock_gettime, clock, now);
    if (clock == CLOCK_REALTIME) now->tv_sec += step();
    return result;
}
"""
ACROSS_THE_STEP = """
import os, time
from tests.emulators.cyton import CytonEmulator
from tests.firmware_bridge.amplifiers.watching import collect, reading

with CytonEmulator() as cyton, reading(cyton, "auto") as acquisition:
    collect(acquisition, 1)
    before_s = time.time()
    os.environ["AN_HOUR_LATER"] = "1"
    last = collect(acquisition, 200)[-1]
    assert time.time() - before_s > 3600 and abs(time.monotonic() - last.start_s) < 30
    cyton.fall_silent()  # so that the program ends while BrainFlow is blocked in a call
"""


def test_brainflow_ignores_the_wall_clock_prints_nothing_and_exits_cleanly(tmp_path):
    require("cc")
    library = tmp_path / "clock.so"
    compiler = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", library]
    subprocess.run(compiler, input=STEPPING_CLOCK, text=True, check=True)
    command = ["env", f"LD_PRELOAD={library}", sys.executable, "-c", ACROSS_THE_STEP]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
