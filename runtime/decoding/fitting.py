"""Fitting either classifier, and scoring every epoch by a fit that left its selection out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from facespell.runtime.decoding.arrays import Floats, Mask
from facespell.runtime.decoding.blda import fit_blda
from facespell.runtime.decoding.discriminant import Discriminant
from facespell.runtime.decoding.lessons import Lesson, folds_of, labels_of
from facespell.runtime.decoding.toeplitz import Moments, fit_toeplitz, moments_of

TOEPLITZ_FOLDS = 10
_BLDA_FOLDS = 5  # each costs an eigendecomposition


@dataclass(frozen=True, eq=False)
class Fit:
    discriminant: Discriminant
    left_out: Floats  # a score for each epoch of the lessons
    moments: Moments | None = None


def scores_of(discriminant: Discriminant, lessons: Sequence[Lesson]) -> Floats:
    return np.concatenate([discriminant.scores(lesson.epochs_uv) for lesson in lessons])


def cross_toeplitz(lessons: Sequence[Lesson], used: Mask, earlier: Moments | None = None) -> Fit:
    """`earlier` is what has been learnt before, and joins every fold."""
    folds = [lessons[fold] for fold in folds_of(lessons, TOEPLITZ_FOLDS)]
    parts = [_moments(fold) for fold in folds]
    total = sum(parts[1:], parts[0] + earlier if earlier else parts[0])
    left_out = [
        scores_of(fit_toeplitz(total + part * -1, used), fold)
        for fold, part in zip(folds, parts, strict=True)
    ]
    return Fit(fit_toeplitz(total, used), np.concatenate(left_out), total)


def cross_blda(lessons: Sequence[Lesson], used: Mask) -> Fit:
    left_out = [
        scores_of(_blda([*lessons[: fold.start], *lessons[fold.stop :]], used), lessons[fold])
        for fold in folds_of(lessons, _BLDA_FOLDS)
    ]
    return Fit(_blda(lessons, used), np.concatenate(left_out))


def _moments(lessons: Sequence[Lesson]) -> Moments:
    """A loud epoch is scaled down to the usual noise, so that artefacts teach little."""
    each = (moments_of(x.epochs_uv, x.is_target, 1 / x.noise.clip(1)) for x in lessons)
    return sum(each, next(each))


def _blda(lessons: Sequence[Lesson], used: Mask) -> Discriminant:
    is_target = labels_of(lessons)
    features = (lesson.epochs_uv[..., used].reshape(len(lesson.counts), -1) for lesson in lessons)
    weights = np.zeros(lessons[0].counts[0].shape)
    weights[:, used] = fit_blda(np.concatenate(list(features)), is_target).reshape(len(weights), -1)
    means_uv = _moments(lessons).means
    scores = scores_of(Discriminant.between(means_uv, weights), lessons)
    # With more features than epochs the fit can be exact, which leaves only the overall spread.
    spread = max(scores[~is_target].std(), scores.std() / 4)
    return Discriminant.between(means_uv, weights / spread)
