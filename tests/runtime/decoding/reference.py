"""The real recordings, and the method by which a decoder is measured on them."""

import math
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np

from facespell.runtime.decoding.adaptation import adapt
from facespell.runtime.decoding.examples import Example, epochs_of, examples_of
from facespell.runtime.decoding.replay import replay
from facespell.runtime.decoding.stopping import make_rule
from facespell.runtime.decoding.tally import Tally
from facespell.runtime.decoding.training import train
from facespell.runtime.paradigms.preset import load_preset
from facespell.runtime.recordings.read import read_recording
from tests.support import shared

PAUSE_S = 2.5


def run_name(subject, run, day=1):
    return (
        f"sub-{subject:02}_ses-{day}_task-{'menu' if subject < 5 else 'matrix'}_run-{run}_eeg.bdf"
    )


def _both_ways(*days):
    return [(run_name(s, run, day), run_name(s, 3 - run, day)) for s, day in days for run in (1, 2)]


PAIRS = {  # train on the first, test on the second
    "matrix": _both_ways((5, 1), (6, 1), (7, 1)),
    "menu": _both_ways((1, 1), (1, 2), (1, 3), (2, 1), (3, 1), (4, 1)),
    "bci2000": [("eeg3_1.dat", "eeg3_2.dat"), ("eeg3_2.dat", "eeg3_1.dat")],
}


def path_of(name):
    return shared(f"recordings/{name}")


@cache
def recording(name):
    return read_recording(path_of(name))


def examples(name, preset="everyday"):
    return examples_of(recording(name), load_preset(preset).features)


def trained_on(source, preset="everyday"):
    preset = load_preset(preset)
    return train(examples_of(source, preset.features), preset, source.montage, 50)


@cache
def model(name, preset="everyday"):
    return trained_on(recording(name), preset)


def blind_replay(test, trained, **stop):
    hidden = replace(test, selections=tuple(replace(s, target=None) for s in test.selections))
    return replay(hidden, trained, make_rule(replace(trained.stop, **stop)))


def measure(runs):
    """From (recording, its replay) for each test run."""
    aucs, rates, counts, idle_min = [], [], Counter(), 0
    for test, results in runs:
        (tally := Tally()).add(test.selections, results)
        minutes = Counter()
        for selection, result in zip(test.selections, results, strict=True):
            soa_s = np.median(np.diff([f.sample for f in selection.flashes])) / test.montage.rate_hz
            minutes[selection.target == "idle"] += (result.decision.flashes * soa_s + PAUSE_S) / 60
        aucs.append(tally.auc or 0.5)
        rates.append(
            max(0, tally.right - tally.wrong) * math.log2(test.cell_count) / minutes[False]
        )
        counts.update(right=tally.right, wrong=tally.wrong, none=tally.none, false=tally.false)
        idle_min += minutes[True]
    return {
        "auc": float(np.mean(aucs)),
        **counts,
        "net_bits_per_min": float(np.mean(rates)),
        "wrong_of_choices": counts["wrong"] / max(1, counts["right"] + counts["wrong"]),
        "false_per_min": float(counts["false"] / idle_min) if idle_min else None,
    }


def measure_pairs(pairs, preset="everyday", spoil=lambda test: test, **stop):
    tests = ((spoil(recording(test)), model(source, preset)) for source, test in pairs)
    return measure((test, blind_replay(test, trained, **stop)) for test, trained in tests)


def three_days(first_run):
    """Calibrate on one run of sub-01's first day; then each run is tested, and afterwards learnt.

    It is learnt as it would be live: whatever was chosen counts as wanted, and the flashes after
    a decision never happened.
    """
    frozen = learning = model(run_name(1, first_run))
    names = [run_name(1, 3 - first_run), *(run_name(1, r, day) for day in (2, 3) for r in (1, 2))]
    runs = {"frozen": [], "learning": []}
    for test in map(recording, names):
        runs["frozen"].append((test, blind_replay(test, frozen)))
        runs["learning"].append((test, results := blind_replay(test, learning)))
        learning = adapt(learning, _as_chosen(test, learning, results)) or learning
    return runs


def _as_chosen(test, trained, results):
    cut = epochs_of(test, trained.features, trained.mains_hz)
    return [
        Example(
            epochs[: decision.flashes],
            tuple(flash.cells for flash in selection.flashes[: decision.flashes]),
            decision.cell,
            test.cell_count,
        )
        for selection, epochs, result in zip(test.selections, cut, results, strict=True)
        if (decision := result.decision).cell is not None
    ]


def with_shuffled_flashes(source, rng):
    """Within each selection, the groups are dealt again among the onsets."""

    def shuffled(flashes):
        order = rng.permutation(len(flashes))
        return tuple(
            replace(f, cells=flashes[i].cells) for f, i in zip(flashes, order, strict=True)
        )

    selections = tuple(replace(s, flashes=shuffled(s.flashes)) for s in source.selections)
    return replace(source, selections=selections)


def with_wrong_targets(source, rng):
    def other(target):
        return int(target + rng.integers(1, source.cell_count)) % source.cell_count

    selections = tuple(
        replace(s, target=other(s.target)) for s in source.selections if s.target != "idle"
    )
    return replace(source, selections=selections)
