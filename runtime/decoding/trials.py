"""The papers' stop rules: the same answer twice, or a fixed number of trials."""

import numpy as np

from facespell.runtime.decoding.arrays import Floats
from facespell.runtime.decoding.decision import Decision, normalized
from facespell.runtime.decoding.evidence import Evidence
from facespell.runtime.decoding.posterior import GUARDED_RATIO
from facespell.runtime.paradigms.preset import Stop

_JUDGED_SHARE = 0.5  # of the flashes must be exceeded, or a trial or selection gives no answer


class TrialRule:
    """The highest summed score wins. As in the papers, the person is taken to attend."""

    attention = 1.0
    struggling = False

    def __init__(self, stop: Stop) -> None:
        self._stop = stop
        self.begin(1, 1)

    def begin(
        self,
        cell_count: int,
        flashes_per_trial: int,
        *,
        prior: Floats | None = None,
        guarded: frozenset[int] = frozenset(),
    ) -> None:
        self._keys = normalized(prior, cell_count) > 0
        self._per_trial, self._guarded = flashes_per_trial, guarded
        self._sums, self._log_ratios = np.zeros((2, cell_count))
        self._scored = np.zeros(cell_count, np.bool_)
        self._judged: list[bool] = []
        self._answer: int | None = None

    @property
    def posterior(self) -> Floats:
        log_ratios = np.where(self._keys, self._log_ratios, -np.inf)
        return normalized(np.exp(log_ratios - log_ratios.max()), len(log_ratios))

    def add(self, cells: frozenset[int], evidence: Evidence | None) -> Decision | None:
        self._judged.append(evidence is not None)
        if evidence:
            lit = list(cells)
            self._sums[lit] += evidence.score
            self._log_ratios[lit] += evidence.llr
            self._scored[lit] = True
        trials, part = divmod(len(self._judged), self._per_trial)
        if part:
            return None
        last, self._answer = self._answer, self._best(self._judged[-self._per_trial :])
        agreed = self._stop.rule == "same-twice" and last is not None and last == self._answer
        if agreed and (decision := self._choose(self._answer)).cell is not None:
            return decision
        return self.finish() if trials >= self._stop.max_trials else None

    def finish(self) -> Decision:
        return self._choose(self._best(self._judged))

    def rouse(self) -> None:
        pass

    def _best(self, judged: list[bool]) -> int | None:
        candidates = self._keys & self._scored
        if sum(judged) <= _JUDGED_SHARE * len(judged) or not candidates.any():
            return None
        return int(np.where(candidates, self._sums, -np.inf).argmax())

    def _choose(self, cell: int | None) -> Decision:
        flashes = len(self._judged)
        if cell is None or (
            cell in self._guarded and self._log_ratios[cell] < np.log(GUARDED_RATIO)
        ):
            return Decision(None, 0.0, flashes)
        return Decision(cell, float(self.posterior[cell]), flashes)
