import numpy as np
import pytest

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.runtime.quality.monitor import SignalMonitor, survey
from facespell.runtime.recordings.read import read_signal
from tests.support import shared

NAMES = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "PO8", "Oz")
MONTAGE = Montage(250, NAMES)


def sound_eeg(seconds, rate_hz=250):
    rng = np.random.default_rng(0)
    return rng.normal(0, 15, (round(seconds * rate_hz), 8)) + rng.uniform(-60e3, 60e3, 8)


def hum(samples, rms_uv, mains_hz=50, rate_hz=250):
    return rms_uv * 2**0.5 * np.sin(2 * np.pi * mains_hz * np.arange(samples) / rate_hz)


def faults(channels):
    return {channel.name: channel.fault for channel in channels if not channel.ok}


def each_second(montage, eeg_uv):
    monitor, second = SignalMonitor(montage), round(montage.rate_hz)
    for start in range(0, len(eeg_uv), second):
        monitor.push(eeg_uv[start : start + second])
        yield faults(monitor.channels)


@pytest.mark.parametrize("rate_hz", [125, 200, 250, 256.3, 1200])
def test_each_fault_is_named_with_its_remedy(rate_hz):
    eeg_uv = sound_eeg(5, rate_hz)
    noise = np.random.default_rng(1).normal(size=len(eeg_uv))
    eeg_uv[:, 0] = -187_500
    eeg_uv[:, 1] = 0.1 * noise
    eeg_uv[:, 2] += 400 * noise
    eeg_uv[:, 3] += hum(len(eeg_uv), 100, 60, rate_hz)
    eeg_uv[:, 5] = eeg_uv[:, 4] + 900 + 0.3 * noise
    montage = Montage(rate_hz, NAMES)
    monitor = SignalMonitor(montage)
    for piece in np.array_split(eeg_uv, 37):
        monitor.push(piece)
    assert monitor.channels == survey(montage, eeg_uv)
    expected = ["railed", "flat", "noisy", "hum", "bridged", "bridged", None, None]
    assert [channel.fault for channel in monitor.channels] == expected
    assert [bool(channel.advice) for channel in monitor.channels] == list(map(bool, expected))
    assert "PO7" in monitor.channels[4].advice


def test_heavy_hum_everywhere_points_to_the_reference():
    channels = survey(MONTAGE, sound_eeg(4) + hum(1000, 2000)[:, None])
    assert all(each.fault == "hum" and "reference" in each.advice for each in channels)


def test_a_large_steady_offset_is_no_rail():
    assert faults(survey(MONTAGE, sound_eeg(4) + 400_000)) == {}


def test_values_that_are_not_numbers_are_faults():
    eeg_uv = sound_eeg(4)
    eeg_uv[:, :3] = np.nan, np.inf, -1e300
    assert set(faults(survey(MONTAGE, eeg_uv))) == set(NAMES[:3])


def test_a_verdict_waits_for_signal_ignores_a_cough_and_does_not_flicker():
    eeg_uv = sound_eeg(40)
    for second in [5, 6, 7, 15, 16, 17, 18, 20, 23, 26]:
        eeg_uv[250 * second : 250 * (second + 1), 1] += hum(250, 200, 20)
    history = list(each_second(MONTAGE, eeg_uv))
    assert [second for second, bad in enumerate(history) if bad] == list(range(18, 31))
    monitor = SignalMonitor(MONTAGE)
    monitor.push(eeg_uv[:700])
    assert monitor.channels == ()


def test_the_step_at_a_gap_is_not_noise():
    monitor = SignalMonitor(MONTAGE)
    for offset_uv in range(0, 50_000, 5000):
        monitor.restart()
        monitor.push(sound_eeg(1.3) + offset_uv)
    assert [channel.ok for channel in monitor.channels] == [True] * 8


@pytest.mark.parametrize("rate_hz", [125, 250])
@pytest.mark.parametrize(
    ("mains_hz", "rms_uv", "heard"), [(50, 20, 50), (60, 20, 60), (60, 0, None)]
)
def test_the_mains_frequency_is_heard(rate_hz, mains_hz, rms_uv, heard):
    monitor = SignalMonitor(Montage(rate_hz, NAMES))
    monitor.push(sound_eeg(5, rate_hz) + hum(5 * rate_hz, rms_uv, mains_hz, rate_hz)[:, None])
    assert monitor.mains_hz == heard


def test_a_real_cyton_with_blinks_clenches_and_hum_is_never_flagged():
    montage, eeg_uv = read_signal(shared("formats/openbci-gui-blinks-clench-alpha.txt"))
    assert not any(each_second(montage, eeg_uv))
    monitor = SignalMonitor(montage, mains_hz=50)
    monitor.push(eeg_uv)
    assert monitor.mains_hz == 60


def test_every_channel_of_the_real_railed_file_is_flagged_live():
    history = list(each_second(*read_signal(shared("formats/brainflow-cyton-railed.csv"))))
    assert len(history[-1]) == 8
