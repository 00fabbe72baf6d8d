"""Examples as the classifiers take them: screened, in arrays, and dealt into folds."""

from collections.abc import Iterator, Sequence, Sized
from dataclasses import dataclass

import numpy as np

from facespell.native import UV_PER_COUNT
from facespell.runtime.decoding.arrays import Counts, Floats, Mask
from facespell.runtime.decoding.examples import Example
from facespell.runtime.decoding.screen import Screen


@dataclass(frozen=True, eq=False)
class Lesson:
    """The epochs of one selection that are fit to learn from."""

    counts: tuple[Counts, ...]
    limits_uv: Floats  # (2, channels), for winsorizing
    is_target: Mask
    noise: Floats  # as in Inspection
    to_targets_s: Floats  # (epochs, target flashes): from each to each, rejected targets included

    @property
    def epochs_uv(self) -> Floats:
        """Made afresh each time, so that a long calibration is never in memory twice."""
        return np.asarray((np.array(self.counts) * UV_PER_COUNT).clip(*self.limits_uv))


def lessons_of(
    examples: Sequence[Example], screen: Screen, limits_uv: Floats, *, whole: bool
) -> list[Lesson]:
    """With `whole`, an epoch that has lost a channel is left out like a rejected one."""
    lessons = []
    for example in examples:
        noise = {
            index: inspection.noise
            for index, inspection in enumerate(map(screen.inspect, example.epochs))
            if inspection and not (whole and (inspection.kept != screen.used).any())
        }
        if kept := list(noise):
            is_target = example.is_target
            onsets_s = np.array([epoch.onset_s for epoch in example.epochs])
            counts = tuple(example.epochs[index].counts for index in kept)
            apart_s = onsets_s[kept, None] - onsets_s[is_target]
            levels = np.array(list(noise.values()))
            lessons.append(Lesson(counts, limits_uv, is_target[kept], levels, apart_s))
    return lessons


def labels_of(lessons: Sequence[Lesson]) -> Mask:
    return np.concatenate([lesson.is_target for lesson in lessons])


def folds_of(selections: Sized, most: int) -> Iterator[slice]:
    """Consecutive runs of whole selections. Epochs of one selection overlap, so none is split."""
    count = min(most, len(selections))
    for fold in range(count):
        yield slice(fold * len(selections) // count, (fold + 1) * len(selections) // count)
