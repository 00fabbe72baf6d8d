"""Small recordings to write and read back."""

import edfio
import numpy as np
import pytest

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.runtime.errors import UserError
from facespell.runtime.recordings.read import read_recording
from facespell.runtime.recordings.recording import FlashEvent, Recording, Selection

MONTAGE = Montage(250.0, ("Cz", "Pz"))
EVENTS = (
    "onset\tduration\ttrial_type\tselection\tcells\ttarget\n"
    "1.000000\t0.1\tflash\t1\t0,6,12\t6\n"
    "1.252000\t0.1\tflash\t1\t1,4\t6\n"
    "2.000000\t0.000\tboundary\tn/a\tn/a\tn/a\n"
    "2.500000\t0.1\tflash\t2\t0,6\tidle\n"
    "3.000000\t0.1\tflash\t3\t3\tn/a\n"
)


def noise(samples, channels=2, seed=0):
    return np.random.default_rng(seed).normal(0, 30, (samples, channels))


def selection(start, target=1, flashes=4, step=50):
    cells = [frozenset({each % 4, 4 + each % 2}) for each in range(flashes)]
    return Selection(
        tuple(FlashEvent(start + step * i, 0.1, c) for i, c in enumerate(cells)), target
    )


def small_recording(montage=MONTAGE, samples=1510):
    selections = (selection(100), selection(500, "idle", flashes=6), selection(1000, None))
    eeg_uv = noise(samples, len(montage.channels))
    return Recording("small", montage, eeg_uv, selections, 6, (450,), tuple('A"é\t= '), "face")


def foreign_recording(folder, events=EVENTS):
    """A BDF file from another writer, with an events file of this text."""
    signals = [
        edfio.BdfSignal(column, 250, label=name, physical_dimension="uV")
        for name, column in zip(MONTAGE.channels, noise(1000).T, strict=True)
    ]
    edfio.Bdf(signals).write(folder / "a_eeg.bdf")
    (folder / "a_events.tsv").write_bytes(events if isinstance(events, bytes) else events.encode())
    return folder / "a_eeg.bdf"


def refusal(path, read=read_recording):
    with pytest.raises(UserError) as caught:
        read(path)
    assert "\n" not in str(caught.value)
    return str(caught.value)
