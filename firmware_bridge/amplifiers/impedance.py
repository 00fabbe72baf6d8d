"""Electrode impedance on a Cyton: drive 6 nA into one input at a time, and measure the voltage."""

import time
from collections.abc import Collection, Iterator
from contextlib import closing
from threading import Event

import numpy as np
from numpy.typing import NDArray

from facespell.firmware_bridge.amplifiers.acquisition import RECONNECT_S
from facespell.firmware_bridge.amplifiers.cyton import CytonMode, CytonReader
from facespell.firmware_bridge.amplifiers.dongle import Dongle
from facespell.firmware_bridge.amplifiers.ports import CYTON_DONGLE, find_port
from facespell.firmware_bridge.amplifiers.settings import AmplifierSettings
from facespell.firmware_bridge.amplifiers.signal import MAINS_HZ, AmplifierError
from facespell.firmware_bridge.amplifiers.sources import cyton_source

_DRIVE_UA = 0.006
_DRIVE_HZ = 31.25
_SERIES_OHM = 2200  # the board's own resistor
_INPUT_LETTERS = "12345678QWERTYUI"
_RAIL_UV = 187_000
_SETTLE_S, _MEASURE_S = 0.5, 0.8


def measure_impedances(
    settings: AmplifierSettings, avoid: Collection[str] = ()
) -> Iterator[tuple[str, float | None]]:
    """Each channel's name and ohms, a little over a second apart. None: it is off the scale."""
    port, daisy = cyton_source(settings)
    mode = CytonMode(daisy)
    picked = settings.pick(mode.montage.channels)
    with closing(Dongle(find_port(port, CYTON_DONGLE, avoid), Event())) as dongle:
        reader = CytonReader(dongle, mode)
        for name, column in picked.items():
            # The electrodes are on the N inputs: by default the P inputs all join the reference.
            dongle.send(f"z{_INPUT_LETTERS[column]}01Z".encode())
            try:
                _listen(reader, column, _SETTLE_S)
                ohms = _ohms(*_listen(reader, column, _MEASURE_S))
            finally:
                dongle.send(f"z{_INPUT_LETTERS[column]}00Z".encode())
            yield name, ohms


def _listen(
    reader: CytonReader, column: int, duration_s: float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The times and values of one input's next samples. Lost ones are simply absent."""
    steps: list[int] = []
    values_uv: list[float] = []
    deadline_s = time.monotonic() + duration_s + RECONNECT_S
    while len(steps) < duration_s * reader.montage.rate_hz:
        if time.monotonic() > deadline_s:
            raise AmplifierError(reader.silence)
        time.sleep(0.02)
        if chunk := reader.read():
            more, rows = reader.counter.steps(chunk.marks, chunk.values)
            steps += more
            values_uv += [row[column] for row in rows]
    return np.cumsum(steps) / reader.montage.rate_hz, np.array(values_uv)


def _ohms(times_s: NDArray[np.float64], values_uv: NDArray[np.float64]) -> float | None:
    if abs(values_uv).max() > _RAIL_UV:
        return None
    # The drive is fitted together with an offset, a drift and the mains, which are all larger.
    phases = 2 * np.pi * np.outer(times_s, (_DRIVE_HZ, *MAINS_HZ))
    basis = np.column_stack([np.cos(phases), np.sin(phases), np.ones_like(times_s), times_s])
    weights = np.linalg.lstsq(basis, values_uv, rcond=None)[0]
    cosine_uv, sine_uv = weights[0], weights[phases.shape[1]]
    return max(0.0, float(np.hypot(cosine_uv, sine_uv)) / _DRIVE_UA - _SERIES_OHM)
