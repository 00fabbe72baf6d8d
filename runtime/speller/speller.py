"""The speller: samples, onsets and commands go in; a scene and outputs come out."""

import math
from dataclasses import replace
from typing import Literal

from facespell.display.scene import Button, Scene, Shown
from facespell.firmware_bridge.amplifiers.signal import Block
from facespell.runtime.decoding.epochs import Epocher
from facespell.runtime.decoding.jobs import Trained
from facespell.runtime.decoding.model import Model
from facespell.runtime.speller.bedside import Bedside
from facespell.runtime.speller.calibrating import Calibration
from facespell.runtime.speller.checking import SignalCheck
from facespell.runtime.speller.copying import CopySpelling
from facespell.runtime.speller.hookup import Hookup
from facespell.runtime.speller.learning import Learning
from facespell.runtime.speller.outputs import Learned, Output
from facespell.runtime.speller.spelling import spell
from facespell.runtime.speller.stage import Stage
from facespell.runtime.speller.steps import Hold

Mode = Literal["paused", "waiting", "checking", "calibrating", "copying", "asleep", "spelling"]

_RECALIBRATE = "Spelling has become harder. Hold the switch for 3 seconds to calibrate again."


class Speller:
    def __init__(self, bedside: Bedside, *, paused: bool = False, copy: str | None = None) -> None:
        self.bedside = bedside
        self.mode: Mode | None = None
        self.paused = paused
        self.verdict = ""  # of the last calibration
        self.copying = None if copy is None else CopySpelling(bedside, copy)
        self._stage = Stage(bedside)
        self._learning = Learning(bedside)
        self._hookup: Hookup | None = None
        self._check = SignalCheck(bedside, for_calibration=False)
        self._calibration: Calibration | None = None
        self._calibration_asked = False
        self._misfit: Model | None = None  # made with other channels, which may yet come back
        self._offered: Model | None = None

    @property
    def scene(self) -> Scene:
        return replace(self._stage.scene, notices=self._notices())

    def drain(self) -> list[Output]:
        outputs, self.bedside.outputs = self.bedside.outputs, []
        return outputs + [Learned(text) for text in self.bedside.keyboard.take_learned()]

    def feed(self, block: Block) -> None:
        if self._hookup is None or block.montage != self._hookup.montage:
            self._hookup = Hookup(self.bedside, block.montage)
            self._meet(self._hookup)
        self._hookup.feed(block)
        self._stage.feed(block)

    def shown(self, shown: Shown) -> None:
        self._stage.shown(shown)

    def trained(self, result: Trained) -> None:
        self.bedside.ticket.result = result

    def press(self, button: Button) -> None:
        """The carer's one switch: a press pauses, resumes, wakes or skips; a hold calibrates."""
        if button.held and self._calibration_asked and self.bedside.model:
            self._end_calibration()
        elif button.held:
            self.calibrate()
        elif self.mode == "checking":
            self._check.passed = True
        elif self.paused or self.bedside.keyboard.asleep:
            self.resume()
        else:
            self.paused = True

    def resume(self) -> None:
        """End a pause, or else a sleep, from which a faint response may not manage to wake."""
        if self.paused:
            self.paused = False
        elif self.bedside.keyboard.asleep:
            self.bedside.keyboard.wake()
            self.bedside.rule.rouse()
            self._interrupt()

    def calibrate(self) -> None:
        self._calibration, self._calibration_asked, self.paused = None, True, False
        self._check = SignalCheck(self.bedside, for_calibration=True)
        self.bedside.keyboard.wake()
        self._interrupt()

    def offer(self, model: Model) -> None:
        """Before the first samples. If it does not fit them, `feed` raises a UserError."""
        self._offered = model

    def go_back_to(self, model: Model) -> None:
        """An earlier state of the model in use."""
        if self._misfit and not self.bedside.model:
            self._misfit = model
        else:
            self.bedside.model = model
            self._end_calibration()
            self._interrupt()

    def tick(self, now_s: float) -> None:
        self.bedside.now_s = now_s
        if self._hookup:
            self._hookup.tick()
        self._stage.tick()
        if self._calibration:
            self.verdict = self._calibration.verdict
            if self._calibration.finished:
                self._end_calibration()
        elif self._calibration_asked and self._check.hopeless and self.bedside.model:
            self._end_calibration()
        if (mode := self._due_mode()) != self.mode:
            self.mode = mode
            self._enter(mode)

    def _due_mode(self) -> Mode:
        if self.paused:
            return "paused"
        if not (self._hookup and self._hookup.streaming):
            return "waiting"
        if not self._check.passed:
            return "checking"
        if self._calibration_asked or self._calibration or self.bedside.model is None:
            return "calibrating"
        if self.copying:
            return "copying"
        return "asleep" if self.bedside.keyboard.asleep else "spelling"

    def _enter(self, mode: Mode) -> None:
        bedside, stage, hookup = self.bedside, self._stage, self._hookup
        if mode == "paused":
            self._hold("Paused. Press the switch to go on.")
        elif mode == "waiting" or hookup is None:
            self._hold("Waiting for the amplifier")
        elif mode == "checking":
            stage.play(self._check.script())
        elif mode == "calibrating" or bedside.model is None:
            calibration = self._calibration or Calibration(bedside, hookup.montage, hookup.mains_hz)
            self._calibration = calibration
            stage.play(calibration.script())
            stage.listen(Epocher(bedside.preset.features, hookup.montage, calibration.mains_hz))
            stage.record(hookup.montage, calibration=True)
        else:
            stage.play(self.copying.script() if self.copying else spell(bedside, self._learning))
            stage.listen(Epocher(bedside.model.features, hookup.montage, bedside.model.mains_hz))
            if mode != "asleep":  # nights would only wear out the SD card
                stage.record(hookup.montage, calibration=False)

    def _hold(self, banner: str) -> None:
        scene = self.bedside.scene(banner=banner, dim=self.bedside.keyboard.asleep)
        self._stage.play(iter([Hold(scene, math.inf)]))

    def _interrupt(self) -> None:
        """Drop the activity now; the next tick starts whichever is due."""
        self.mode = None
        self._hold("")

    def _end_calibration(self) -> None:
        self._calibration, self._calibration_asked, self._check.passed = None, False, True
        self._learning = Learning(self.bedside)

    def _meet(self, hookup: Hookup) -> None:
        bedside = self.bedside
        if offered := self._offered:
            offered.require_fit(hookup.montage)
            bedside.adopt(offered)
        model = bedside.model or self._misfit
        bedside.model, self._misfit = (
            (model, None) if model and hookup.fits(model) else (None, model)
        )
        self._calibration = self._offered = None
        self._learning = Learning(bedside)
        self._check = SignalCheck(
            bedside, for_calibration=self._calibration_asked or not bedside.model
        )
        self._interrupt()

    def _notices(self) -> tuple[str, ...]:
        notices = [self._hookup.problem] if self._hookup and self._hookup.problem else []
        bad = [channel for channel in self.bedside.channels if not channel.ok]
        if bad and self.mode != "checking":
            names = ", ".join(channel.name for channel in bad)
            notices.append(f"Poor signal at {names}. {bad[0].advice}")
        if self._misfit and self.bedside.model is None:
            notices.append("The model was made with other channels, so a calibration is needed.")
        if self.mode == "spelling" and self._learning.accuracy_has_fallen:
            notices.append(_RECALIBRATE)
        return tuple(notices)
