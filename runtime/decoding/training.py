"""Learning a model from a calibration."""

from collections.abc import Sequence

import numpy as np

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.native import UV_PER_COUNT
from facespell.runtime.decoding.arrays import Floats
from facespell.runtime.decoding.assessment import assess
from facespell.runtime.decoding.epochs import Epoch, window_of
from facespell.runtime.decoding.evidence import Echo
from facespell.runtime.decoding.examples import Example
from facespell.runtime.decoding.fitting import cross_blda, cross_toeplitz
from facespell.runtime.decoding.forecast import forecast_accuracy
from facespell.runtime.decoding.lessons import labels_of, lessons_of
from facespell.runtime.decoding.model import Model
from facespell.runtime.decoding.scale import fit_scale
from facespell.runtime.decoding.screen import fit_screen
from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.preset import Preset

_FEWEST_TARGETS = 8


def train(examples: Sequence[Example], preset: Preset, montage: Montage, mains_hz: int) -> Model:
    """A model even if no response was found: its assessment says so."""
    examples = [example for example in examples if 0 < example.is_target.sum() < len(example.cells)]
    if len(examples) < 2:
        raise UserError(
            f"Training needs two selections with known targets, and has {len(examples)}; "
            "use a recording of a calibration."
        )
    features, papers = preset.features, preset.features.classifier == "blda"
    epochs = [epoch for example in examples for epoch in example.epochs]
    screen = fit_screen(epochs)
    limits_uv = _limits_uv(epochs, features.clip_percent)
    lessons = lessons_of(examples, screen, limits_uv, whole=not papers)
    lessons = [each for each in lessons if each.is_target.any() and not each.is_target.all()]
    if len(lessons) < 2 or labels_of(lessons).sum() < _FEWEST_TARGETS:
        raise UserError(
            "Too few flashes of the targets have a clean signal; "
            "check the electrodes, and calibrate for longer."
        )
    fit = (cross_blda if papers else cross_toeplitz)(lessons, screen.used)
    step_s = window_of(features, montage.rate_hz).step / montage.rate_hz
    scale = fit_scale(fit.left_out, lessons, Echo(step_s, fit.discriminant.echo))
    accuracy = forecast_accuracy(scale.separation, examples, preset.stop)
    return Model(
        preset=preset.name,
        montage=Montage(float(montage.rate_hz), montage.channels),
        mains_hz=int(mains_hz),
        features=features,
        stop=preset.stop,
        assessment=assess(fit.left_out, labels_of(lessons), accuracy, fit.discriminant.separation),
        screen=screen,
        limits_uv=limits_uv,
        discriminant=fit.discriminant,
        scale=scale,
        moments=fit.moments,
    )


def _limits_uv(epochs: Sequence[Epoch], percent: float) -> Floats:
    """(2, channels): each channel's percentile and its mirror."""
    if not percent:
        return np.outer([-np.inf, np.inf], np.ones(len(epochs[0].dead)))
    counts = np.concatenate([epoch.counts for epoch in epochs if epoch.usable])
    limits = [np.percentile(channel, [percent, 100 - percent]) for channel in counts.T]
    return np.asarray(np.transpose(limits) * UV_PER_COUNT)
