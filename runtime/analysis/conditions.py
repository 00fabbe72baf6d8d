"""Sort recordings by what the person saw, keeping only what the analysis needs of each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.runtime.analysis.erp import Erp
from facespell.runtime.decoding.examples import Example, examples_of
from facespell.runtime.decoding.model import montage_difference
from facespell.runtime.decoding.preparation import Repeats, arranged_like, mains_of
from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.preset import DEFAULT_PRESET, Preset, load_preset, preset_names
from facespell.runtime.recordings.read import read_recording
from facespell.runtime.recordings.recording import Recording

Progress = Callable[[str], None]

FEWEST_SELECTIONS = 3  # one to test, and two to learn from
_LOWEST_RATE_HZ = 100


@dataclass
class Condition:
    """All the recordings of one preset."""

    shown: str | None  # the preset that the recordings name
    pipeline: Preset  # whose features and classifier analyse them
    montage: Montage
    mains_hz: int
    erp: Erp
    recordings: list[str] = field(default_factory=list)
    examples: list[Example] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.shown or "unnamed preset"

    @property
    def soa_s(self) -> float:
        """The mean time from one onset to the next, leaving out interruptions."""
        steps_s = np.array(
            [b.onset_s - a.onset_s for each in self.examples for a, b in pairwise(each.epochs)]
        )
        return float(steps_s[steps_s <= 3 * np.median(steps_s)].mean())


def gather(
    paths: Sequence[Path], pipeline: Preset | None, progress: Progress
) -> tuple[list[Condition], list[str]]:
    """The conditions that can be analysed, and a note on whatever was left out."""
    conditions: dict[str | None, Condition] = {}
    repeats, notes, untargeted = Repeats(), [], []
    for number, path in enumerate(paths, 1):
        progress(f"Reading {path.name} ({number} of {len(paths)})")
        recording, note = repeats.leave_out(_attended(read_recording(path)), path.name)
        if note:
            notes.append(note)
        if recording.selections:
            _add(conditions, recording, pipeline, path)
        elif not note:
            untargeted.append(path.name)
    if untargeted:
        which = untargeted[0] + (f" and {len(untargeted) - 1} more" if untargeted[1:] else "")
        notes.append(f"Left out, since the attended cells are not known: {which}.")
    enough = [each for each in conditions.values() if len(each.examples) >= FEWEST_SELECTIONS]
    if not enough:
        raise UserError(
            f"A report needs at least {FEWEST_SELECTIONS} selections whose target is known, made "
            "with one preset; name recordings of calibration or copy spelling."
        )
    too_few = [each.name for each in conditions.values() if len(each.examples) < FEWEST_SELECTIONS]
    return enough, notes + [f"{name} was left out: it has too few selections." for name in too_few]


def _attended(recording: Recording) -> Recording:
    """Only the selections with flashes of both kinds."""
    selections = tuple(
        each
        for each in recording.selections
        if len({each.target in flash.cells for flash in each.flashes}) == 2
    )
    return replace(recording, selections=selections)


def _add(
    conditions: dict[str | None, Condition],
    recording: Recording,
    pipeline: Preset | None,
    path: Path,
) -> None:
    if recording.montage.rate_hz < _LOWEST_RATE_HZ:
        raise UserError(f"{path} is sampled too slowly; export it at {_LOWEST_RATE_HZ} Hz or more.")
    if first := next(iter(conditions.values()), None):
        recording = arranged_like(recording, first.montage)
        if montage_difference(first.montage, recording.montage):
            raise UserError(
                f"{path} has other channels or another rate than {first.recordings[0]}; "
                "make a report for each."
            )
    shown, montage = recording.preset, recording.montage
    if shown not in conditions:
        pipeline = pipeline or load_preset(shown if shown in preset_names() else DEFAULT_PRESET)
        erp = Erp(montage.rate_hz, montage.channels)
        conditions[shown] = Condition(shown, pipeline, montage, mains_of(recording), erp)
    condition = conditions[shown]
    if condition.examples and condition.examples[0].cell_count != recording.cell_count:
        raise UserError(
            f"{path} has {recording.cell_count} cells, but {condition.recordings[0]} has "
            f"{condition.examples[0].cell_count}; make a report for each."
        )
    condition.recordings.append(recording.name)
    condition.examples += examples_of(recording, condition.pipeline.features, condition.mains_hz)
    condition.erp.add(recording, condition.mains_hz)
