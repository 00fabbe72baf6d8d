"""Every instruction set gives the bits that the installed module gives."""

import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from facespell.native import Filter, Scorer, Stream, Window, backend, design_filter
from tests.native.harness import AARCH64, ARMHF, SANITIZED, SOURCE, Case, Target, run_case
from tests.native.signals import broken_eeg, worst_cases
from tests.support import require

TARGETS = {
    "sanitized": (SANITIZED, backend()),
    "aarch64": (AARCH64, "neon"),
    "armhf": (ARMHF, "neon"),
}


def make_case(sos, eeg_uv, window, block, clip_uv):
    weights = np.random.default_rng(0).normal(size=(window.bins, eeg_uv.shape[1]))
    scorer = Scorer(weights, 0.25, -clip_uv, clip_uv)
    return Case(sos, eeg_uv, window, window.span + 50, scorer, block, restart_at=3 * block)


def cases():
    papers = design_filter(256, 1, 30, notch_hz=50)
    for i, channels in enumerate([1, 2, 3, 4, 5, 7, 8, 9, 12, 15, 16, 17, 31, 63, 64]):
        window, block = Window(0, 7, 1 + i % 3, 11), [1, 8, 33, 140][i % 4]
        yield make_case(papers, broken_eeg(500, channels, i), window, block, 5e4)
    bands = [(125, 0.1, 45), (1024, 0.1, 8), (1024, 5, 45)]
    filters = [design_filter(*band, order=n, notch_hz=60) for band in bands for n in (3, 7)]
    filters.append(signal.butter(3, [0.1, 30], "bandpass", fs=512, output="sos"))  # low-pass first
    for sos in filters:
        yield make_case(sos, worst_cases(sos, 20_000), Window(0, 4, 4, 5), 500, np.inf)


def assert_same_as_installed(results, case):
    channels = case.eeg_uv.shape[1]
    stream, cascade = (
        Stream(case.sos, channels, case.window, case.history),
        Filter(case.sos, channels),
    )
    filtered, features, scores = [], [], []
    for start in range(0, len(case.eeg_uv), case.block):
        if start == case.restart_at:
            stream.restart()
            cascade.restart()
        stream.push(block := case.eeg_uv[start : start + case.block])
        filtered.extend(cascade.process(block))
        if (onset := stream.samples - case.window.span) >= 0:
            features.append(stream.features(onset))
            scores.append(stream.score(onset, case.scorer))
    ring = np.roll(filtered[-case.history :], stream.samples, axis=0)
    np.testing.assert_array_equal(results.ring, ring)
    np.testing.assert_array_equal(results.features, features)
    np.testing.assert_array_equal(results.scores, scores)


@pytest.mark.parametrize("name", TARGETS)
def test_vector_and_portable_code_agree_bit_for_bit(name, tmp_path):
    target, best = TARGETS[name]
    require(*target.programs)
    command = target.build(tmp_path)
    for case in cases():
        for choice, expected in [("best", best), ("portable", "portable")]:
            results = run_case(command, choice, case)
            assert results.backend == expected
            assert_same_as_installed(results, case)


ARMV6 = ("-marm", "-march=armv6", "-mfpu=vfp")  # what 32-bit Raspberry Pi OS compiles for
NO_NEON = ("qemu-arm", "-cpu", "cortex-r5f")
NO_AVX2 = ("qemu-x86_64", "-cpu", "qemu64")


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        (replace(ARMHF, flags=ARMHF.flags + ARMV6), "neon"),
        (replace(ARMHF, emulator=NO_NEON), "portable"),
        (Target("x86_64-linux-gnu-gcc", ("-O3", "-static"), NO_AVX2), "portable"),
    ],
    ids=["built for ARMv6", "no NEON", "no AVX2"],
)
def test_the_processor_decides_and_not_the_compiler(target, expected, tmp_path):
    require(*target.programs)
    case = make_case(design_filter(256, 1, 30), broken_eeg(500, 17), Window(0, 7, 2, 11), 8, 5e4)
    results = run_case(target.build(tmp_path), "best", case)
    assert results.backend == expected
    assert_same_as_installed(results, case)


def test_the_installed_module_uses_this_processors_vectors():
    flags = set(Path("/proc/cpuinfo").read_text().split())
    has_avx2, has_neon = "avx2" in flags, flags & {"neon", "asimd"}
    assert backend() == ("avx2" if has_avx2 else "neon" if has_neon else "portable")


def test_the_kernel_links_to_nothing_that_could_allocate(tmp_path):
    require("cc", "nm")
    linked = tmp_path / "kernel.o"
    subprocess.run(["cc", "-O3", "-r", "-nostdlib", *SOURCE.glob("*.c"), "-o", linked], check=True)
    needed = subprocess.check_output(["nm", "--undefined-only", "-j", linked], text=True).split()
    from_libc = {name for name in needed if not name.startswith("_")}
    assert from_libc <= {"memcpy", "memset", "getauxval"}
