"""Plays a script: holds its scenes for their time, and runs the flashes of its selections."""

import math

from facespell.display.scene import Flash, Scene, Shown
from facespell.firmware_bridge.amplifiers.signal import Block, Montage
from facespell.runtime.decoding.epochs import Epocher
from facespell.runtime.paradigms.safety import FlashLimiter
from facespell.runtime.speller.bedside import Bedside
from facespell.runtime.speller.outputs import RecordingBegins, RecordingEnds, StopFlashing
from facespell.runtime.speller.steps import Hold, Script, Select, Step
from facespell.runtime.speller.timeline import Timeline


class Stage:
    def __init__(self, bedside: Bedside) -> None:
        self._bedside = bedside
        self._limiter = FlashLimiter()
        self._script: Script = iter(())
        self._step: Step = Hold(bedside.scene(), math.inf)
        self._began_s = 0.0
        self._timeline: Timeline | None = None
        self._recording = False
        self._flash_number = 0
        self._flash_queued = False

    @property
    def scene(self) -> Scene:
        return self._step.scene

    def play(self, script: Script) -> None:
        """Abandon whatever is under way, its signal path and recording too, for `script`."""
        self._stop_flashing()
        if self._recording:
            self._bedside.outputs.append(RecordingEnds())
        self._timeline, self._recording = None, False
        self._script = script
        self._next_step()

    def listen(self, epocher: Epocher) -> None:
        self._timeline = Timeline(epocher, self._bedside.options.latency_s)

    def record(self, montage: Montage, *, calibration: bool) -> None:
        """Call this with `listen`, so that a replay's filters start where the live ones did."""
        self._recording = True
        self._bedside.outputs.append(RecordingBegins(montage, calibration))

    def feed(self, block: Block) -> None:
        if self._recording:
            self._bedside.outputs.append(block)
        if self._timeline:
            placed, epochs = self._timeline.feed(block)
            if isinstance(self._step, Select):
                for flash in placed:
                    self._step.place(flash)
                for epoch in epochs:
                    self._step.score(epoch)

    def shown(self, shown: Shown) -> None:
        if self._bedside.options.limit_flashes:
            self._limiter.note(self._changed_by(shown.flash.cells), shown.onset_s)
        if self._flash_queued and shown.flash.number == self._flash_number and self._timeline:
            self._flash_queued = False
            self._timeline.add(shown)

    def tick(self) -> None:
        step = self._step
        if isinstance(step, Hold):
            if self._bedside.now_s - self._began_s >= step.seconds:
                self._next_step()
        elif step.done:
            self._stop_flashing()
            if self._recording:
                self._bedside.outputs.append(step.ended())
            self._next_step()
        if isinstance(self._step, Select) and not self._flash_queued:
            self._queue_flash(self._step)

    def _next_step(self) -> None:
        self._step = next(self._script, Hold(self.scene, math.inf))
        self._began_s = self._bedside.now_s

    def _queue_flash(self, select: Select) -> None:
        cells = select.next_group(self._flash_number + 1)
        if cells is not None:
            self._flash_number += 1
            self._flash_queued = True
            timing = self._bedside.preset.flashing
            not_before_s = self._limiter.earliest_s(self._changed_by(cells))
            flash = Flash(self._flash_number, cells, timing.on_ms, timing.soa_ms, not_before_s)
            self._bedside.outputs.append(flash)

    def _changed_by(self, cells: frozenset[int]) -> frozenset[int]:
        """With standards every key shows a face at every flash, so one cell can stand for all."""
        return frozenset({0}) if self._bedside.preset.stimulus.standards else cells

    def _stop_flashing(self) -> None:
        if self._flash_queued:
            self._flash_queued = False
            self._bedside.outputs.append(StopFlashing())
