"""The JSON file that holds what a BDF header has no room for."""

from pathlib import Path
from typing import Self

import msgspec

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.runtime.errors import UserError
from facespell.runtime.recordings import limits
from facespell.runtime.storage.atomic import replace_file
from facespell.runtime.storage.text import read_text

FORMAT = 1


class _Versioned(msgspec.Struct, rename="pascal", frozen=True, kw_only=True):
    facespell_format: int


class Sidecar(_Versioned, frozen=True, kw_only=True):
    sampling_frequency: float  # exact, where the header has eight characters
    channels: tuple[str, ...]  # exact, where the header has sixteen ASCII characters
    preset: str | None = None
    calibration: bool = False
    first_sample: int = 0  # this file's place in a longer stretch of recording
    samples: int | None = None  # without the last record's padding; None until closed

    @classmethod
    def of(cls, montage: Montage, preset: str | None, calibration: bool, first_sample: int) -> Self:
        return cls(
            facespell_format=FORMAT,
            sampling_frequency=float(montage.rate_hz),
            channels=montage.channels,
            preset=preset,
            calibration=calibration,
            first_sample=first_sample,
        )

    @property
    def montage(self) -> Montage:
        return Montage(self.sampling_frequency, self.channels)


def save_sidecar(path: Path, sidecar: Sidecar) -> None:
    replace_file(path, msgspec.json.format(msgspec.json.encode(sidecar)) + b"\n")


def load_sidecar(path: Path) -> Sidecar | None:
    """None if it is absent, damaged or another program's: a recording opens without it."""
    if not path.exists():
        return None
    try:
        text = read_text(path, limits.SIDECAR_BYTES)
        version = msgspec.json.decode(text, type=_Versioned).facespell_format
        if version <= FORMAT:
            return msgspec.json.decode(text, type=Sidecar)
    except (UserError, msgspec.DecodeError, RecursionError):
        return None
    raise UserError(
        f"{path} has recording format {version}, but this release reads up to {FORMAT}; "
        "update facespell."
    )
