"""Signals and float64 references for the kernel's tests."""

import numpy as np
from scipy import signal

RAIL_UV = 187_500  # the Cyton's
LIMIT_UV = 2**28 / 512  # the kernel's
ODDITIES = (np.nan, -np.nan, np.inf, -np.inf, 1e308, -1e308, 5e-324, -0.0, 2.0**22, -(2.0**22))
ODDITIES += (LIMIT_UV, -LIMIT_UV, np.nextafter(LIMIT_UV, 0), 2.0**54, 1.5 / 512, -0.5 / 512)


def drifting_eeg(samples, channels, seed=0):
    """Noise and millivolts of drift, on offsets from one rail to the other."""
    noise = np.random.default_rng(seed).normal(0, 20, (2, samples, channels))
    return np.linspace(RAIL_UV, -RAIL_UV, channels) + noise[0] + noise[1].cumsum(axis=0)


def broken_eeg(samples, channels, seed=0):
    """Every tenth value is one that a careless conversion gets wrong."""
    random = np.random.default_rng(seed)
    eeg_uv = drifting_eeg(samples, channels, seed)
    return np.where(
        random.random(eeg_uv.shape) < 0.1, random.choice(ODDITIES, eeg_uv.shape), eeg_uv
    )


def worst_cases(sos, samples):
    """For each section, the overload that drives its output highest, and the mirror of that."""
    impulse = signal.unit_impulse(samples)
    responses = [signal.sosfilt(sos[: k + 1], impulse)[::-1] for k in range(len(sos))]
    eeg_uv = 10 * LIMIT_UV * np.sign(responses).T
    return np.hstack([eeg_uv, -eeg_uv])


def float_filter(sos, eeg_uv):
    steady = signal.sosfilt_zi(sos)[:, :, None] * eeg_uv[0]
    return signal.sosfilt(sos, eeg_uv, axis=0, zi=steady)[0]


def float_features(filtered, onset, window):
    firsts = onset + window.offset + window.step * np.arange(window.bins)
    return filtered[firsts[:, None] + np.arange(window.width)].mean(axis=1)


def worst_rms(error):
    """Of the worst channel."""
    return np.sqrt(np.mean(error**2, axis=0)).max()
