"""What is wrong with each electrode in one second of raw EEG, and what to do about it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from facespell.firmware_bridge.amplifiers.signal import MAINS_HZ, Mains, Samples

Fault = Literal["railed", "flat", "noisy", "hum", "bridged"]
Levels = NDArray[np.float64]

ADVICE: dict[Fault, str] = {
    "railed": "No contact: press the electrode on, add gel and check its lead.",
    "flat": "No signal: check that its lead is plugged in.",
    "noisy": "Noisy: part the hair, add gel and keep the lead still.",
    "hum": "Mains hum: add gel, and move power cables away.",
    "bridged": "Same signal as {partner}: wipe away the gel between them.",
}

# Levels are RMS. In the reference recordings sound EEG measures 4 to 15 µV in this band,
# neighbours differ by 1.6 µV or more, and a sound Cyton carries up to 260 µV of hum.
_BAND_HZ = (2, 40)
_FLAT_UV = 0.5
_NOISY_UV = 50.0
_HUM_UV = 500.0
_LONE_HUM_UV, _LONE_HUM_RATIO = 30.0, 5.0  # far more than the others: a poor contact
_PROMINENT = 4  # a mains line's power over that beside it, which broad noise raises too
_BRIDGED_UV, _BRIDGED_RATIO = 1.0, 0.15
_LOWEST_RAIL_UV = 3000.0
_RAILED_SHARE = 0.1
_WILD_UV = 1e9


@dataclass(frozen=True, eq=False)
class Diagnosis:
    faults: tuple[Fault | None, ...]  # one a channel
    partners: tuple[int, ...]  # the channel that each is most like
    mains: Mains | None  # where one stands out of the spectrum


class Examiner:
    def __init__(self, rate_hz: float) -> None:
        self.samples = max(8, round(rate_hz))
        self._ramp = np.linspace(-1, 1, self.samples)
        self._ramp /= np.linalg.norm(self._ramp)
        taper = np.hanning(self.samples)
        # Scaled so that a band's squared magnitudes add up to its mean square.
        self._taper = (taper * np.sqrt(2 / (self.samples * taper @ taper)))[:, None]
        hz = np.fft.rfftfreq(self.samples, 1 / rate_hz)
        self._band = (hz >= _BAND_HZ[0]) & (hz <= _BAND_HZ[1])
        self._lines = np.array([abs(hz - mains) < 1.5 for mains in MAINS_HZ], float)
        self._flanks = np.array([abs(abs(hz - mains) - 4) < 1.5 for mains in MAINS_HZ], float)

    def examine(self, eeg_uv: Samples) -> Diagnosis:
        """`eeg_uv` is (self.samples, channels)."""
        eeg_uv = np.nan_to_num(eeg_uv).clip(-_WILD_UV, _WILD_UV)
        centred = eeg_uv - eeg_uv.mean(0)
        level = centred - np.outer(self._ramp, self._ramp @ centred)
        spectrum = np.fft.rfft(level * self._taper, axis=0)
        power = abs(spectrum) ** 2
        eeg_rms = np.sqrt(power[self._band].sum(0))
        lines, flanks = self._lines @ power, self._flanks @ power
        apart_uv = _distances(spectrum[self._band])
        signs: dict[Fault, NDArray[np.bool_]] = {  # the first that holds is the one named
            "railed": _railed(eeg_uv),
            "hum": _humming(np.sqrt(np.where(lines > _PROMINENT * flanks, lines, 0).max(0))),
            "flat": eeg_rms < _FLAT_UV,
            "noisy": eeg_rms > _NOISY_UV,
            "bridged": apart_uv.min(0) < np.minimum(_BRIDGED_UV, _BRIDGED_RATIO * eeg_rms),
        }
        faults = tuple(
            next((fault for fault, shown in signs.items() if shown[channel]), None)
            for channel in range(eeg_uv.shape[1])
        )
        return Diagnosis(faults, tuple(apart_uv.argmin(0).tolist()), _mains(lines, flanks))


def _railed(eeg_uv: Samples) -> NDArray[np.bool_]:
    """Amplifiers differ in range, so a rail is known by the signal resting on a large extreme."""
    size_uv = abs(eeg_uv)
    peak_uv = size_uv.max(0)
    resting = (size_uv > peak_uv - 0.05).mean(0) >= _RAILED_SHARE
    return np.asarray(resting & (peak_uv > _LOWEST_RAIL_UV))


def _humming(hum_uv: Levels) -> NDArray[np.bool_]:
    lone_uv = max(_LONE_HUM_UV, _LONE_HUM_RATIO * float(np.median(hum_uv)))
    return hum_uv > min(_HUM_UV, lone_uv)


def _distances(spectrum: NDArray[np.complex128]) -> Levels:
    """The RMS difference of every two channels."""
    products = (spectrum.conj().T @ spectrum).real
    own = products.diagonal()
    squares = np.maximum(own[:, None] + own - 2 * products, 0)
    np.fill_diagonal(squares, np.inf)
    return np.asarray(np.sqrt(squares))


def _mains(lines: Levels, flanks: Levels) -> Mains | None:
    """Both are (mains, channels), and the flanks are twice as wide as the lines."""
    prominence = np.median(lines / (flanks + _FLAT_UV**2), axis=1)
    return MAINS_HZ[int(prominence.argmax())] if prominence.max() > _PROMINENT else None
