"""The two things a speller can be doing: holding a scene, or flashing for one selection.

An activity is a script of such steps, written as a generator. When a fault or the carer cuts in,
the generator is dropped and a new one is made later, so what must last lives outside it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from facespell.display.scene import Scene
from facespell.runtime.decoding.epochs import Epoch
from facespell.runtime.decoding.examples import Example
from facespell.runtime.decoding.model import Model
from facespell.runtime.decoding.stopping import Decision, StopRule
from facespell.runtime.paradigms.groups import Group
from facespell.runtime.paradigms.schedule import Schedule
from facespell.runtime.recordings.recording import FlashEvent, Selection
from facespell.runtime.speller.outputs import SelectionEnded
from facespell.runtime.speller.timeline import Placed


@dataclass(frozen=True)
class Hold:
    scene: Scene
    seconds: float


@dataclass(frozen=True)
class Decoder:
    model: Model
    rule: StopRule


class Select:
    """Flashes until the decoder decides or the trials run out. Calibration has no decoder."""

    def __init__(self, scene: Scene, schedule: Schedule, trials: int, decoder: Decoder | None):
        self.scene = scene
        self.decision: Decision | None = None
        self.flashes_per_trial = schedule.flashes_per_trial
        self.flashes_used = 0
        self._schedule = schedule
        self._decoder = decoder
        self._flashes_left = trials * schedule.flashes_per_trial
        self._unscored: dict[int, Group] = {}
        self._events: dict[int, FlashEvent] = {}
        self._epochs: list[Epoch] = []

    @property
    def done(self) -> bool:
        return self.decision is not None or not (self._flashes_left or self._unscored)

    @property
    def chosen(self) -> int | None:
        return self.decision.cell if self.decision else None

    def next_group(self, number: int) -> Group | None:
        if not self._flashes_left:
            return None
        self._flashes_left -= 1
        posterior = self._decoder.rule.posterior if self._decoder else None
        self._unscored[number] = self._schedule.next_group(posterior, len(self._unscored))
        return self._unscored[number]

    def place(self, placed: Placed) -> None:
        if placed.number in self._unscored:
            self._events[placed.number] = placed.event

    def score(self, epoch: Epoch) -> None:
        if self.done or epoch.tag not in self._unscored:
            return  # a straggler from the selection before
        cells = self._unscored.pop(epoch.tag)
        self.flashes_used += 1
        if believed := epoch.tag in self._events:
            self._epochs.append(epoch)
        if self._decoder:
            evidence = self._decoder.model.judge(epoch) if believed else None
            self.decision = self._decoder.rule.add(cells, evidence)

    def example(self, target: int) -> Example:
        cells = tuple(self._events[epoch.tag].cells for epoch in self._epochs)
        return Example(tuple(self._epochs), cells, target, len(self._symbols))

    def ended(self) -> SelectionEnded:
        selection = Selection(tuple(self._events.values()), self.scene.cue)
        return SelectionEnded(selection, self.chosen, self._symbols)

    @property
    def _symbols(self) -> tuple[str, ...]:
        return tuple(key.label for key in self.scene.grid.keys) if self.scene.grid else ()


Step = Hold | Select
Script = Iterator[Step]
