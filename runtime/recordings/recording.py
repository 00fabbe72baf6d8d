"""A speller recording in memory, whatever file it came from."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from facespell.firmware_bridge.amplifiers.signal import Montage

Target = int | Literal["idle"] | None  # the attended cell, none attended, or not known


@dataclass(frozen=True)
class FlashEvent:
    sample: int
    duration_s: float
    cells: frozenset[int]


@dataclass(frozen=True)
class Selection:
    flashes: tuple[FlashEvent, ...]  # in order of onset
    target: Target
    symbols: tuple[str, ...] = field(default=(), compare=False)  # of its own page, where known


@dataclass(frozen=True, eq=False)
class Recording:
    name: str
    montage: Montage
    eeg_uv: NDArray[np.float64]  # (samples, channels), C order
    selections: tuple[Selection, ...]  # in order of onset
    cell_count: int
    boundaries: tuple[int, ...] = ()  # samples that do not continue from the one before
    symbols: tuple[str, ...] = ()  # each cell's label, if all selections share one page
    preset: str | None = None  # what the person saw, where the file tells
