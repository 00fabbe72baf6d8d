"""Replaying a recording through the objects that decide live. Targets are never looked at."""

from collections.abc import Sequence
from dataclasses import dataclass

from facespell.runtime.decoding.evidence import Evidence
from facespell.runtime.decoding.examples import epochs_of, flashes_per_trial, lit_matrix
from facespell.runtime.decoding.model import Model
from facespell.runtime.decoding.preparation import arranged_like
from facespell.runtime.decoding.stopping import Decision, StopRule
from facespell.runtime.recordings.recording import Recording


@dataclass(frozen=True)
class Replayed:
    evidence: tuple[Evidence | None, ...]  # of every flash, also those after the decision
    decision: Decision


def replay(recording: Recording, model: Model, rule: StopRule) -> list[Replayed]:
    """One result a selection. The rule carries its attention from each to the next."""
    recording = arranged_like(recording, model.montage)
    model.require_fit(recording.montage)
    cut = epochs_of(recording, model.features, model.mains_hz)
    results = []
    for selection, epochs in zip(recording.selections, cut, strict=True):
        evidence = tuple(map(model.judge, epochs))
        cells = [flash.cells for flash in selection.flashes]
        results.append(Replayed(evidence, decide(rule, cells, evidence, recording.cell_count)))
    return results


def decide(
    rule: StopRule,
    cells: Sequence[frozenset[int]],
    evidence: Sequence[Evidence | None],
    cell_count: int,
) -> Decision:
    """One selection, with every cell as likely as the next."""
    rule.begin(cell_count, flashes_per_trial(lit_matrix(cells, cell_count)))
    for group, each in zip(cells, evidence, strict=True):
        if decision := rule.add(group, each):
            return decision
    return rule.finish()
