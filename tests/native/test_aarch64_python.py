"""The package builds with Debian's arm64 Python, and scores real EEG there as it does here."""

import json
import shutil
import zipfile

from tests.native import sysroot
from tests.support import ROOT, facespell, require, shared

BUILD_WHEEL = "from setuptools import build_meta; print(build_meta.build_wheel('dist'))"
RECORDING = "recordings/sub-06_ses-1_task-matrix_run-{}_eeg.bdf"


def install_wheel(root, folder):
    """Build it from a copy of the checkout, and return where it is unpacked."""
    checkout = folder / "checkout"
    shutil.copytree(ROOT, checkout, ignore=shutil.ignore_patterns(".*", "build", "*.so", "*.pyc"))
    name = sysroot.python(root, "-c", BUILD_WHEEL, cwd=checkout).splitlines()[-1]
    assert name.endswith("linux_aarch64.whl")
    with zipfile.ZipFile(checkout / "dist" / name) as wheel:
        wheel.extractall(folder / "installed")
    return folder / "installed"


def test_evaluate_gives_the_same_scores_on_aarch64(tmp_path):
    require("apt-get", "dpkg-deb", "aarch64-linux-gnu-gcc", "qemu-aarch64")
    calibration, spelling = (shared(RECORDING.format(run)) for run in (1, 2))
    model = tmp_path / "model"
    assert facespell("train", calibration, "--model", model, "--preset", "red-face").code == 0
    evaluate = ("evaluate", spelling, "--model", model, "--json")
    here = facespell(*evaluate).json

    root = sysroot.fetch()
    path = [install_wheel(root, tmp_path)]
    script = "from facespell.native import backend; print(backend())"
    assert sysroot.python(root, "-c", script, path=path, cwd=tmp_path) == "neon\n"
    output = sysroot.python(root, "-m", "facespell.runtime.cli", *evaluate, path=path, cwd=tmp_path)
    there = json.loads(output)

    assert sum(score is not None for score in here["scores"]) > 500
    assert there["scores"] == here["scores"]
    assert [s["chosen"] for s in there["selections"]] == [s["chosen"] for s in here["selections"]]
