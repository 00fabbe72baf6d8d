"""What the speller asks of the world, beside showing its scene."""

from dataclasses import dataclass

from facespell.display.scene import Flash
from facespell.firmware_bridge.amplifiers.signal import Block, Montage
from facespell.firmware_bridge.links.entries import Entry
from facespell.runtime.decoding.jobs import Job
from facespell.runtime.decoding.model import Model
from facespell.runtime.recordings.recording import Selection


@dataclass(frozen=True)
class StopFlashing:
    """Drop the flash that is queued."""


@dataclass(frozen=True)
class Adopted:
    model: Model


@dataclass(frozen=True)
class Learned:
    text: str


@dataclass(frozen=True)
class RecordingBegins:
    """Each Block that follows belongs to the recording, and samples count from the first."""

    montage: Montage
    calibration: bool


@dataclass(frozen=True)
class RecordingEnds:
    pass


@dataclass(frozen=True)
class SelectionEnded:
    selection: Selection
    chosen: int | None
    symbols: tuple[str, ...]


ForRecorder = RecordingBegins | Block | SelectionEnded | RecordingEnds
Output = Flash | StopFlashing | Entry | Learned | Job | Adopted | ForRecorder
