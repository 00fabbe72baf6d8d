"""Put scenes and flashes on a panel at the right frames, and report when each flash showed."""

import math
import threading
from collections import deque

from facespell.display.pacing import Pacer, Timing
from facespell.display.panel import Lit, Panel
from facespell.display.scene import Flash, Report, Scene, Shown

__all__ = ["Presenter", "Timing"]

_LONGEST_WAIT_S = 0.05
_QUIET_S = 1.0  # room for a probe of the refresh


class Presenter:
    """One thread loops on `step`. Any thread may call the rest.

    Each frame is prepared ahead, and the panel is flipped only when the picture changes.
    """

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._pacer = Pacer(panel)
        self._lock = threading.Lock()
        self._wanted = Scene()
        self._flashes: deque[Flash] = deque()
        self._reports: list[Report] = []
        self._timing = self._pacer.timing

        self._composed: Scene | None = None
        self._scene_unseen = False
        self._prepared: Lit = None
        self._offset_s: float | None = None  # when the flash that is lit should end
        self._next_onset_s = -math.inf
        self._awaited: Flash | None = None  # it came in time, so any lateness is the display's

    def show(self, scene: Scene) -> None:
        """The latest scene wins, and is on the screen no later than the next flash."""
        with self._lock:
            self._wanted = scene

    def queue(self, flash: Flash) -> None:
        with self._lock:
            self._flashes.append(flash)

    def cancel(self) -> None:
        """Drop the waiting flashes. One whose flip has begun is still shown and reported."""
        with self._lock:
            self._flashes.clear()

    def drain(self) -> list[Report]:
        with self._lock:
            reports, self._reports = self._reports, []
        return reports

    @property
    def timing(self) -> Timing:
        return self._timing

    def step(self) -> None:
        """Show one frame, or wait for up to 50 ms."""
        if inputs := self._panel.poll():
            with self._lock:
                self._reports += inputs
        if self._offset_s is None:
            self._step_dark()
        else:
            self._step_lit(self._offset_s)

    def _step_lit(self, offset_s: float) -> None:
        self._prepare(None)
        if self._reached(offset_s - self._pacer.lead_s):
            ended_s = self._pacer.flip(offset_s).time_s
            self._next_onset_s = max(self._next_onset_s, ended_s + self._pacer.period_s)
            self._offset_s = None
            self._timing = self._pacer.timing

    def _step_dark(self) -> None:
        with self._lock:
            scene, flash = self._wanted, self._flashes[0] if self._flashes else None
        start_s = math.inf
        if flash:
            start_s = max(flash.not_before_s, self._next_onset_s - self._pacer.lead_s)
            if start_s > self._panel.now():
                self._awaited = flash
        self._compose(scene)
        spare_s = start_s - self._panel.now()
        if self._pacer.wants_probe(quiet=spare_s > _QUIET_S):
            self._prepare(None)
            self._pacer.probe()
        elif self._scene_unseen and spare_s > 2 * self._pacer.period_s:
            self._prepare(None)
            self._pacer.flip()
        else:
            self._prepare(flash.cells if flash else None)
            if not (self._reached(start_s) and flash and self._take(flash)):
                return
            self._begin(flash)
        self._scene_unseen = False
        self._timing = self._pacer.timing

    def _begin(self, flash: Flash) -> None:
        on_beat = flash is self._awaited and (
            flash.not_before_s <= self._next_onset_s - self._pacer.lead_s
        )
        onset = self._pacer.flip(self._next_onset_s if on_beat else None)
        period_s = self._pacer.period_s
        duration_s = self._pacer.frames_in(flash.on_ms) * period_s
        self._offset_s = onset.time_s + duration_s
        self._next_onset_s = onset.time_s + self._pacer.frames_in(flash.soa_ms) * period_s
        with self._lock:
            self._reports.append(Shown(flash, onset.time_s, duration_s, onset.trusted))

    def _take(self, flash: Flash) -> bool:
        """False if the flash was cancelled while its frame was being prepared."""
        with self._lock:
            if waiting := bool(self._flashes) and self._flashes[0] is flash:
                self._flashes.popleft()
        return waiting

    def _compose(self, scene: Scene) -> None:
        if scene is not self._composed and scene != self._composed:
            self._prepare(None)
            self._panel.compose(scene)
            self._scene_unseen = True
        self._composed = scene

    def _prepare(self, cells: Lit) -> None:
        if cells != self._prepared:
            self._panel.light(cells)
            self._prepared = cells

    def _reached(self, time_s: float) -> bool:
        """Whether the time has come. If not, wait some of the way."""
        if (wait_s := time_s - self._panel.now()) > 0:
            self._panel.sleep(min(wait_s, _LONGEST_WAIT_S))
        return wait_s <= 0
