"""When to stop flashing, and what to choose."""

from dataclasses import dataclass

import numpy as np

from facespell.runtime.decoding.arrays import Floats
from facespell.runtime.decoding.evidence import Evidence
from facespell.runtime.paradigms.preset import Stop


@dataclass(frozen=True)
class Decision:
    cell: int | None  # None: nothing was chosen
    confidence: float
    flashes: int


class StopRule:
    def __init__(self, stop: Stop) -> None:
        self._stop = stop
        self.attention = 0.5
        self.struggling = False

    def begin(
        self,
        cell_count: int,
        flashes_per_trial: int,
        *,
        prior: Floats | None = None,
        guarded: frozenset[int] = frozenset(),
    ) -> None:
        self._mass = np.full(cell_count, 1 / cell_count) if prior is None else prior.copy()
        self._guarded, self._flashes = guarded, 0
        self._limit = self._stop.max_trials * flashes_per_trial

    def add(self, cells: frozenset[int], evidence: Evidence | None) -> Decision | None:
        self._flashes += 1
        if evidence:
            self._mass[list(cells)] *= np.exp(evidence.llr)
        best = int(self._mass.argmax())
        if self.posterior[best] > 0.95 and self._mass[best] > (
            1e5 if best in self._guarded else 100
        ):
            return Decision(best, float(self.posterior[best]), self._flashes)
        return self.finish() if self._flashes >= self._limit else None

    def finish(self) -> Decision:
        return Decision(None, 0.0, self._flashes)

    @property
    def posterior(self) -> Floats:
        return self._mass / float(self._mass.sum())

    def rouse(self) -> None:
        self.attention = 0.9


def make_rule(stop: Stop) -> StopRule:
    return StopRule(stop)
