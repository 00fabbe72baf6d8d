"""Simulated EEG: background activity, and a response to each flash.

The components have the sizes and windows that Li et al. 2020 report for the red face, whatever
the stimulus, so a simulation can never say which preset is best.
"""

import math
import threading
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from facespell.firmware_bridge.amplifiers.signal import Montage

Array = NDArray[np.float64]

# Seen from above, with Cz at the origin and the ears at ±1.
_SITES = {
    "Fz": (0, 0.4),
    "Cz": (0, 0),
    "P3": (-0.35, -0.43),
    "Pz": (0, -0.4),
    "P4": (0.35, -0.43),
    "PO7": (-0.47, -0.65),
    "PO8": (0.47, -0.65),
    "Oz": (0, -0.8),
}
MONTAGE = Montage(250, tuple(_SITES))
_PLACES = np.array(list(_SITES.values()))
_CZ, _PZ, _OZ, _P8, _EYES = _SITES["Cz"], _SITES["Pz"], _SITES["Oz"], (0.65, -0.47), (0, 0.9)

# Set once, so that the papers' pipeline reaches the AUC it reaches on real people: about 0.89.
_PINK_UV = 8.0
_SENSOR_UV = 1.5
_ALPHA_UV = 5.0
_MAINS_UV = 8.0
_BLINK_UV = 150.0
_BLINKS_HZ = 0.2
_JITTER_S = 0.025
_RECOVERY_S = 0.3  # a response soon after another is smaller
_RESPONSE_S = np.arange(0, 0.9, 1 / MONTAGE.rate_hz)
_CHUNK = 1024


def _around(centre: tuple[float, float], width: float = 0.45) -> Array:
    return np.asarray(np.exp(-((_PLACES - centre) ** 2).sum(axis=1) / (2 * width**2)))


@dataclass(frozen=True)
class _Component:
    peak_uv: float
    centre: tuple[float, float]
    start_s: float
    end_s: float

    def wave(self) -> Array:
        middle_s, sigma_s = (self.start_s + self.end_s) / 2, (self.end_s - self.start_s) / 4
        course = np.exp(-0.5 * ((_RESPONSE_S - middle_s) / sigma_s) ** 2)
        return self.peak_uv * np.outer(course, _around(self.centre))


_ATTENDED = (
    _Component(5.4, _CZ, 0.20, 0.35).wave()  # VPP
    + _Component(-3.7, _P8, 0.15, 0.30).wave()  # N200
    + _Component(3.5, _PZ, 0.30, 0.45).wave()  # P300
    + _Component(-4.3, _CZ, 0.45, 0.70).wave()  # N400
)
_SEEN = _Component(1.5, _OZ, 0.07, 0.14).wave()  # P100, for any flash
_BLINK = _Component(_BLINK_UV, _EYES, 0.05, 0.40).wave()


class Brain:
    """Sample `n` is taken at `start_s + n / rate_hz`. It is read in order, from any thread."""

    def __init__(self, seed: int, start_s: float) -> None:
        self._rng, self._trial_rng = np.random.default_rng(seed).spawn(2)
        self._start_s = start_s
        self._lock = threading.Lock()
        self._first = 0  # the sample at the head of the buffer
        self._buffer = np.zeros((0, len(_SITES)))
        self._tail = np.zeros((_CHUNK, len(_SITES)))
        self._offsets_uv = self._rng.uniform(-20_000, 20_000, len(_SITES))
        self._hum_uv = _MAINS_UV * self._rng.uniform(0.5, 1.5, len(_SITES))
        self._attended_s = -math.inf
        near = np.array([_around(site) for site in _SITES.values()])
        self._mixing = near / np.linalg.norm(near, axis=0)

    def see(self, onset_s: float, *, attended: bool) -> None:
        with self._lock:
            self._add(onset_s, _SEEN)
            if attended:
                recovered = 1 - math.exp((self._attended_s - onset_s) / _RECOVERY_S)
                size = recovered * self._trial_rng.normal(1, 0.25)
                self._add(onset_s + self._trial_rng.normal(0, _JITTER_S), size * _ATTENDED)
                self._attended_s = onset_s

    def eeg_uv(self, times_s: Array) -> Array:
        with self._lock:
            samples = np.rint((times_s - self._start_s) * MONTAGE.rate_hz).astype(int)
            self._extend(samples[-1] + 1)
            eeg_uv: Array = self._buffer[np.maximum(samples - self._first, 0)]
            used = max(0, samples[-1] - self._first)
            self._buffer, self._first = self._buffer[used:], self._first + used
            return eeg_uv

    def _add(self, onset_s: float, wave_uv: Array) -> None:
        sample = round((onset_s - self._start_s) * MONTAGE.rate_hz)
        self._extend(sample + len(wave_uv))
        unread = wave_uv[max(0, self._first - sample) :]
        at = max(0, sample - self._first)
        self._buffer[at : at + len(unread)] += unread

    def _extend(self, end: int) -> None:
        while (start := self._first + len(self._buffer)) < end:
            # Pieces overlap by half under a sine window, which joins them at constant power.
            piece = self._background()
            chunk, self._tail = self._tail + piece[:_CHUNK], piece[_CHUNK:]
            times_s = (start + np.arange(_CHUNK)) / MONTAGE.rate_hz
            chunk += np.outer(np.sin(2 * np.pi * 50 * times_s), self._hum_uv) + self._offsets_uv
            self._buffer = np.concatenate([self._buffer, chunk])

    def _background(self) -> Array:
        length, rng = 2 * _CHUNK, self._rng
        hz = np.fft.rfftfreq(length, 1 / MONTAGE.rate_hz)
        pink = self._noise(np.maximum(hz, 0.3) ** -0.5, len(_SITES)) @ self._mixing
        alpha = self._noise(np.exp(-0.5 * ((hz - 10) / 0.7) ** 2), 1) * _around(_OZ, 0.6)
        piece: Array = _PINK_UV * pink + _ALPHA_UV * alpha + rng.normal(0, _SENSOR_UV, pink.shape)
        piece *= np.sin(np.pi * (np.arange(length) + 0.5) / length)[:, None]
        for at in rng.integers(0, _CHUNK, rng.poisson(_BLINKS_HZ * _CHUNK / MONTAGE.rate_hz)):
            piece[at : at + len(_BLINK)] += rng.uniform(0.5, 1.5) * _BLINK
        return piece

    def _noise(self, shape: Array, sources: int) -> Array:
        """Unit-variance noise whose amplitude spectrum has this shape."""
        white = np.fft.rfft(self._rng.standard_normal((2 * _CHUNK, sources)), axis=0)
        return np.fft.irfft(white * shape[:, None] / np.sqrt(np.mean(shape**2)), axis=0)
