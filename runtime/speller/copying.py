"""Copy-spelling: cued symbols with feedback, scored as the papers score them."""

from dataclasses import dataclass, replace

import numpy as np

from facespell.runtime.analysis.bitrate import bit_rate
from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.groups import live_cells
from facespell.runtime.speller.bedside import CHOSEN_S, Bedside
from facespell.runtime.speller.steps import Hold, Script

_LONGEST = 500


@dataclass(frozen=True)
class CopyResult:
    wanted: str
    typed: str
    accuracy: float
    mean_trials: float
    bit_rate: float  # bit/min of flashing alone
    bit_rate_with_pauses: float

    def __str__(self) -> str:
        return (
            f"{self.accuracy:.1%} right in {self.mean_trials:.2f} trials a symbol: "
            f"{self.bit_rate:.1f} bit/min, or {self.bit_rate_with_pauses:.1f} with the pauses."
        )


class CopySpelling:
    def __init__(self, bedside: Bedside, text: str) -> None:
        self.result: CopyResult | None = None
        self._bedside = bedside
        grid = bedside.keyboard.layout.grid
        self._cells = live_cells(grid)
        by_label = {grid.keys[cell].label.lower(): cell for cell in self._cells}
        symbols = "".join(text.lower().split())
        if not 0 < len(symbols) <= _LONGEST:
            raise UserError(f"The text to copy must have from 1 to {_LONGEST} symbols.")
        if missing := [symbol for symbol in symbols if symbol not in by_label]:
            raise UserError(f"The keyboard's first page has no {missing[0]!r}; leave it out.")
        self._cues = [by_label[symbol] for symbol in symbols]
        self._chosen: list[int | None] = []
        self._flashes = 0
        self._trials = 0.0

    def script(self) -> Script:
        bedside, grid = self._bedside, self._bedside.keyboard.layout.grid
        prior = np.zeros(len(grid.keys))
        prior[self._cells] = 1 / len(self._cells)
        while (done := len(self._chosen)) < len(self._cues):
            cue = self._cues[done]
            scene = bedside.scene(
                text=self._spelt(self._chosen),
                prompt=f"Copy {grid.keys[cue].label}",
                grid=grid,
                cue=cue,
                progress=done / len(self._cues),
            )
            yield Hold(scene, bedside.preset.flashing.pause_s - CHOSEN_S)
            yield (select := bedside.select(scene, prior))
            self._chosen.append(select.chosen)
            self._flashes += select.flashes_used
            self._trials += select.flashes_used / select.flashes_per_trial
            feedback = replace(scene, text=self._spelt(self._chosen), chosen=select.chosen)
            yield Hold(replace(feedback, cue=None), CHOSEN_S)
        self.result = self._score()
        yield Hold(bedside.scene(text=self.result.typed, banner=str(self.result)), np.inf)

    def _spelt(self, cells: list[int | None]) -> str:
        keys = self._bedside.keyboard.layout.grid.keys
        return "".join("?" if cell is None else keys[cell].label for cell in cells)

    def _score(self) -> CopyResult:
        flashing, count = self._bedside.preset.flashing, len(self._cues)
        accuracy = sum(a == b for a, b in zip(self._cues, self._chosen, strict=True)) / count
        flashing_s = self._flashes / count * flashing.soa_ms / 1000
        return CopyResult(
            wanted=self._spelt(list(self._cues)),
            typed=self._spelt(self._chosen),
            accuracy=accuracy,
            mean_trials=self._trials / count,
            bit_rate=bit_rate(len(self._cells), accuracy, flashing_s),
            bit_rate_with_pauses=bit_rate(
                len(self._cells), accuracy, flashing_s + flashing.pause_s
            ),
        )
