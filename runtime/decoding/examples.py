"""Selections whose target is known, cut into epochs to learn from."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from facespell.runtime.decoding.arrays import Mask
from facespell.runtime.decoding.epochs import Epoch, Epocher
from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.adaptive import AdaptiveSchedule
from facespell.runtime.paradigms.preset import Features
from facespell.runtime.recordings.recording import Recording


@dataclass(frozen=True, eq=False)
class Example:
    epochs: tuple[Epoch, ...]
    cells: tuple[frozenset[int], ...]  # lit by each epoch's flash
    target: int
    cell_count: int

    @property
    def is_target(self) -> Mask:
        return np.array([self.target in lit for lit in self.cells], np.bool_)


def epochs_of(recording: Recording, features: Features, mains_hz: int) -> list[tuple[Epoch, ...]]:
    """Each selection's epochs, one a flash, exactly as the live speller would have cut them."""
    try:
        epocher = Epocher(features, recording.montage, mains_hz)
    except UserError as error:
        remedy = f"Export {recording.name} at another rate, or with fewer channels."
        raise UserError(f"{error} {remedy}") from None
    onsets = [flash.sample for selection in recording.selections for flash in selection.flashes]
    for tag in sorted(range(len(onsets)), key=onsets.__getitem__):
        epocher.mark(tag, onsets[tag])
    epochs: list[Epoch] = []
    for start, end in pairwise(sorted({0, *recording.boundaries, len(recording.eeg_uv)})):
        epochs += epocher.push(recording.eeg_uv[start:end], after_gap=start > 0)
    in_order = iter(sorted(epochs + epocher.flush(), key=lambda epoch: epoch.tag))
    return [tuple(next(in_order) for _ in each.flashes) for each in recording.selections]


def examples_of(recording: Recording, features: Features, mains_hz: int = 50) -> list[Example]:
    """The selections in which the person attended a known cell."""
    cut = zip(recording.selections, epochs_of(recording, features, mains_hz), strict=True)
    return [
        Example(epochs, tuple(f.cells for f in each.flashes), each.target, recording.cell_count)
        for each, epochs in cut
        if isinstance(each.target, int)
    ]


def lit_matrix(cells: Sequence[frozenset[int]], cell_count: int) -> Mask:
    """(flashes, cells): which flash lit which cell."""
    lit = np.zeros((len(cells), cell_count), np.bool_)
    for row, group in zip(lit, cells, strict=True):
        row[list(group)] = True
    return lit


def flashes_per_trial(lit: Mask) -> int:
    """The fewest opening flashes that light all cells equally often and tell them all apart."""
    lit = lit[:, lit.any(axis=0)]
    if lit.size and lit.any(axis=1).all():
        times = lit.cumsum(axis=0)
        for last in np.flatnonzero(times.min(axis=1) == times.max(axis=1)):
            if len({code.tobytes() for code in lit[: last + 1].T}) == lit.shape[1]:
                return int(last) + 1
    return AdaptiveSchedule.flashes_per_trial
