"""Learning on from selections that the person left standing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from facespell.runtime.decoding.arrays import Floats
from facespell.runtime.decoding.assessment import shows_response
from facespell.runtime.decoding.examples import Example
from facespell.runtime.decoding.fitting import cross_toeplitz, scores_of
from facespell.runtime.decoding.lessons import labels_of, lessons_of
from facespell.runtime.decoding.model import Model
from facespell.runtime.decoding.scale import fit_scale

_REMEMBERED_EPOCHS = 8000  # about half an hour of flashing; older ones fade
_REMEMBERED_TARGETS = 200  # for the scale, whose three numbers need far fewer
_TOLERANCE = 0.97  # the old model chose these selections, which flatters it


def adapt(model: Model, examples: Sequence[Example]) -> Model | None:
    """None if the examples look mislabelled, or if learning them does not help on them."""
    lessons = lessons_of(examples, model.screen, model.limits_uv, whole=True)
    if not (model.moments and lessons):
        return None
    is_target = labels_of(lessons)
    before = scores_of(model.discriminant, lessons)
    if not shows_response(before, is_target):
        return None
    fading = min(1, _REMEMBERED_EPOCHS / model.moments.counts.sum())
    fit = cross_toeplitz(lessons, model.screen.used, model.moments * fading)
    echo = replace(model.scale.echo, shares=fit.discriminant.echo)

    def separation(scores: Floats) -> float:
        return fit_scale(scores, lessons, echo).separation

    # Against the calibrated model too, so that small steps cannot add up to a slide.
    calibrated = model.calibrated or model.discriminant
    rivals = separation(before), separation(scores_of(calibrated, lessons))
    if separation(fit.left_out) < _TOLERANCE * max(rivals):
        return None
    new, old = np.count_nonzero(is_target), min(model.moments.counts[1], _REMEMBERED_TARGETS)
    scale = model.scale.towards(fit_scale(fit.left_out, lessons, echo), float(new / (new + old)))
    return replace(
        model,
        discriminant=fit.discriminant,
        scale=scale,
        moments=fit.moments,
        calibrated=calibrated,
    )
