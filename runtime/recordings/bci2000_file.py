"""The BCI2000 data file: a text header, then each sample's channels and bit-packed states.

See "BCI2000 File Format", "State Definition" and "Parameter Definition" in its Technical Reference.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, TypeAlias
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from facespell.firmware_bridge.amplifiers.device import numbered_names
from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.runtime.errors import UserError
from facespell.runtime.recordings import limits
from facespell.runtime.storage.text import MIB

BCI2000_MAGIC = (b"BCI2000V=", b"HeaderLen=")  # version 1.0 does not state its version

_HEADER_LIMIT_BYTES = 16 * MIB
_SAMPLE_TYPES = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_BRACKETS = {"{": "}", "[": "]", "(": ")", "<": ">"}
_HZ = {"": 1.0, "Hz": 1.0, "kHz": 1e3}
_UV = {"": 1.0, "nV": 1e-3, "muV": 1.0, "uV": 1.0, "µV": 1.0, "mV": 1e3, "V": 1e6}

Matrix: TypeAlias = list[list["str | Matrix"]]  # a list is one column, a single value one cell


@dataclass(frozen=True)
class Parameters:
    """Each is parsed when asked for, so an odd one that we do not need does no harm."""

    lines: dict[str, tuple[str, str]]  # name: (type, the text after the equals sign)

    def __contains__(self, name: str) -> bool:
        return name in self.lines

    def matrix(self, name: str) -> Matrix:
        if name not in self:
            return []
        kind, text = self.lines[name]
        try:
            return _parse(kind, iter(text.split()))
        except (StopIteration, RecursionError):
            raise ValueError(f"{name} is incomplete") from None

    def values(self, name: str) -> list[str]:
        return [value for row in self.matrix(name) for value in row if isinstance(value, str)]


@dataclass(frozen=True, eq=False)
class Bci2000File:
    montage: Montage
    eeg_uv: NDArray[np.float64]
    states: dict[str, NDArray[np.uint16]]  # one value a sample
    parameters: Parameters


def read_bci2000_file(path: Path, wanted_states: Iterable[str] = ()) -> Bci2000File:
    with path.open("rb") as file:
        try:
            return _read(path, file, wanted_states)
        except (ValueError, LookupError):
            raise UserError(f"{path} has a damaged BCI2000 header; copy it again.") from None


def _read(path: Path, file: BinaryIO, wanted_states: Iterable[str]) -> Bci2000File:
    header, frame = _read_header(path, file)
    samples, extra = divmod(path.stat().st_size - file.tell(), frame.itemsize)
    if extra:
        raise UserError(f"{path} is cut short in the middle of a sample; copy it again.")
    places, parameters = _definitions(header)
    channels = frame["signal"].shape[0]
    rate_hz = _quantity(parameters.values("SamplingRate")[0], _HZ)
    limits.check_signal(path, rate_hz, samples, channels)
    offsets = _per_channel(parameters.values("SourceChOffset") or ["0"] * channels, channels)
    gains = _per_channel(parameters.values("SourceChGain"), channels)
    eeg_uv = np.empty((samples, channels))
    states = {name: np.empty(samples, np.uint16) for name in wanted_states if name in places}
    step = max(1, limits.CHUNK_BYTES // frame.itemsize)
    for first in range(0, samples, step):
        frames = np.frombuffer(file.read(step * frame.itemsize), frame)
        if not np.isfinite(frames["signal"]).all():
            raise UserError(f"{path} has samples that are not numbers; use another recording.")
        eeg_uv[first : first + step] = (frames["signal"] - offsets) * gains
        for name, values in states.items():
            values[first : first + step] = _unpack(frames["states"], *places[name])
    names = parameters.values("ChannelNames")[:channels]
    names += numbered_names(channels)[len(names) :]
    return Bci2000File(Montage(rate_hz, tuple(names)), eeg_uv, states, parameters)


def _read_header(path: Path, file: BinaryIO) -> tuple[str, np.dtype[np.void]]:
    """The header's text, and the layout of one sample."""
    first_line = file.readline(256).decode("latin-1").lower()
    fields = dict(re.findall(r"(\w+)=\s*(\S+)", first_line))
    length, channels = int(fields["headerlen"]), int(fields["sourcech"])
    state_bytes = int(fields.get("statevectorlen") or fields["statevectorlength"])
    if not (0 < length <= _HEADER_LIMIT_BYTES and 0 < channels < 2**16 and 0 < state_bytes < 2**16):
        raise ValueError("a size is out of range")
    if (kind := fields.get("dataformat", "int16")) not in _SAMPLE_TYPES:
        raise UserError(f"{path} has samples of type {kind}; save it as int16, int32 or float32.")
    file.seek(0)
    if len(header := file.read(length)) < length:
        raise UserError(f"{path} is cut short inside its header; copy it again.")
    frame = [("signal", _SAMPLE_TYPES[kind], (channels,)), ("states", "u1", (state_bytes,))]
    return header.decode("latin-1"), np.dtype(frame)


def _definitions(header: str) -> tuple[dict[str, tuple[int, int]], Parameters]:
    """Each state's first bit and length, and the parameters."""
    states, parameters = re.split(r"\[ *Parameter Definition *\]", header, maxsplit=1)
    state_lines = re.findall(r"^(\S+) +(\d+) +\S+ +(\d+) +(\d+)", states, re.MULTILINE)
    places = {name: (8 * int(byte) + int(bit), int(bits)) for name, bits, byte, bit in state_lines}
    lines = re.findall(r"^\S+ +(\w+) +(\w+)=(.*)", parameters, re.MULTILINE)
    return places, Parameters({name: (kind, text) for kind, name, text in lines})


def _unpack(vectors: NDArray[np.uint8], first_bit: int, length: int) -> NDArray[np.uint16]:
    """A state's lowest sixteen bits."""
    values = np.zeros(len(vectors), np.uint16)
    for place in range(min(length, 16)):
        byte, bit = divmod(first_bit + place, 8)
        values |= (vectors[:, byte] >> bit & 1).astype(np.uint16) << place
    return values


def _per_channel(values: list[str], channels: int) -> NDArray[np.float64]:
    return np.array([_quantity(values[channel], _UV) for channel in range(channels)])


def _quantity(text: str, units: dict[str, float]) -> float:
    if not (match := re.fullmatch(r"([-+]?[\d.]+(?:[eE][-+]?\d{1,3})?)(\D*)", text)):
        raise ValueError(f"{text} is no quantity")
    return float(match[1]) * units[match[2]]


def _parse(kind: str, words: Iterator[str]) -> Matrix:
    rows = _extent(words) if kind.endswith(("list", "matrix")) else 1
    columns = _extent(words) if kind.endswith("matrix") else 1
    return [[_value(words) for _ in range(columns)] for _ in range(rows if columns else 0)]


def _extent(words: Iterator[str]) -> int:
    """A count, or a list of labels in brackets, which may touch the labels."""
    word = next(words)
    if (closing := _BRACKETS.get(word[0])) is None:
        return max(0, int(word))
    labels = [word[1:]]
    while not labels[-1].endswith(closing):
        labels.append(next(words))
    return sum(label not in ("", closing) for label in labels)


def _value(words: Iterator[str]) -> str | Matrix:
    word = next(words)
    if word == "{":
        nested = _parse(next(words), words)
        while next(words) != "}":  # past its default and range, if it has them
            pass
        return nested
    if word in ("%", "%0", "%00"):
        return ""
    return unquote(word.replace("%%", "%25"), encoding="latin-1")
