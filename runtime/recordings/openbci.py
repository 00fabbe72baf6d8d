"""Read the text files of the OpenBCI GUI and of BrainFlow. They hold a signal, but no flashes."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from facespell.firmware_bridge.amplifiers.device import numbered_names
from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.runtime.errors import UserError
from facespell.runtime.recordings import limits
from facespell.runtime.storage.text import read_text


@dataclass(frozen=True)
class _Board:
    eeg: range  # columns
    rate_hz: float
    clock: int | None = None  # the column of Unix times


# A BrainFlow file has no header, so its width must tell the board. Its last column, for markers,
# is absent from early files.
_BRAINFLOW = {
    clock + width: _Board(eeg, rate_hz, clock)
    for eeg, rate_hz, clock in (
        (range(1, 5), 200.0, 13),  # Ganglion
        (range(8), 250.0, 17),  # Unicorn
        (range(1, 9), 250.0, 22),  # Cyton
        (range(1, 17), 125.0, 30),  # Cyton with Daisy
    )
    for width in (1, 2)
}
_RATES_HZ = (125.0, 200.0, 250.0, 500.0, 1000.0, 1600.0)  # also over Wi-Fi, in the same layouts
_PREAMBLE_LINES = 30
_DATA = re.compile(r'\s*"?-?\d[\d.]*"?\s*[,;\t]')

_Line = tuple[int, str]


def read_openbci(path: Path) -> tuple[Montage, NDArray[np.float64]]:
    lines = _lines(read_text(path, limits.SIGNAL_TEXT_BYTES))
    preamble, first = _skip_preamble(path, lines)
    delimiter = _delimiter(first[1])
    width = len(first[1].rstrip().split(delimiter))
    board = _gui_board(path, preamble, width) if "%openbci" in preamble else _BRAINFLOW.get(width)
    if board is None:
        raise _foreign(path)
    columns = [*board.eeg, *([] if board.clock is None else [board.clock])]
    table = _read_columns(path, chain([first], lines), delimiter, columns)
    rate_hz = board.rate_hz if board.clock is None else _clocked_rate(path, board, table[:, -1])
    channels = len(board.eeg)
    limits.check_signal(path, rate_hz, len(table), channels)
    return Montage(rate_hz, numbered_names(channels)), np.ascontiguousarray(table[:, :channels])


def _foreign(path: Path) -> UserError:
    return UserError(
        f"{path} holds no samples that facespell knows; use a BDF, EDF, BCI2000 or OpenBCI GUI "
        "file, or a BrainFlow file of a Cyton, Ganglion or Unicorn."
    )


def _lines(text: str) -> Iterator[_Line]:
    for number, match in enumerate(re.finditer(r".*\n|.+", text), 1):
        if match[0].strip(" \t\n,;"):
            yield number, match[0]


def _skip_preamble(path: Path, lines: Iterator[_Line]) -> tuple[str, _Line]:
    preamble = ""
    for _, line in zip(range(_PREAMBLE_LINES), lines, strict=False):
        if _DATA.match(line[1]):
            return preamble.lower(), line
        preamble += line[1]
    raise _foreign(path)


def _delimiter(line: str) -> str:
    # In some languages the old GUI writes "0, -12,50, 3,25".
    comma = ", " if re.match(r"\d+(,0)?, -?\d+,\d+, ", line) else ","
    return next((each for each in "\t;" if each in line), comma)


def _gui_board(path: Path, preamble: str, width: int) -> _Board:
    if not (rate := re.search(r"sample rate *= *(\d{1,9}(?:\.\d+)?)", preamble)):
        raise UserError(f"{path} has lost its '%Sample Rate' line; use the file as it was saved.")
    if stated := re.search(r"number of channels *= *([1-9]\d{0,2})", preamble):
        channels = int(stated[1])
    else:  # the oldest files do not say; only the Ganglion runs at 200 Hz
        channels = 4 if float(rate[1]) == 200 else 16 if width > 16 else 8
    return _Board(range(1, channels + 1), float(rate[1]))


def _read_columns(
    path: Path, lines: Iterator[_Line], delimiter: str, columns: list[int]
) -> NDArray[np.float64]:
    values = array("d")
    for number, line in lines:
        fields = line.replace('"', "").split(delimiter)
        if not line.endswith("\n") and len(fields) <= columns[-1] + 1:
            break  # the program was stopped while it wrote this line
        try:
            values.extend([float(fields[column].replace(",", ".")) for column in columns])
        except (ValueError, IndexError):
            raise UserError(
                f"{path}, line {number}, is not a whole row of numbers; "
                "use the file as it was saved."
            ) from None
    table = np.frombuffer(values).reshape(-1, len(columns))
    if not np.isfinite(table).all():
        raise UserError(f"{path} has samples that are not numbers; use another recording.")
    return table


def _clocked_rate(path: Path, board: _Board, times_s: NDArray[np.float64]) -> float:
    """The board's usual rate, unless the time stamps show another."""
    if not len(times_s) or not 1e9 < np.median(times_s) < 1e10:
        raise _foreign(path)
    span = 500  # long enough to even out the bursts in which samples arrive
    if len(times_s) <= span or (span_s := np.median(times_s[span:] - times_s[:-span])) <= 0:
        return board.rate_hz
    return next((each for each in _RATES_HZ if abs(each * span_s / span - 1) < 0.08), board.rate_hz)
