"""What every amplifier delivers."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float64]  # (samples, channels)
Mains = Literal[50, 60]

MAINS_HZ: tuple[Mains, ...] = (50, 60)


class AmplifierError(Exception):
    """The message is one sentence for a carer: the cause and the remedy."""


@dataclass(frozen=True)
class Montage:
    rate_hz: float  # nominal
    channels: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Block:
    """Evenly spaced samples, with short gaps already bridged."""

    montage: Montage
    eeg_uv: NDArray[np.float64]  # (samples, channels), C order, finite, never empty
    start_s: float  # when the first sample was taken, on the monotonic clock
    period_s: float  # from one sample to the next, as that clock measures it
    after_gap: bool = False  # the signal does not continue from the previous block


@dataclass(frozen=True)
class AmplifierStatus:
    connected: bool
    samples: int
    lost: int
    problem: str = ""  # in a carer's words; empty while connected
    driver: str = ""
