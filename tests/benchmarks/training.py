"""Training the `everyday` model beside pyRiemann's xDAWN and tangent space, with as many folds.

2,880 simulated epochs of 16 channels at 256 Hz: the papers' calibration. Both start from epochs
already cut, the very same ones, and both end with left-out scores and a model of all the data.
Times are CPU seconds. Memory is the peak of a whole `facespell train` process, reading included.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from sklearn.model_selection import GroupKFold, cross_val_predict

from facespell.native import UV_PER_COUNT
from facespell.runtime.decoding.assessment import area_under_curve
from facespell.runtime.decoding.examples import examples_of
from facespell.runtime.decoding.fitting import TOEPLITZ_FOLDS
from facespell.runtime.decoding.training import train
from facespell.runtime.paradigms.preset import load_preset
from tests.benchmarks.decoding import riemann_pipeline
from tests.runtime.decoding.synthetic import simulated
from tests.runtime.recordings.writing import write_recording

# The process reports its own peak: what the kernel tells a parent includes the parent's memory.
TRAIN_AND_REPORT = """
import sys, time
from pathlib import Path
from facespell.runtime.cli.main import main
assert main(sys.argv[1:]) == 0
print(time.process_time(), Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
"""


def calibration(channels):
    shape = {"selections": 15, "trials": 16, "soa_s": 0.25, "shape": (6, 6)}
    return simulated(channels=channels, rate_hz=256, response_uv=4, **shape)


def run(arguments):
    source, preset = calibration(16), load_preset("everyday")
    examples = examples_of(source, preset.features)
    ours_s, model = min(
        (timed(train, examples, preset, source.montage, 50) for _ in range(3)), key=lambda t: t[0]
    )
    theirs_s, their_auc = timed(train_pyriemann, examples)
    epochs = [epoch for example in examples for epoch in example.epochs]
    whole = {
        f"{name}_{channels}_channels": whole_process(calibration(channels), name)
        for channels in (16, 64)
        for name in ("everyday", "red-face")
    }
    return {
        "epochs": len(epochs),
        "folds": TOEPLITZ_FOLDS,
        "train_s": ours_s,
        "pyriemann_s": theirs_s,
        "train_vs_pyriemann": theirs_s / ours_s,
        "simulated_auc": {"everyday": model.assessment.auc, "pyriemann": their_auc},
        "judge_us": timed(lambda: [model.judge(epoch) for epoch in epochs])[0] / len(epochs) * 1e6,
        "peak_mb": whole["everyday_16_channels"]["peak_mb"],
        "whole_process": whole,
    }


def timed(function, *arguments):
    start_s = time.process_time()
    result = function(*arguments)
    return time.process_time() - start_s, result


def train_pyriemann(examples):
    epochs_uv = np.array([e.counts.T for each in examples for e in each.epochs]) * UV_PER_COUNT
    is_target = np.concatenate([each.is_target for each in examples])
    selections = np.repeat(range(len(examples)), [len(each.epochs) for each in examples])
    folds = GroupKFold(TOEPLITZ_FOLDS).split(epochs_uv, groups=selections)
    pipeline = riemann_pipeline("scm")  # its quickest estimator of covariance
    scores = cross_val_predict(pipeline, epochs_uv, is_target, cv=folds, method="decision_function")
    pipeline.fit(epochs_uv, is_target)
    return area_under_curve(scores, is_target)


def whole_process(source, preset):
    print(f"Training {preset} on {len(source.montage.channels)} channels", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        write_recording(path := Path(folder, "calibration_eeg.bdf"), source)
        words = ["train", path, "--preset", preset, "--model", model := Path(folder, "model")]
        output = subprocess.check_output([sys.executable, "-P", "-c", TRAIN_AND_REPORT, *words])
        cpu_s, peak_kib = map(float, output.split()[-2:])
        return {
            "cpu_s": cpu_s,
            "peak_mb": peak_kib * 1024 / 1e6,
            "model_kb": model.stat().st_size / 1e3,
        }
