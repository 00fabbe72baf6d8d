"""Recordings with a response of known shape, in white noise."""

import numpy as np

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.runtime.recordings.recording import FlashEvent, Recording, Selection
from tests.runtime.recordings.writing import write_recording

RATE_HZ = 250
GRID = np.arange(9).reshape(3, 3)
GROUPS = [frozenset(line.tolist()) for line in (*GRID, *GRID.T)]


def recording(p300_uv=8.0, selections=10, trials=5, step=63, seed=0, channels=("Cz", "Pz"), **more):
    """Targets evoke a bump at 360 ms, on the last channel only."""
    random = np.random.default_rng(seed)
    length = trials * len(GROUPS) * step + 2 * RATE_HZ
    eeg_uv = random.normal(0, 10, (selections * length, len(channels)))
    bump_uv = p300_uv * np.exp(-0.5 * ((np.arange(200) / RATE_HZ - 0.36) / 0.04) ** 2)
    made = []
    for number, target in enumerate(random.integers(9, size=selections).tolist()):
        order = np.concatenate([random.permutation(len(GROUPS)) for _ in range(trials)])
        start = number * length + RATE_HZ
        flashes = [FlashEvent(start + step * i, 0.1, GROUPS[each]) for i, each in enumerate(order)]
        for flash in flashes:
            eeg_uv[flash.sample : flash.sample + 200, -1] += bump_uv * (target in flash.cells)
        made.append(Selection(tuple(flashes), target))
    return Recording("made", Montage(RATE_HZ, channels), eeg_uv, tuple(made), 9, **more)


def saved(folder, name="a", **options):
    write_recording(path := folder / f"{name}_eeg.bdf", recording(**options))
    return path
