"""The decoders on real EEG: train on one run of a day, test on the other, both ways round.

The test run's targets are hidden. A selection takes its flashes and 2.5 s of pause.
"""

import random
import sys
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from scipy import signal
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from facespell.runtime.decoding.evidence import Evidence
from facespell.runtime.decoding.examples import flashes_per_trial, lit_matrix
from facespell.runtime.decoding.jobs import Calibrate
from facespell.runtime.decoding.replay import Replayed, decide
from facespell.runtime.decoding.stopping import make_rule
from facespell.runtime.paradigms.preset import load_preset
from tests.runtime.decoding import idling, reference
from tests.runtime.decoding.artefacts import ARTEFACTS, cyton_uv, flat
from tests.runtime.decoding.reference import PAIRS, measure, measure_pairs, model, recording

BOTH_TASKS = PAIRS["matrix"] + PAIRS["menu"]


def configure(parser):
    parser.add_argument("--also", nargs="+", default=[], choices=[*STUDIES, "all"], metavar="STUDY")
    parser.epilog = f"Studies: {', '.join(STUDIES)}, or all."


def run(arguments):
    results = {}
    for task, pairs in PAIRS.items():
        print(f"Decoding {task}", file=sys.stderr)
        results[task] = {
            "everyday": measure_pairs(pairs),
            "papers": measure_pairs(pairs, "red-face"),
            "pyriemann": measure(riemann_replay(*map(recording, pair)) for pair in pairs),
        }
    for name, study in STUDIES.items():
        if {name, "all"} & set(arguments.also):
            print(f"Studying {name}", file=sys.stderr)
            results[name] = study()
    return results


def riemann_pipeline(estimator="lwf"):
    return make_pipeline(
        XdawnCovariances(nfilter=4, estimator=estimator, xdawn_estimator=estimator),
        TangentSpace(),
        LogisticRegression(max_iter=1000),
    )


def riemann_epochs(source):
    """For each selection, (flashes, channels, samples): causally 1–20 Hz, 0–800 ms, at 64 Hz."""
    rate_hz = source.montage.rate_hz
    sos = signal.butter(3, [1, 20], "band", fs=rate_hz, output="sos")
    steady = signal.sosfilt_zi(sos)[:, :, None]
    parts = [part for part in np.split(source.eeg_uv, source.boundaries) if len(part)]
    eeg_uv = np.vstack([signal.sosfilt(sos, p, axis=0, zi=steady * p[0])[0] for p in parts])
    offsets = np.arange(0, round(0.8 * rate_hz), round(rate_hz / 64))
    return [
        np.array([eeg_uv.take(f.sample + offsets, axis=0, mode="clip").T for f in each.flashes])
        for each in source.selections
    ]


def riemann_replay(source, test):
    cut = zip(source.selections, riemann_epochs(source), strict=True)
    attended = [(each, epochs) for each, epochs in cut if each.target != "idle"]
    labels = [each.target in flash.cells for each, _ in attended for flash in each.flashes]
    pipeline = riemann_pipeline().fit(np.vstack([epochs for _, epochs in attended]), labels)
    rule, results = make_rule(load_preset("red-face").stop), []
    for each, epochs in zip(test.selections, riemann_epochs(test), strict=True):
        evidence = [Evidence(score, 1) for score in pipeline.decision_function(epochs)]
        cells = [flash.cells for flash in each.flashes]
        results.append(Replayed(evidence, decide(rule, cells, evidence, test.cell_count)))
    return test, results


def paces():
    return {
        pace: {task: measure_pairs(PAIRS[task], pace=pace) for task in ("matrix", "menu")}
        for pace in ("careful", "fast")
    }


def confidence():
    """Stated against observed, starting afresh at every trial of every attended selection."""
    results = {}
    for task in ("matrix", "menu"):
        runs = [(recording(test), model(source)) for source, test in PAIRS[task]]
        replays = [(test, m.stop, reference.blind_replay(test, m)) for test, m in runs]
        for pace in ("careful", "balanced", "fast"):
            choices = chain.from_iterable(_restarts(*each, pace) for each in replays)
            stated, right = np.transpose(list(choices))
            results[f"{task}_{pace}"] = {
                "choices": len(right),
                "stated": stated.mean(),
                "observed": right.mean(),
            }
    return results


