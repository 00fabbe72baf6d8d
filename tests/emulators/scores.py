"""Drives the real speller with scores that are drawn, where a model would read them from EEG.

Samples still flow, so each score arrives only when its epoch has ended.
"""

import math
import random
from dataclasses import replace

import numpy as np

from facespell.display.scene import Flash, Shown
from facespell.firmware_bridge.amplifiers.signal import Block, Montage
from facespell.runtime.decoding.evidence import Evidence
from facespell.runtime.keyboard.keyboard import Keyboard
from facespell.runtime.keyboard.layout import load_layout
from facespell.runtime.paradigms.preset import load_preset
from facespell.runtime.speller.bedside import Bedside, Options
from facespell.runtime.speller.outputs import StopFlashing
from facespell.runtime.speller.speller import Speller

MONTAGE = Montage(200, ("Cz",))
STEP_S = 0.05
_STEP_SAMPLES = round(STEP_S * MONTAGE.rate_hz)
_NOISE_UV = np.random.default_rng(0).normal(0, 10, (997, _STEP_SAMPLES, 1))


def gaussian(d_prime, seed=0):
    rng = random.Random(seed)
    return lambda attended: Evidence(rng.gauss(d_prime * attended, 1), d_prime)


class DrawnModel:
    montage, mains_hz = MONTAGE, 50

    def __init__(self, features):
        self.features = features
        self.drawn = {}

    def judge(self, epoch):
        return self.drawn.pop(epoch.tag)


class Bench:
    """`intent()` is the cell attended to. What the speller put out collects in `outputs`."""

    def __init__(self, draw, preset="everyday", *, keyboard=None, seed=0, copy=None, **options):
        preset = load_preset(preset) if isinstance(preset, str) else preset
        self.draw, self.intent = draw, lambda: None
        self.keyboard = keyboard or Keyboard(load_layout(preset.layout), None)
        self.model = DrawnModel(preset.features)
        options = replace(Options(keep_learning=False, mains_hz=50), **options)
        bedside = Bedside(preset, self.keyboard, options, random.Random(seed), self.model)
        self.speller = Speller(bedside, copy=copy)
        self.streaming, self.gap, self.gain = True, False, 1
        self.outputs, self.shown = [], []
        self._steps, self._flash, self._next_onset_s = 0, None, 0.0
        self._page = self._attended = None

    @property
    def now_s(self):
        return self._steps * (STEP_S + 1e-9)  # so that rounding never costs a hold one more step

    def run(self, until=lambda: False, limit_s=600):
        """False if the time ran out."""
        for _ in range(math.ceil(limit_s / STEP_S)):
            if until():
                return True
            self.step()
        return False

    def step(self):
        start_s = self.now_s
        self._steps += 1
        if self.streaming:
            noise_uv = self.gain * _NOISE_UV[self._steps % len(_NOISE_UV)]
            self.speller.feed(Block(MONTAGE, noise_uv, start_s, 1 / MONTAGE.rate_hz, self.gap))
        self.gap = not self.streaming
        self.speller.tick(self.now_s)
        for output in self.speller.drain():
            if isinstance(output, Flash | StopFlashing):
                self._flash = output if isinstance(output, Flash) else None
            elif not isinstance(output, Block):
                self.outputs.append(output)
        if self._flash and self.now_s >= max(self._next_onset_s, self._flash.not_before_s):
            self._show(self._flash)

    def _show(self, flash):
        if self._page is not self.keyboard.page:
            self._page, self._attended = self.keyboard.page, self.intent()
        cue = self.speller.scene.cue
        attended = self._attended if cue is None else cue
        evidence = self.draw(attended in flash.cells)
        self.model.drawn[flash.number] = evidence and replace(evidence, onset_s=self.now_s)
        self.model.drawn.pop(flash.number - 100, None)
        self.shown.append(Shown(flash, self.now_s, flash.on_ms / 1000))
        self.speller.shown(self.shown[-1])
        self._flash, self._next_onset_s = None, self.now_s + flash.soa_ms / 1000

    def attend(self, intent):
        self.intent, self._page = intent, None
