"""The daemon's own engine around a simulated person, on real or virtual time."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from facespell.display.panel import Panel
from facespell.firmware_bridge.amplifiers.signal import AmplifierStatus, Block
from facespell.runtime.decoding.jobs import Job, Trained, attempt
from facespell.runtime.keyboard.keyboard import Keyboard
from facespell.runtime.keyboard.typist import next_cell
from facespell.runtime.service.assembly import open_engine
from facespell.runtime.service.engine import Devices, Engine
from facespell.runtime.service.loops import step_period_s
from facespell.runtime.service.setup import Setup
from facespell.runtime.simulation.brain import MONTAGE, Brain
from facespell.runtime.simulation.person import Person, WatchedPresenter
from facespell.runtime.storage.state import StateFolder


class SimulatedAmplifier:
    def __init__(self, brain: Brain, now: Callable[[], float]) -> None:
        self.switched_on = True
        self._brain = brain
        self._now = now
        self._start_s = now()
        self._taken = self._lost = 0
        self._after_gap = False

    @property
    def status(self) -> AmplifierStatus:
        problem = "" if self.switched_on else "The simulated amplifier is switched off."
        samples = self._taken - self._lost
        return AmplifierStatus(self.switched_on, samples, self._lost, problem, "simulation")

    def drain(self) -> list[Block]:
        due = math.floor((self._now() - self._start_s) * MONTAGE.rate_hz)
        if due <= self._taken:
            return []
        times_s = self._start_s + np.arange(self._taken, due) / MONTAGE.rate_hz
        eeg_uv, self._taken = self._brain.eeg_uv(times_s), due
        after_gap, self._after_gap = self._after_gap, not self.switched_on
        if not self.switched_on:
            self._lost += len(eeg_uv)
            return []
        return [Block(MONTAGE, eeg_uv, float(times_s[0]), 1 / MONTAGE.rate_hz, after_gap)]


class InlineTrainer:
    """Trains on the spot, since virtual time would race past a real process."""

    def __init__(self) -> None:
        self._result: Trained | None = None

    def submit(self, job: Job) -> None:
        self._result = attempt(job)

    def poll(self) -> Trained | None:
        result, self._result = self._result, None
        return result


@dataclass(frozen=True)
class Rig:
    engine: Engine
    panel: Panel
    person: Person
    amplifier: SimulatedAmplifier

    @property
    def keyboard(self) -> Keyboard:
        return self.engine.speller.bedside.keyboard

    def want(self, text: str) -> Callable[[], bool]:
        """Have the person type `text`. Returns the test of whether they have."""
        self.person.intent = lambda: next_cell(self.keyboard, text)
        return lambda: self.engine.scene.chosen is not None and self.person.intent() is None

    def run(self, until: Callable[[], bool], limit_s: float) -> bool:
        """Take turns at the two loops, as virtual time needs. False if the time ran out."""
        end_s = self.panel.now() + limit_s
        while not until():
            if self.panel.now() >= end_s:
                return False
            due_s = self.panel.now() + 2 * step_period_s(self.engine)  # no thread can be late here
            while self.panel.now() < due_s:
                self.engine.devices.presenter.step()
            self.engine.step(self.panel.now())
        return True


@contextmanager
def open_rig(
    setup: Setup, state: StateFolder, panel: Panel, seed: int, copy: str | None = None
) -> Iterator[Rig]:
    person = Person(Brain(seed, panel.now()))
    amplifier = SimulatedAmplifier(person.brain, panel.now)
    devices = Devices(amplifier, WatchedPresenter(panel, person), InlineTrainer())
    with open_engine(setup, state, devices, copy=copy, seed=seed) as engine:
        yield Rig(engine, panel, person, amplifier)
