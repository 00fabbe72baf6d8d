"""Ways to spoil a recording. The blinks, clenches, jolts and rails are a real Cyton's."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
from scipy import signal

from facespell.runtime.recordings.read import read_signal
from tests.support import shared

RATE_HZ = 256  # of the recordings that they are added to


@cache
def cyton_uv():
    """Blinks, clenches and alpha, without the offsets and the hum."""
    montage, eeg_uv = read_signal(shared("formats/openbci-gui-blinks-clench-alpha.txt"))
    sos = signal.butter(4, [0.3, 45], "band", fs=montage.rate_hz, output="sos")
    eeg_uv = signal.sosfiltfilt(sos, eeg_uv, axis=0)
    return signal.resample_poly(eeg_uv, RATE_HZ, round(montage.rate_hz))


def _excerpt(start_s, end_s):
    part = cyton_uv()[round(start_s * RATE_HZ) : round(end_s * RATE_HZ)]
    return part * signal.windows.tukey(len(part), 0.2)[:, None]


def _moments(test, every_s, room):
    rng = np.random.default_rng(0)
    starts = np.arange(0, len(test.eeg_uv) - room - every_s * RATE_HZ, every_s * RATE_HZ)
    return (starts + rng.integers(every_s * RATE_HZ, size=len(starts))).tolist()


def _added(test, artefact_uv, every_s):
    eeg_uv = test.eeg_uv.copy()
    for start in _moments(test, every_s, len(artefact_uv)):
        eeg_uv[start : start + len(artefact_uv)] += artefact_uv
    return replace(test, eeg_uv=eeg_uv)


def blinks(test):
    return _added(test, _excerpt(3.9, 4.7), 2)


def blink_bursts(test):
    return _added(test, _excerpt(4.7, 6.7), 5)


def clenches(test):
    return _added(test, _excerpt(8, 11.5), 5)


def jolts(test):
    return _added(test, _excerpt(86, 88.7), 6)


def pops(test):
    """Steps of 30 µV to 3 mV that decay, on one electrode at a time."""
    rng, eeg_uv = np.random.default_rng(1), test.eeg_uv.copy()
    decay = np.exp(-np.arange(2 * RATE_HZ) / (0.3 * RATE_HZ))
    for start in _moments(test, 2, len(decay)):
        size_uv = rng.choice([-30, 30]) * 100 ** rng.random()
        eeg_uv[start : start + len(decay), rng.integers(eeg_uv.shape[1])] += size_uv * decay
    return replace(test, eeg_uv=eeg_uv)


def gaps(test):
    """The amplifier comes back at another offset."""
    starts, eeg_uv = _moments(test, 4, 0), test.eeg_uv.copy()
    for number, start in enumerate(starts):
        eeg_uv[start:] += 5000 * (-1) ** number
    return replace(test, eeg_uv=eeg_uv, boundaries=tuple(sorted({*test.boundaries, *starts})))


def flat(test, channels):
    eeg_uv = test.eeg_uv.copy()
    eeg_uv[:, channels] = 0
    return replace(test, eeg_uv=eeg_uv)


def railing(test, channels):
    """Channels that wander on and off the rail."""
    _, railed_uv = read_signal(shared("formats/brainflow-cyton-railed.csv"))
    eeg_uv = test.eeg_uv.copy()
    eeg_uv[:, channels] = np.resize(railed_uv, eeg_uv.shape)[:, channels]
    return replace(test, eeg_uv=eeg_uv)


ARTEFACTS = {
    "blinks": blinks,
    "blink_bursts": blink_bursts,
    "clenches": clenches,
    "jolts": jolts,
    "pops": pops,
    "gaps": gaps,
    "pz_flat": partial(flat, channels=[3]),
    "pz_railing": partial(railing, channels=[3]),
    "all_railing": partial(railing, channels=list(range(8))),
}
