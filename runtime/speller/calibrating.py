"""Calibration: cued keys with no feedback, rests between runs, then training and its verdict."""

import math
from collections.abc import Generator

from facespell.display.scene import Scene
from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.runtime.decoding.examples import Example
from facespell.runtime.decoding.jobs import Calibrate, Trained
from facespell.runtime.paradigms.groups import live_cells
from facespell.runtime.paradigms.schedule import make_schedule
from facespell.runtime.speller.bedside import POLL_S, Bedside, Ticket
from facespell.runtime.speller.steps import Hold, Script, Select, Step

_READING_S = 6
_FEWEST_CUES = 3  # before it is worth asking whether they are enough
_RETRY_S = 60  # after finding no response; it doubles each time
_LONGEST_RETRY_S = 3600


class Calibration:
    def __init__(self, bedside: Bedside, montage: Montage, mains_hz: int) -> None:
        self.mains_hz = mains_hz
        self.finished = False
        self.verdict = ""
        self._bedside = bedside
        self._montage = montage
        self._plan = bedside.preset.calibration
        self._labels = bedside.keyboard.layout.labels
        self._retry_s = _RETRY_S
        self._start_over()

    def script(self) -> Script:
        """Cues that were completed before an interruption still count."""
        bedside = self._bedside
        while not self.finished:
            yield Hold(self._banner(self._labels.instruction), _READING_S)
            while len(self._examples) < len(self._cues) and not self._enough:
                yield from self._cue()
            trained = yield from self._train()
            self.verdict = trained.message
            if trained.model and trained.model is not bedside.model:
                bedside.adopt(trained.model)
                bedside.rule.rouse()
            if bedside.model:
                yield Hold(self._banner(self.verdict), _READING_S)
                self.finished = True
            else:
                self._start_over()
                yield from self._rest(f"{self.verdict} Trying again in", self._retry_s)
                self._retry_s = min(2 * self._retry_s, _LONGEST_RETRY_S)

    def _start_over(self) -> None:
        grid = self._bedside.keyboard.layout.grid
        cells = live_cells(grid)
        cells = [cell for cell in cells if grid.keys[cell].kind == "symbol"] or cells
        self._bedside.rng.shuffle(cells)
        count = self._plan.runs * self._plan.cues
        self._cues = [cells[index % len(cells)] for index in range(count)]
        self._examples: list[Example] = []
        self._ticket: Ticket | None = None
        self._submitted = 0

    @property
    def _enough(self) -> bool:
        return bool(self._ticket and self._ticket.result and self._ticket.result.enough)

    def _cue(self) -> Script:
        bedside, done = self._bedside, len(self._examples)
        if done and done % self._plan.cues == 0:
            yield from self._rest(self._labels.rest, self._plan.rest_s)
        cue, grid = self._cues[done], bedside.keyboard.layout.grid
        prompt = f"{self._labels.count} {grid.keys[cue].label}"
        scene = bedside.scene(prompt=prompt, grid=grid, cue=cue, progress=self._progress)
        yield Hold(scene, bedside.preset.flashing.pause_s)
        if self._enough:
            return
        schedule = make_schedule(bedside.preset.flashing, grid, bedside.rng)
        yield (select := Select(scene, schedule, self._plan.trials, decoder=None))
        self._examples.append(select.example(cue))
        idle = self._ticket is None or self._ticket.result is not None
        if self._plan.ends_itself and done + 1 >= _FEWEST_CUES and idle and not self._enough:
            self._submit()

    def _train(self) -> Generator[Step, None, Trained]:
        if not self._enough and self._submitted < len(self._examples):
            self._submit()
        assert self._ticket is not None
        scene = self._banner("Learning the response…")
        while self._ticket.result is None:
            yield Hold(scene, POLL_S)
        return self._ticket.result

    def _submit(self) -> None:
        bedside, examples = self._bedside, tuple(self._examples)
        job = Calibrate(examples, bedside.preset, self._montage, self.mains_hz, bedside.model)
        self._ticket = bedside.submit(job)
        self._submitted = len(examples)

    def _rest(self, words: str, seconds: float) -> Script:
        until_s = self._bedside.now_s + seconds
        while (left_s := math.ceil(until_s - self._bedside.now_s)) > 0 and not self._enough:
            left = f"{left_s} s" if left_s <= 90 else f"{round(left_s / 60)} min"
            yield Hold(self._banner(f"{words} {left}.", self._progress), POLL_S)

    def _banner(self, words: str, progress: float | None = None) -> Scene:
        return self._bedside.scene(prompt=self._labels.calibration, banner=words, progress=progress)

    @property
    def _progress(self) -> float:
        return len(self._examples) / len(self._cues)
