"""What a recording ten times as long costs to read and train on, or to evaluate (simulated EEG)."""

import os
import random
import subprocess
import tempfile
import time
from itertools import product
from pathlib import Path

import numpy as np

from facespell.runtime.keyboard.layout import load_layout
from facespell.runtime.paradigms.groups import fixed_groups
from facespell.runtime.recordings.recording import FlashEvent, Recording, Selection
from facespell.runtime.simulation.brain import MONTAGE, Brain
from tests.runtime.recordings.writing import write_recording
from tests.runtime.service.running import COMMAND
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


def in_this_process_s(words):
    began_s = time.process_time()
    assert facespell(*words).code == 0
    return time.process_time() - began_s


def whole_command_s(words):
    began_s = sum(os.times()[2:4])
    subprocess.run([*COMMAND, *words], check=True, capture_output=True)
    return sum(os.times()[2:4]) - began_s


def run(arguments):
    results = {}
    with tempfile.TemporaryDirectory() as folder:
        stems = [f"{folder}/{count}" for count in (SELECTIONS, 10 * SELECTIONS)]
        for stem, count in zip(stems, (SELECTIONS, 10 * SELECTIONS), strict=True):
            write_recording(Path(f"{stem}_eeg.bdf"), simulate(count))
        for command, clock in product(("train", "evaluate"), (whole_command_s, in_this_process_s)):
            jobs = [(command, f"{stem}_eeg.bdf", "--model", f"{stem}.model") for stem in stems]
            short_s, long_s = np.min([[clock(job) for job in jobs] for _ in range(3)], axis=0)
            times = {"short_s": short_s, "long_s": long_s, "ratio": long_s / short_s}
            results.setdefault(command, {})[clock.__name__.removesuffix("_s")] = times
    return results