def _restarts(test, stop, results, pace):
    for selection, result in zip(test.selections, results, strict=True):
        if selection.target == "idle":
            continue
        cells = [flash.cells for flash in selection.flashes]
        for start in range(0, len(cells), flashes_per_trial(lit_matrix(cells, test.cell_count))):
            (rule := make_rule(replace(stop, pace=pace))).rouse()
            decision = decide(rule, cells[start:], result.evidence[start:], test.cell_count)
            if decision.cell is not None:
                yield decision.confidence, decision.cell == selection.target


def artefacts():
    results = {"clean": measure_pairs(BOTH_TASKS)}
    results |= {name: measure_pairs(BOTH_TASKS, spoil=spoil) for name, spoil in ARTEFACTS.items()}
    aucs = [measure_pairs(BOTH_TASKS, spoil=partial(flat, channels=[c]))["auc"] for c in range(8)]
    return results | {"auc_with_one_channel_flat": {"mean": np.mean(aucs), "worst": min(aucs)}}


def learning():
    both = [reference.three_days(first_run) for first_run in (1, 2)]
    return {kind: measure(both[0][kind] + both[1][kind]) for kind in both[0]}


def idle():
    """Each menu model on its own person's idle EEG, and on a stranger's with artefacts."""
    results = {}
    likely_key = [0.9, *[0.1 / 44] * 44]
    for kind in ("own_eeg", "strange_eeg"):
        wakes = letters = likely_after_typing = any_after_typing = 0
        for source, test in PAIRS["menu"][::2]:
            trained, rng = model(source), random.Random(0)
            own = idling.idle_stretches(recording(test))
            evidence = idling.evidence_at_random(
                own if kind == "own_eeg" else [cyton_uv()], trained
            )
            choices = partial(idling.choices_while_idle, evidence=evidence)
            wakes += len(choices(make_rule(trained.stop), [1], hours=8, guarded=frozenset({0})))
            letters += len(choices(rule := make_rule(trained.stop), likely_key, hours=1))
            for _ in range(50):
                rule.rouse()
                cell = idling.select(rule, likely_key, lambda _, e=evidence: next(e), rng).cell
                likely_after_typing += cell == 0
                any_after_typing += cell is not None
        results[kind] = {
            "guarded_choices_in_6_nights": wakes,
            "letters_in_6_hours_awake": letters,
            "letters_in_300_first_pauses": any_after_typing,
            "of_them_the_likely_key": likely_after_typing,
        }
    return results


def calibration():
    rng, preset = np.random.default_rng(0), load_preset("everyday")
    results = {}
    for spoil in (reference.with_shuffled_flashes, reference.with_wrong_targets):
        models = [reference.trained_on(spoil(recording(s), rng)) for s, _ in BOTH_TASKS * 10]
        found = sum(each.assessment.verdict != "none" for each in models)
        results[spoil.__name__] = {"calibrations": len(models), "response_found": found}
    ends, errors = [], []
    for source, test in BOTH_TASKS:
        examples, montage = reference.examples(source), recording(source).montage
        jobs = (
            Calibrate(examples[:n], preset, montage, 50, None) for n in range(3, len(examples) + 1)
        )
        ends += [next((len(job.examples) for job in jobs if job.run().enough), None)]
        seen = measure_pairs([(source, test)])
        accuracy = seen["right"] / (seen["right"] + seen["wrong"] + seen["none"])
        errors.append(abs(model(source).assessment.accuracy - accuracy))
    return results | {"enough_after_selections": ends, "forecast_mean_error": np.mean(errors)}


STUDIES = {
    study.__name__: study for study in (paces, confidence, artefacts, learning, idle, calibration)
}
