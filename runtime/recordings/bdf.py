"""The bytes of a BDF file that grows a record at a time, which no EDF library writes lightly."""

import time
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from facespell.firmware_bridge.amplifiers.signal import Montage

BDF_MAGIC = b"\xffBIOSEMI"
EQUIPMENT = b"facespell"
RECORD_COUNT = slice(236, 244)
STILL_RECORDING = -1  # the record count of a file that was not closed

# The first is the Cyton's rail, at which its counts are stored exactly.
_RANGES_UV = (187_500, 750_000, 3_000_000)
_FULL_SCALE = 2**23 - 1
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


def range_for(eeg_uv: NDArray[np.float64]) -> int:
    """The narrowest range, and so the finest step, that holds these samples."""
    peak_uv = np.max(np.abs(eeg_uv), initial=0, where=np.isfinite(eeg_uv))
    return next((each for each in _RANGES_UV if peak_uv < each + 1), _RANGES_UV[-1])


@dataclass(frozen=True)
class BdfLayout:
    channels: tuple[str, ...]
    range_uv: int
    record_samples: int
    record_s: float

    @classmethod
    def of(cls, montage: Montage, range_uv: int) -> Self:
        """Records of up to a second, whose duration the header's eight characters state best."""
        rate_hz = montage.rate_hz
        lengths = range(max(1, int(rate_hz)), int(rate_hz / 2), -1)
        best = min(lengths, key=lambda n: round(abs(n / round(n / rate_hz, 6) - rate_hz), 10))
        return cls(montage.channels, range_uv, best, round(best / rate_hz, 6))

    @property
    def rate_hz(self) -> float:
        return self.record_samples / self.record_s

    def header(self) -> bytes:
        now, count = time.localtime(), len(self.channels)
        date = f"{now.tm_mday:02}-{_MONTHS[now.tm_mon - 1]}-{now.tm_year}"
        fields: list[tuple[object, int]] = [
            ("X X X X", 80),
            (f"Startdate {date} X X {EQUIPMENT.decode()}", 80),
            (time.strftime("%d.%m.%y%H.%M.%S", now), 16),
            (256 * (count + 1), 8),
            ("24BIT", 44),
            (STILL_RECORDING, 8),
            (f"{self.record_s:.7g}", 8),
            (count, 4),
            *((name, 16) for name in self.channels),
        ]
        scale = (-self.range_uv, self.range_uv, -_FULL_SCALE, _FULL_SCALE)
        alike = [("", 80), ("uV", 8), *((each, 8) for each in scale)]
        alike += [("", 80), (self.record_samples, 8), ("", 32)]
        fields += [field for field in alike for _ in range(count)]
        text = "".join(str(value)[:width].ljust(width) for value, width in fields)
        return BDF_MAGIC + text.encode("ascii", "replace")

    def records(self, eeg_uv: NDArray[np.float64]) -> bytes:
        """Whole records of (samples, channels). Values out of range saturate."""
        held_uv = np.nan_to_num(eeg_uv).clip(-self.range_uv, self.range_uv)
        counts = np.rint(held_uv * (_FULL_SCALE / self.range_uv))
        by_record = counts.reshape(-1, self.record_samples, len(self.channels)).transpose(0, 2, 1)
        words = np.ascontiguousarray(by_record, dtype="<i4")
        return words.view(np.uint8).reshape(-1, 4)[:, :3].tobytes()
