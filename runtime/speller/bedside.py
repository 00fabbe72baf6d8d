"""What every activity of the speller shares."""

import random
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facespell.display.scene import Electrode, Scene
from facespell.runtime.decoding.jobs import Job, Trained
from facespell.runtime.decoding.model import Model
from facespell.runtime.decoding.stopping import StopRule, make_rule
from facespell.runtime.keyboard.keyboard import Keyboard
from facespell.runtime.language.predictor import Predictor
from facespell.runtime.paradigms.preset import Preset
from facespell.runtime.paradigms.schedule import make_schedule
from facespell.runtime.quality.monitor import ChannelQuality
from facespell.runtime.speller.outputs import Adopted, Output
from facespell.runtime.speller.steps import Decoder, Select

CHOSEN_S = 0.7  # how much of the pause goes to showing the choice
POLL_S = 0.25  # how often a script that waits looks again


@dataclass(frozen=True)
class Options:
    sleep_after_s: float = 300
    keep_learning: bool = True
    mains_hz: int | None = None  # None takes it from the signal
    latency_s: float = 0  # added to each onset
    limit_flashes: bool = True


@dataclass
class Ticket:
    """A job's result, once it comes. A job that was replaced never has one."""

    result: Trained | None = None


@dataclass
class Bedside:
    preset: Preset
    keyboard: Keyboard
    options: Options
    rng: random.Random
    model: Model | None = None  # only ever one that fits the amplifier
    now_s: float = 0
    channels: tuple[ChannelQuality, ...] = ()
    new_predictor: Predictor | None = None  # taken up between selections
    ticket: Ticket = field(default_factory=Ticket)
    outputs: list[Output] = field(default_factory=list)
    rule: StopRule = field(init=False)

    def __post_init__(self) -> None:
        self.rule = make_rule(self.preset.stop)

    @property
    def electrodes(self) -> tuple[Electrode, ...]:
        return tuple(Electrode(each.name, each.ok, each.advice) for each in self.channels)

    def scene(self, **parts: Any) -> Scene:
        return replace(Scene(self.keyboard.text, stimulus=self.preset.stimulus), **parts)

    def submit(self, job: Job) -> Ticket:
        self.outputs.append(job)
        self.ticket = Ticket()
        return self.ticket

    def adopt(self, model: Model) -> None:
        self.model = model
        self.outputs.append(Adopted(model))

    def select(
        self, scene: Scene, prior: NDArray[np.float64], guarded: frozenset[int] = frozenset()
    ) -> Select:
        """A selection among the scene's keys, decided by the model."""
        assert self.model
        assert scene.grid
        schedule = make_schedule(self.preset.flashing, scene.grid, self.rng)
        self.rule.begin(len(prior), schedule.flashes_per_trial, prior=prior, guarded=guarded)
        return Select(scene, schedule, self.preset.stop.max_trials, Decoder(self.model, self.rule))
