"""Read the EEG of an EDF, EDF+, BDF or BDF+ file.

edfio decodes. It is given a few records at a time, as whole files of their own, because it
needs several times a BDF file's size in memory and passes over a truncated one with a warning.
"""

import re
import warnings
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import edfio
import numpy as np
from numpy.typing import NDArray

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.runtime.errors import UserError
from facespell.runtime.recordings import limits
from facespell.runtime.recordings.bdf import BDF_MAGIC, EQUIPMENT, RECORD_COUNT, STILL_RECORDING

EDF_MAGIC = b"0       "

_UV_PER_UNIT = {"nv": 1e-3, "uv": 1.0, "muv": 1.0, "microv": 1.0, "mv": 1e3, "v": 1e6}
_NOT_EEG = re.compile(r"status|trig|sti\b|stim|marker|event|e[ckmo]g(?![a-z])", re.IGNORECASE)

_Signal = edfio.EdfSignal | edfio.BdfSignal


@dataclass(frozen=True, eq=False)
class EdfContent:
    montage: Montage
    eeg_uv: NDArray[np.float64]
    own: bool  # facespell wrote it, so a power cut may have ended it anywhere


@dataclass(frozen=True)
class _Records:
    file: BinaryIO
    header: bytes
    size: int  # bytes in each
    count: int

    def decode(self, first: int, count: int) -> edfio.Edf | edfio.Bdf:
        header = bytearray(self.header)
        header[RECORD_COUNT] = b"%-8d" % count
        self.file.seek(len(header) + first * self.size)
        content = bytes(header) + self.file.read(count * self.size)
        if header.startswith(BDF_MAGIC):
            return edfio.read_bdf(content, header_encoding="latin-1")
        return edfio.read_edf(content, lazy_load_data=False, header_encoding="latin-1")


def read_edf(path: Path) -> EdfContent:
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("error")  # how edfio reports an unusable scale
        try:
            return _read(path, _find_records(path, file))
        except (ValueError, IndexError, ArithmeticError, UserWarning, RuntimeWarning):
            raise UserError(f"{path} has a damaged EDF or BDF header; export it again.") from None


def _is_own(header: bytes) -> bool:
    return EQUIPMENT in header[88:168].split()


def _find_records(path: Path, file: BinaryIO) -> _Records:
    header = file.read(256)
    signals = int(header[252:]) if len(header) == 256 else 1
    header += file.read(256 * max(signals, 0))
    if len(header) < 256 * (signals + 1):
        raise UserError(f"{path} is cut short inside its header; copy it again.")
    at = 256 + 216 * signals
    lengths = [int(header[at + 8 * each : at + 8 * each + 8]) for each in range(signals)]
    if min(lengths) < 1 or int(header[184:192]) != len(header):
        raise ValueError("the header contradicts itself")
    size = sum(lengths) * (3 if header.startswith(BDF_MAGIC) else 2)
    present, promised = (path.stat().st_size - len(header)) // size, int(header[RECORD_COUNT])
    if present != promised and promised != STILL_RECORDING and not _is_own(header):
        fault = "is cut short" if present < promised else "is longer than its header says"
        raise UserError(f"{path} {fault} ({present} of {promised} records); copy it again.")
    if present == 0:
        raise UserError(f"{path} ends before its first sample; use another recording.")
    return _Records(file, header, size, present)


def _read(path: Path, records: _Records) -> EdfContent:
    signals = records.decode(0, 1).signals
    gains = _eeg_gains(path, signals)
    model = signals[next(iter(gains))]
    length = model.samples_per_data_record
    limits.check_signal(path, model.sampling_frequency, records.count * length, len(gains))
    eeg_uv = np.empty((records.count * length, len(gains)))
    step = max(1, limits.CHUNK_BYTES // records.size)
    for first in range(0, records.count, step):
        count = min(step + 1, records.count - first)  # one extra, to see a pause between pieces
        piece = records.decode(first, count)
        if piece.reserved.endswith("+D") and not piece.is_continuous:
            raise UserError(f"{path} has pauses in it (EDF+D); export it as one continuous signal.")
        rows, decoded = eeg_uv[first * length : (first + count) * length], piece.signals
        for column, (index, gain) in enumerate(gains.items()):
            rows[:, column] = decoded[index].data * gain
        if not np.isfinite(rows).all():
            raise ValueError("the scale is no number")
    # In volts or millivolts, EEG would span far less than one unit.
    if not _unit(model) and np.median(np.ptp(eeg_uv, axis=0)) < 5:
        raise UserError(f"{path} names no unit and is not in microvolts; export it with units.")
    names = tuple(re.sub(r"^EEG (?=[A-Za-z])", "", signals[each].label.strip()) for each in gains)
    return EdfContent(Montage(model.sampling_frequency, names), eeg_uv, _is_own(records.header))


def _eeg_gains(path: Path, signals: tuple[_Signal, ...]) -> dict[int, float]:
    """Microvolts per unit, by index, for the voltages that share the commonest rate."""
    units = {
        index: _unit(signal)
        for index, signal in enumerate(signals)
        if not _NOT_EEG.match(signal.label.strip())
    }
    gains = {index: _UV_PER_UNIT[unit] for index, unit in units.items() if unit in _UV_PER_UNIT}
    gains = gains or {index: 1.0 for index, unit in units.items() if not unit}
    if not gains:
        raise UserError(f"{path} has no EEG channel in µV, mV or V; export it with units.")
    rates = Counter(signals[index].sampling_frequency for index in gains)
    rate_hz = max(rates, key=lambda rate: (rates[rate], rate))
    return {i: gain for i, gain in gains.items() if signals[i].sampling_frequency == rate_hz}


def _unit(signal: _Signal) -> str:
    # Any bytes beyond ASCII before the V are some encoding's µ.
    unit = re.sub(r"[^\x00-\x7f]+", "u", signal.physical_dimension.strip()).lower()
    return re.sub(r"volts?$", "v", unit)
