"""The small interface behind which every kind of amplifier stands."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from facespell.firmware_bridge.amplifiers.counters import Counter
from facespell.firmware_bridge.amplifiers.signal import Montage


@dataclass(frozen=True, eq=False)
class Chunk:
    """Samples as they came: some may be missing, repeated or made of line noise."""

    values: NDArray[np.float64]  # (samples, inputs), never empty
    marks: list[float]  # one a sample, for the device's Counter to read
    taken_by_s: float  # the last sample was taken no later than this, on the monotonic clock


class Device(Protocol):
    """One connection. Opening it may take seconds; it and `read` raise AmplifierError."""

    montage: Montage
    counter: Counter
    driver: str
    silence: str  # what to tell the carer when no samples come

    def read(self) -> Chunk | None:
        """Whatever has arrived, without waiting."""

    def close(self) -> None: ...


def numbered_names(count: int) -> tuple[str, ...]:
    return tuple(f"Ch{number + 1}" for number in range(count))
