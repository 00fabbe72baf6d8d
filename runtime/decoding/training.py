"""Learning a model from examples."""

from collections.abc import Sequence

import numpy as np

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.native import UV_PER_COUNT
from facespell.runtime.decoding.assessment import assess
from facespell.runtime.decoding.blda import fit_blda
from facespell.runtime.decoding.examples import Example
from facespell.runtime.decoding.model import Model
from facespell.runtime.decoding.screen import fit_screen, rms_uv
from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.preset import Preset


def train(examples: Sequence[Example], preset: Preset, montage: Montage, mains_hz: int) -> Model:
    if len(examples) < 2:
        raise UserError("Fewer than two selections have a target; record a calibration.")
    uv = np.array([e.counts for x in examples for e in x.epochs]) * UV_PER_COUNT
    dead = np.array([e.dead for x in examples for e in x.epochs])
    screen = fit_screen(rms_uv(uv), dead)
    keep = ~screen.lost(rms_uv(uv), dead).any(axis=1)
    labels = np.concatenate([x.is_target for x in examples])[keep]
    fold = np.repeat(np.arange(len(examples)) % 5, [len(x.epochs) for x in examples])[keep]
    if len(set(fold[labels])) < 2 or not screen.used.any():
        raise UserError("Too little of the signal is usable; check the electrodes.")
    percent = preset.features.clip_percent
    limits = np.percentile(uv[keep], [percent, 100 - percent], axis=(0, 1))
    flat = uv[keep].clip(*limits).reshape(len(labels), -1)
    scores = np.zeros(len(labels))
    for k in set(fold):
        scores[fold == k] = flat[fold == k] @ fit_blda(flat[fold != k], labels[fold != k])
    spread = scores[~labels].std()
    weights = fit_blda(flat, labels) / spread
    return Model(
        *(preset.name, montage, mains_hz, preset.features, preset.stop),
        *(assess(scores, labels), screen, weights.reshape(uv.shape[1:])),
        -float((flat[~labels] @ weights).mean()),
        limits,
        float((scores[labels].mean() - scores[~labels].mean()) / spread),
    )
