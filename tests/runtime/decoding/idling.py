"""Hours of flashing at a person who is not attending, with the live schedule and real idle EEG."""

import random
from dataclasses import replace
from itertools import count

import numpy as np

from facespell.display.scene import Grid, Key
from facespell.runtime.decoding.epochs import Epocher
from facespell.runtime.paradigms.preset import load_preset
from facespell.runtime.paradigms.schedule import make_schedule

FLASHING = load_preset("everyday").flashing
SOA_S = FLASHING.soa_ms / 1000
LATE = 3  # flashes are shown before the first is scored


def evidence_at_random(stretches_uv, trained, phases=8):
    """Endless evidence from the stretches in random order, each cut at several phases."""
    step = round(SOA_S * trained.montage.rate_hz)
    runs = []
    for eeg_uv in stretches_uv:
        for phase in range(0, step, step // phases):
            epocher = Epocher(trained.features, trained.montage)
            for onset in range(phase, len(eeg_uv), step):
                epocher.mark(0, onset)
            runs.append([trained.judge(epoch) for epoch in epocher.push(eeg_uv)])
    rng, clock_s = random.Random(0), count(0, SOA_S)
    while True:
        for evidence, onset_s in zip(rng.choice(runs), clock_s, strict=False):
            yield evidence and replace(evidence, onset_s=onset_s)


def idle_stretches(test):
    return [
        test.eeg_uv[each.flashes[0].sample : each.flashes[-1].sample + round(test.montage.rate_hz)]
        for each in test.selections
        if each.target == "idle"
    ]


def select(rule, prior, evidence_for, rng, guarded=frozenset()):
    """One selection as the speller runs it. `evidence_for(cells)` is asked once a flash."""
    grid = Grid(1, len(prior), tuple(Key("x", 0, column) for column in range(len(prior))))
    schedule = make_schedule(FLASHING, grid, rng)
    rule.begin(len(prior), schedule.flashes_per_trial, prior=np.array(prior), guarded=guarded)
    shown = []
    while True:
        shown.append(schedule.next_group(rule.posterior, len(shown)))
        if len(shown) > LATE:
            cells = shown.pop(0)
            if decision := rule.add(cells, evidence_for(cells)):
                return decision


def choices_while_idle(rule, prior, evidence, hours, guarded=frozenset()):
    rng, chosen, elapsed_s = random.Random(0), [], 0
    while elapsed_s < hours * 3600:
        decision = select(rule, prior, lambda _: next(evidence), rng, guarded)
        chosen += [] if decision.cell is None else [decision.cell]
        elapsed_s += decision.flashes * SOA_S + FLASHING.pause_s
    return chosen
