"""The training that the speller asks for while it runs."""

from collections.abc import Sequence
from dataclasses import dataclass

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.runtime.decoding.examples import Example
from facespell.runtime.decoding.model import Model
from facespell.runtime.decoding.training import train
from facespell.runtime.paradigms.preset import Preset


@dataclass(frozen=True)
class Trained:
    model: Model | None  # None: keep the current one
    enough: bool  # a calibration may end here
    message: str  # for the carer


@dataclass(frozen=True)
class Calibrate:
    examples: Sequence[Example]
    preset: Preset
    montage: Montage
    mains_hz: int
    current: Model | None

    def run(self) -> Trained:
        model = train(self.examples, self.preset, self.montage, self.mains_hz)
        found = model.assessment
        enough = found.verdict == "good" and len(self.examples) >= 6
        return Trained(None if found.verdict == "none" else model, enough, found.sentence)


@dataclass(frozen=True)
class Adapt:
    model: Model
    examples: Sequence[Example]

    def run(self) -> Trained:
        return Trained(None, False, "")


Job = Calibrate | Adapt
