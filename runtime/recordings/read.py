"""Open a recording of any supported kind. The content tells the kind, not the name."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.runtime.errors import UserError
from facespell.runtime.recordings import limits, names
from facespell.runtime.recordings.bci2000 import read_bci2000
from facespell.runtime.recordings.bci2000_file import BCI2000_MAGIC, read_bci2000_file
from facespell.runtime.recordings.bdf import BDF_MAGIC
from facespell.runtime.recordings.edf import EDF_MAGIC, EdfContent, read_edf
from facespell.runtime.recordings.events import read_events
from facespell.runtime.recordings.openbci import read_openbci
from facespell.runtime.recordings.recording import Recording
from facespell.runtime.recordings.sidecar import load_sidecar
from facespell.runtime.storage.text import check_file


def read_recording(path: Path) -> Recording:
    """EEG with its flashes. `path` may be the events file instead of the signal's.

    A recording of our own may hold no selection: the speller was paused, or the power failed early.
    """
    signal = _signal_path(path)
    match _kind(signal):
        case "edf":
            return _read_with_events(signal, path if path != signal else _events_beside(signal))
        case "bci2000":
            return _with_flashes(read_bci2000(signal), signal)
    raise UserError(
        f"{signal} is not a speller recording; name a BDF or EDF file that has its events file "
        "beside it, or a BCI2000 .dat file."
    )


def read_signal(path: Path) -> tuple[Montage, NDArray[np.float64]]:
    """The montage and (samples, channels) microvolts of any file, with flashes or without."""
    signal = _signal_path(path)
    match _kind(signal):
        case "edf":
            content, _ = _read_with_sidecar(signal)
            return content.montage, content.eeg_uv
        case "bci2000":
            file = read_bci2000_file(signal)
            return file.montage, file.eeg_uv
        case "text":
            return read_openbci(signal)
    raise UserError(
        f"{signal} is not an EEG file; name a BDF, EDF, BCI2000, OpenBCI GUI or BrainFlow file."
    )


def _signal_path(path: Path) -> Path:
    check_file(path, limits.SIGNAL_BYTES)
    if not path.name.lower().endswith(names.EVENTS_ENDINGS):
        return path
    if not (signal := names.find_beside(path, names.SIGNAL_ENDINGS)):
        wanted = names.recording_name(path) + names.SIGNAL_ENDINGS[0]
        raise UserError(f"{path} holds only events; put {wanted} beside it.")
    check_file(signal, limits.SIGNAL_BYTES)
    return signal


def _kind(path: Path) -> Literal["edf", "bci2000", "text"] | None:
    with path.open("rb") as file:
        start = file.read(256)
    if not start:
        raise UserError(f"{path} is empty; copy it again.")
    if start.startswith((BDF_MAGIC, EDF_MAGIC)):
        return "edf"
    if start.startswith(BCI2000_MAGIC):
        return "bci2000"
    return "text" if set(start).isdisjoint(range(1, 9)) else None


def _events_beside(signal: Path) -> Path:
    if not (events := names.find_beside(signal, names.EVENTS_ENDINGS)):
        wanted = names.events_path(signal).name
        raise UserError(f"{signal} has no events file to say what flashed; put {wanted} beside it.")
    return events


def _read_with_sidecar(signal: Path) -> tuple[EdfContent, str | None]:
    """The signal with the sidecar's exact rate, names and length, and the preset."""
    path = names.sidecar_path(signal)
    sidecar, content = load_sidecar(path), read_edf(signal)
    if sidecar is None:
        return content, None
    if not content.own:  # exported again by another program, whose header is then the truth
        return content, sidecar.preset
    exact, stated = sidecar.montage, content.montage
    same_rate = abs(exact.rate_hz / stated.rate_hz - 1) < 1e-5
    if not same_rate or len(exact.channels) != len(stated.channels):
        raise UserError(f"{path} describes another signal than {signal.name}; remove it.")
    return replace(content, montage=exact, eeg_uv=content.eeg_uv[: sidecar.samples]), sidecar.preset


def _read_with_events(signal: Path, events_path: Path) -> Recording:
    content, preset = _read_with_sidecar(signal)
    events = read_events(events_path, content.montage.rate_hz, len(content.eeg_uv), own=content.own)
    recording = Recording(
        names.recording_name(signal),
        content.montage,
        content.eeg_uv,
        events.selections,
        events.cell_count,
        events.boundaries,
        events.symbols,
        preset,
    )
    return recording if content.own else _with_flashes(recording, events_path)


def _with_flashes(recording: Recording, source: Path) -> Recording:
    if not recording.selections:
        raise UserError(f"{source} holds no flashes; use a recording of calibration or spelling.")
    return recording
