"""What a recording ten times as long costs to read and train on, or to evaluate (simulated EEG)."""

import random
import tempfile
import time
from pathlib import Path

import numpy as np

from facespell.runtime.keyboard.layout import load_layout
from facespell.runtime.paradigms.groups import fixed_groups
from facespell.runtime.recordings.bids import write_recording
from facespell.runtime.recordings.recording import FlashEvent, Recording, Selection
from facespell.runtime.simulation.brain import MONTAGE, Brain
from tests.support import facespell

SELECTIONS = 15  # of 16 trials: the papers' calibration


def simulate(count):
    brain, rng, rate_hz = Brain(0, 0), random.Random(0), MONTAGE.rate_hz
    groups = fixed_groups("binomial", load_layout("matrix").grid) * 16
    length = round((len(groups) * 0.25 + 2.5) * rate_hz)
    selections, stretches = [], []
    for first in range(0, count * length, length):
        target, onsets = rng.randrange(36), first + rate_hz * (1 + 0.25 * np.arange(len(groups)))
        flashes = [
            FlashEvent(round(at), 0.1, cells) for at, cells in zip(onsets, groups, strict=True)
        ]
        for flash in flashes:
            brain.see(flash.sample / rate_hz, attended=target in flash.cells)
        selections.append(Selection(tuple(flashes), target))
        stretches.append(brain.eeg_uv(np.arange(first, first + length) / rate_hz))
    return Recording("simulated", MONTAGE, np.vstack(stretches), tuple(selections), 36)


def cpu_s(*words):
    times_s = []
    for _ in range(3):
        began_s = time.process_time()
        result = facespell(*words)
        assert result.code == 0, result.err
        times_s.append(time.process_time() - began_s)
    return min(times_s)


def run(arguments):
    results = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, count in (("short", SELECTIONS), ("long", 10 * SELECTIONS)):
            path, model = Path(folder, f"{name}_eeg.bdf"), Path(folder, f"{name}.model")
            write_recording(path, simulate(count))
            results[name] = {
                f"{command}_s": cpu_s(command, path, "--model", model)
                for command in ("train", "evaluate")
            }
    ratios = {key[:-2]: results["long"][key] / results["short"][key] for key in results["short"]}
    return results | {"long_vs_short": ratios}
