"""The training that the speller asks for while it runs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.runtime.decoding.adaptation import adapt
from facespell.runtime.decoding.assessment import area_under_curve, shows_response
from facespell.runtime.decoding.examples import Example
from facespell.runtime.decoding.model import Model, montage_difference
from facespell.runtime.decoding.training import train
from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.preset import Preset

_MATURE = 0.75
_FEWEST_TARGETS = 70  # with fewer, the separation is uncertain by more than a tenth or so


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
        targets = sum(int(example.is_target.sum()) for example in self.examples)
        enough = found.verdict == "good" and found.maturity > _MATURE and targets >= _FEWEST_TARGETS
        if self.current and _outscores(self.current, model, self.examples):
            message = "The earlier calibration did better on these letters, and is kept."
            return Trained(None, enough, message)
        return Trained(None if found.verdict == "none" else model, enough, found.sentence)


@dataclass(frozen=True)
class Adapt:
    model: Model
    examples: Sequence[Example]

    def run(self) -> Trained:
        if model := adapt(self.model, self.examples):
            return Trained(model, True, "The model has learnt from the latest typing.")
        return Trained(None, False, "The latest typing did not improve the model, which is kept.")


Job = Calibrate | Adapt


def attempt(job: Job) -> Trained:
    """Run it. A refusal, such as for want of clean signal, comes back as the carer's message."""
    try:
        return job.run()
    except UserError as error:
        return Trained(None, False, str(error))


def _outscores(old: Model, new: Model, examples: Sequence[Example]) -> bool:
    """Whether `old` does better on the examples than `new`, trained on them, did when left out."""
    if old.features != new.features or montage_difference(old.montage, new.montage):
        return False
    judged = [old.judge(epoch) for example in examples for epoch in example.epochs]
    scores = np.array([evidence.score if evidence else 0.0 for evidence in judged])
    is_target = np.concatenate([example.is_target for example in examples])
    better = area_under_curve(scores, is_target) > new.assessment.auc
    return better and shows_response(scores, is_target)
