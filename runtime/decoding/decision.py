"""What every stop rule offers."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from facespell.runtime.decoding.arrays import Floats
from facespell.runtime.decoding.evidence import Evidence


@dataclass(frozen=True)
class Decision:
    cell: int | None  # None: nothing was chosen
    confidence: float  # that the person wanted that cell
    flashes: int


class StopRule(Protocol):
    """Lives across selections."""

    @property
    def posterior(self) -> Floats:
        """Over the cells, given that the person attends one."""

    @property
    def attention(self) -> float:
        """The chance that they do."""

    @property
    def struggling(self) -> bool:
        """Their responses have lately been far weaker than the model expects."""

    def begin(
        self,
        cell_count: int,
        flashes_per_trial: int,
        *,
        prior: Floats | None = None,
        guarded: frozenset[int] = frozenset(),
    ) -> None:
        """A cell with a prior of 0 is never chosen. A guarded one needs far stronger evidence."""

    def add(self, cells: frozenset[int], evidence: Evidence | None) -> Decision | None:
        """The next flash, with None if it was rejected. Returns None while undecided."""

    def finish(self) -> Decision:
        """There will be no more flashes."""

    def rouse(self) -> None:
        """The person is known to attend, as after calibrating or waking."""


def normalized(prior: Floats | None, cell_count: int) -> Floats:
    return np.full(cell_count, 1 / cell_count) if prior is None else prior / prior.sum()
