"""The real liblsl, against a sender in another process."""

import signal
import sys
import time

import numpy as np
import pytest

from facespell.firmware_bridge.amplifiers import acquisition as module
from facespell.firmware_bridge.amplifiers.acquisition import Acquisition
from facespell.firmware_bridge.amplifiers.lsl import load_pylsl
from facespell.firmware_bridge.amplifiers.markers import MarkerOutlet
from facespell.firmware_bridge.amplifiers.settings import AmplifierSettings
from facespell.firmware_bridge.amplifiers.signal import AmplifierError, Montage
from tests.emulators.lsl import CLOCK_CYCLE_S, LABELS, STEADY_UV, private_network, sender
from tests.firmware_bridge.amplifiers.watching import (
    collect,
    connected,
    disconnected,
    resources,
    wait_for,
)


def error_s(block):
    cycles = (block.start_s + block.period_s * (len(block.eeg_uv) - 1)) / CLOCK_CYCLE_S
    cycles -= block.eeg_uv[-1, 0] / 1000 / CLOCK_CYCLE_S
    return abs(cycles - round(cycles)) * CLOCK_CYCLE_S


@private_network
def test_a_gusbamp_on_another_computers_clock():
    with (
        sender(clock_ahead_s=1234, drop_every=10),
        Acquisition(AmplifierSettings("lsl")) as acquisition,
    ):
        blocks = collect(acquisition, 512)
        lost = acquisition.status.lost
    assert blocks[0].montage == Montage(512, LABELS)
    assert all(np.allclose(block.eeg_uv[:, 1:], STEADY_UV) for block in blocks)
    assert error_s(blocks[-1]) < 0.05
    assert lost >= 32
    assert lost % 16 == 0


@private_network
def test_streams_are_chosen_by_name_and_converted():
    def reading(source):
        return Acquisition(AmplifierSettings(source))

    with (
        sender(name="Ann's", unit="volts", uv_per_unit=1e6, counter=False, exact_stamps=True),
        sender(name="bare", described=False),
        sender(name="counts", unit="raw"),
        reading("lsl:ann's") as volts,
        reading("lsl:bare") as bare,
        reading("lsl:counts") as counts,
        reading("lsl:type=EEG") as any_eeg,
        reading("lsl:absent") as absent,
    ):
        block = collect(volts, 1)[-1]
        assert np.allclose(block.eeg_uv[:, 1:], STEADY_UV)
        assert error_s(block) < 0.05
        assert collect(bare, 1)[0].montage.channels[:2] == ("Ch1", "Ch2")
        wait_for(lambda: "set its sender to microvolts" in counts.status.problem)
        wait_for(lambda: "(Ann's, bare, counts)" in any_eeg.status.problem)
        wait_for(lambda: "no LSL stream of name 'absent'" in absent.status.problem)


@private_network
def test_a_frozen_or_dead_sender_is_noticed_and_its_successor_found():
    module.SILENT_S, module.RECONNECT_S, module.RETRY_S = 0.3, 0.6, 0.01  # in this process only
    with Acquisition(AmplifierSettings("lsl:g.USBamp-1")) as acquisition:
        with sender() as first:
            connected(acquisition)
            threads, descriptors = resources()
            first.send_signal(signal.SIGSTOP)
            disconnected(acquisition)
            assert "LSL stream has stopped" in acquisition.status.problem
        acquisition.drain()
        with sender():
            assert collect(acquisition, 1)[0].after_gap
            assert resources()[0] <= threads
            assert resources()[1] <= descriptors


@private_network
def test_markers_carry_their_own_time():
    lsl, outlet = load_pylsl(), MarkerOutlet()
    inlet = lsl.StreamInlet(lsl.resolve_byprop("type", "Markers", timeout=30)[0])
    inlet.open_stream(30)
    onset_s = time.monotonic() - 5
    outlet.push("flash 3,9 ä", onset_s)
    assert inlet.pull_sample(30) == (["flash 3,9 ä"], pytest.approx(onset_s, abs=0.1))
    outlet.close()
    outlet.push("too late", onset_s)
    assert lsl.resolve_streams(0.3) == []


def test_a_missing_liblsl_gets_its_remedy(monkeypatch):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    with pytest.raises(AmplifierError, match="PYLSL_LIB"):
        Acquisition(AmplifierSettings("lsl"))
    with pytest.raises(AmplifierError, match="PYLSL_LIB"):
        MarkerOutlet()
