"""Marking a replay against the targets."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from facespell.runtime.decoding.assessment import area_under_curve
from facespell.runtime.decoding.replay import Replayed
from facespell.runtime.recordings.recording import Selection


@dataclass
class Tally:
    right: int = 0
    wrong: int = 0
    none: int = 0  # the person attended, and nothing was chosen
    idle: int = 0
    false: int = 0  # choices among the idle selections
    _scores: list[float] = field(default_factory=list)
    _is_target: list[bool] = field(default_factory=list)

    def add(self, selections: Sequence[Selection], results: Sequence[Replayed]) -> None:
        for selection, result in zip(selections, results, strict=True):
            target, chosen = selection.target, result.decision.cell
            if target == "idle":
                self.idle += 1
                self.false += chosen is not None
            elif target is not None:
                self.right += chosen == target
                self.wrong += chosen not in (target, None)
                self.none += chosen is None
                for flash, evidence in zip(selection.flashes, result.evidence, strict=True):
                    if evidence:
                        self._scores.append(evidence.score)
                        self._is_target.append(target in flash.cells)

    @property
    def accuracy(self) -> float | None:
        """Of the attended selections. Choosing nothing is not right."""
        attended = self.right + self.wrong + self.none
        return self.right / attended if attended else None

    @property
    def auc(self) -> float | None:
        """Of the attended selections' flashes, without the rejected ones."""
        if len(set(self._is_target)) < 2:
            return None
        return area_under_curve(np.array(self._scores), np.array(self._is_target))
