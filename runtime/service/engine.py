"""The decoding loop's one step: devices into the speller, and its outputs to where they belong."""

import logging
import threading
from dataclasses import dataclass, replace
from typing import Protocol

from facespell.display.presenter import Presenter
from facespell.display.scene import Button, Closed, Flash, Scene, Shown
from facespell.firmware_bridge.amplifiers.signal import AmplifierStatus, Block
from facespell.firmware_bridge.links.entries import Call, Edit, Finish, Say
from facespell.firmware_bridge.links.hub import Hub
from facespell.firmware_bridge.links.outbox import Outbox
from facespell.runtime.decoding.jobs import Adapt, Calibrate, Job, Trained
from facespell.runtime.recordings.recorder import Recorder
from facespell.runtime.service.keeper import Keeper
from facespell.runtime.service.place import Place
from facespell.runtime.speller import outputs
from facespell.runtime.speller.speller import Speller

_log = logging.getLogger(__name__)


class Amplifier(Protocol):
    @property
    def status(self) -> AmplifierStatus: ...

    def drain(self) -> list[Block]: ...


class Trains(Protocol):
    def submit(self, job: Job) -> None: ...

    def poll(self) -> Trained | None: ...


class Markers(Protocol):
    def push(self, label: str, time_s: float) -> None: ...


@dataclass(frozen=True)
class Devices:
    amplifier: Amplifier
    presenter: Presenter
    trainer: Trains
    markers: Markers | None = None


@dataclass(eq=False)
class Engine:
    """Hold `lock` to touch the speller from another thread."""

    speller: Speller
    devices: Devices
    outbox: Outbox
    hub: Hub
    keeper: Keeper
    recorder: Recorder | None
    settings_notice: str = ""
    model_notice: str = ""

    def __post_init__(self) -> None:
        self.lock = threading.RLock()
        self.steps = 0
        self.closed = False  # the window was
        self.scene = Scene()
        self._mode = self.speller.mode

    def step(self, now_s: float) -> None:
        with self.lock:
            self._take_inputs()
            if predictor := self.keeper.changed_predictor(now_s):
                self.speller.bedside.new_predictor = predictor
            self.speller.tick(now_s)
            pending = self.speller.drain()
            for output in pending:
                self._carry_out(output)
            self.keeper.place = Place(self.speller.bedside.keyboard.asleep, self.speller.paused)
            self.keeper.save(now_s)
            # Only now: text is on disk before it shows as typed.
            self._show()
            self._flash(pending)
        self.steps += 1

    def _take_inputs(self) -> None:
        for report in self.devices.presenter.drain():
            match report:
                case Shown():
                    self.speller.shown(report)
                    cells = ",".join(map(str, sorted(report.flash.cells)))
                    self._mark(f"flash {cells}", report.onset_s)
                case Button():
                    self.speller.press(report)
                case Closed():
                    self.closed = True
        for block in self.devices.amplifier.drain():
            self.speller.feed(block)
        if trained := self.devices.trainer.poll():
            self.speller.trained(trained)

    def _carry_out(self, output: outputs.Output) -> None:
        match output:
            case Edit() | Finish() | Say() | Call():
                self.outbox.append(output)
            case outputs.Learned(text):
                self.keeper.unsaved_texts.append(text)
            case Calibrate() | Adapt():
                self.devices.trainer.submit(output)
            case outputs.Adopted(model):
                self.keeper.unsaved_models.append(model)
                self.model_notice = ""
            case outputs.SelectionEnded(chosen=int(cell)):
                self._mark(f"choice {cell}", self.speller.bedside.now_s)
        if self.recorder:
            self._record(self.recorder, output)

    def _record(self, recorder: Recorder, output: outputs.Output) -> None:
        match output:
            case outputs.RecordingBegins(montage, calibration):
                recorder.begin(
                    montage, preset=self.speller.bedside.preset.name, calibration=calibration
                )
            case Block():
                recorder.samples(output.eeg_uv, output.after_gap)
            case outputs.SelectionEnded(selection, chosen, symbols):
                recorder.selection(selection, chosen=chosen, symbols=symbols)
            case outputs.RecordingEnds():
                recorder.end()

    def _flash(self, pending: list[outputs.Output]) -> None:
        for output in pending:
            if isinstance(output, Flash):
                self.devices.presenter.queue(output)
            elif isinstance(output, outputs.StopFlashing):
                self.devices.presenter.cancel()

    def _show(self) -> None:
        if (mode := self.speller.mode) and mode != self._mode:
            self._mode = mode
            _log.info("Now %s.", mode)
            self.hub.announce(mode)
            if mode in ("calibrating", "spelling", "copying"):
                _log.info("Display %s.", self.devices.presenter.timing)
        scene = self.speller.scene
        notices = tuple(filter(None, self._notices(scene)))
        self.scene = replace(scene, sent=self.outbox.last_sent, notices=notices)
        self.devices.presenter.show(self.scene)

    def _notices(self, scene: Scene) -> list[str]:
        """The most urgent first."""
        links = [
            f"Text is waiting for {link.name}. {link.problem}" if link.waiting else link.problem
            for link in self.hub.status
            if link.problem
        ]
        disk = self.outbox.problem or self.keeper.problem
        return [
            self.devices.amplifier.status.problem,
            self.hub.alarm_problem,
            self.hub.pairing,
            self.settings_notice,
            disk or (self.recorder.problem if self.recorder else ""),
            *links,
            *scene.notices,
            self.model_notice,
        ]

    def _mark(self, label: str, time_s: float) -> None:
        if self.devices.markers:
            self.devices.markers.push(label, time_s + self.speller.bedside.options.latency_s)
