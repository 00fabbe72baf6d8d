"""The kernel beside SciPy, BrainFlow and CMSIS-DSP, and its instruction counts on ARM.

16 channels at 256 Hz, through the papers' 1–30 Hz band-pass and a 50 Hz notch. Each peer gets
its input ready in the layout and type that suit it; the kernel's time includes converting from
float64. Contenders take turns, and each one's best CPU time counts.
"""

import platform
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from importlib import resources
from pathlib import Path
from unittest import mock

import numpy as np
from brainflow.data_filter import DataFilter, FilterTypes
from scipy import signal

from facespell.native import UV_PER_COUNT, Filter, Scorer, Stream, Window, backend, design_filter
from tests.native.harness import AARCH64, ARMHF, Case, run_case

RATE_HZ, CHANNELS, BLOCK = 256, 16, 8
BLOCKS_PER_FLASH = 8  # 250 ms
SOS = design_filter(RATE_HZ, 1, 30, notch_hz=50)
WINDOW = Window(offset=0, step=7, width=1, bins=29)
HISTORY = 1024
WEIGHTS = np.random.default_rng(1).normal(0, 0.01, (WINDOW.bins, CHANNELS))
LIMITS_UV = np.full_like(WEIGHTS, -12), np.full_like(WEIGHTS, 12)
SCORER = Scorer(WEIGHTS, 0.5, *LIMITS_UV)


def configure(parser):
    parser.add_argument("--rounds", type=int, default=25, help="timings of each contender")


def run(arguments):
    results = {"backend": backend(), **streaming(arguments.rounds), **bulk(arguments.rounds)}
    results["instructions_per_sample"] = {
        name: instruction_counts(target)
        for name, target in {"aarch64": AARCH64, "armhf": ARMHF}.items()
        if all(map(shutil.which, target.programs))
    }
    return results


def noise_uv(seconds):
    """It starts at zero, where a filter at steady state and one at rest agree."""
    eeg_uv = np.random.default_rng(0).normal(0, 20, (seconds * RATE_HZ, CHANNELS))
    eeg_uv[0] = 0
    return eeg_uv


def race(contenders, rounds):
    """Best seconds and last output of each. A contender sets up, then returns what to time."""
    best_s, outputs = dict.fromkeys(contenders, np.inf), {}
    for _ in range(rounds):
        for name, set_up in contenders.items():
            work = set_up()
            start_s = time.process_time()
            output = work()
            best_s[name] = min(best_s[name], time.process_time() - start_s)
            outputs[name] = output
    return best_s, outputs


def streaming(rounds):
    print("streaming", file=sys.stderr)
    blocks = noise_uv(30).reshape(-1, BLOCKS_PER_FLASH, BLOCK, CHANNELS)
    flashes = [list(flash) for flash in blocks]
    contenders = {"kernel": lambda: stream_kernel(flashes), "scipy": lambda: stream_scipy(flashes)}
    best_s, scores = race(contenders, rounds)
    np.testing.assert_allclose(scores["kernel"], scores["scipy"], atol=1e-3)
    count = len(flashes) * BLOCKS_PER_FLASH
    return {
        "stream_vs_scipy": best_s["scipy"] / best_s["kernel"],
        "stream_us_per_block": {name: 1e6 * s / count for name, s in best_s.items()},
    }


def stream_kernel(flashes):
    stream, span = Stream(SOS, CHANNELS, WINDOW, HISTORY), WINDOW.span

    def work():
        scores = []
        for blocks in flashes:
            for block in blocks:
                stream.push(block)
            if (onset := stream.samples - span) >= 0:
                scores.append(stream.score(onset, SCORER))
        return scores

    return work


def stream_scipy(flashes):
    """Channels first, as sosfilt works, into a buffer so long that it never has to wrap."""
    flashes = [[block.T.copy() for block in blocks] for blocks in flashes]
    filtered = np.ones((CHANNELS, len(flashes) * BLOCKS_PER_FLASH * BLOCK))
    weights, low, high = (table.T.copy() for table in (WEIGHTS, *LIMITS_UV))
    span, step = WINDOW.span, WINDOW.step

    def work():
        scores, end, state = [], 0, np.zeros((len(SOS), CHANNELS, 2))
        for blocks in flashes:
            for block in blocks:
                filtered[:, end : end + BLOCK], state = signal.sosfilt(SOS, block, zi=state)
                end += BLOCK
            if end >= span:
                clipped = np.minimum(np.maximum(filtered[:, end - span : end : step], low), high)
                scores.append(np.vdot(weights, clipped) + SCORER.bias)
        return scores

    return work


def bulk(rounds):
    print("a whole recording", file=sys.stderr)
    eeg_uv = noise_uv(300)
    peers = {"scipy": bulk_scipy}
    if platform.machine() == "x86_64":  # neither has a wheel that runs on ARM
        peers |= {"brainflow": bulk_brainflow, "cmsis": bulk_cmsis}
    contenders = {"kernel": bulk_kernel, **peers}
    best_s, outputs = race({n: lambda f=f: f(eeg_uv) for n, f in contenders.items()}, rounds)
    ours_uv = outputs["kernel"].T * UV_PER_COUNT
    for name in peers:  # a ratio means nothing unless both did the same job
        assert np.corrcoef(ours_uv.ravel(), np.ravel(outputs[name]))[0, 1] > 0.9999, name
    return {
        **{f"bulk_vs_{name}": best_s[name] / best_s["kernel"] for name in peers},
        "bulk_ns_per_sample": {name: 1e9 * s / eeg_uv.size for name, s in best_s.items()},
    }


def bulk_kernel(eeg_uv):
    cascade = Filter(SOS, CHANNELS)
    return lambda: cascade.process(eeg_uv)


def bulk_scipy(eeg_uv):
    rows = eeg_uv.T.copy()
    return lambda: signal.sosfilt(SOS, rows)


def bulk_brainflow(eeg_uv):
    """In place, with a band-stop of one section for the notch."""
    rows, kind = eeg_uv.T.copy(), FilterTypes.BUTTERWORTH.value
    # Before Python 3.12, BrainFlow's own search for its library ends at the retired pkg_resources.
    with mock.patch("brainflow.data_filter.files", return_value=resources.files("brainflow")):
        DataFilter.get_version()

    def work():
        for row in rows:
            DataFilter.perform_bandpass(row, RATE_HZ, 1, 30, 3, kind, 0)
            DataFilter.perform_bandstop(row, RATE_HZ, 50 - 50 / 60, 50 + 50 / 60, 1, kind, 0)
        return rows

    return work


def bulk_cmsis(eeg_uv):
    """Coefficients are halved to fit q31, and the post-shift of 1 doubles them again."""
    import cmsisdsp

    rows = (eeg_uv.T / UV_PER_COUNT).astype(np.int32, "C")
    coefficients = np.rint(np.hstack([SOS[:, :3], -SOS[:, 4:]]) * 2**30).astype(np.int32).ravel()
    cascades = [cmsisdsp.arm_biquad_casd_df1_inst_q31() for _ in rows]
    for cascade in cascades:
        state = np.zeros(4 * len(SOS), np.int32)
        cmsisdsp.arm_biquad_cascade_df1_init_q31(cascade, len(SOS), coefficients, state, 1)
    return lambda: list(map(cmsisdsp.arm_biquad_cascade_df1_q31, cascades, rows))


def instruction_counts(target):
    print(f"counting under {target.emulator[0]}", file=sys.stderr)
    eeg_uv = noise_uv(2)
    cases = {
        "stream": Case(SOS, eeg_uv, WINDOW, HISTORY, SCORER, BLOCK, BLOCKS_PER_FLASH),
        "bulk": Case(SOS, eeg_uv, WINDOW, HISTORY, SCORER, len(eeg_uv), blocks_per_score=2),
    }
    counts = {}
    with tempfile.TemporaryDirectory() as folder:
        command = target.build(folder)
        for name, case in cases.items():
            portable, neon = (
                count_instructions(command, choice, case).total() / eeg_uv.size
                for choice in ("portable", "best")
            )
            counts[name] = {"portable": portable, "neon": neon, "ratio": portable / neon}
    return counts


def count_instructions(command, choice, case):
    """By function, from each entry into the kernel until the return to main."""
    emulator, *rest = command
    usage = subprocess.run([emulator, "-h"], capture_output=True, text=True, check=False).stdout
    one_by_one = "-one-insn-per-tb" if "-one-insn-per-tb" in usage else "-singlestep"
    log = Path(command[-1]).with_suffix(".log")
    run_case([emulator, one_by_one, "-d", "exec,nochain", "-D", log, *rest], choice, case)
    counts, inside = Counter(), False
    with log.open() as lines:
        for line in lines:
            function = line.rpartition("]")[2].strip()
            inside = function in ("stream_push", "stream_score") or (inside and function != "main")
            counts[function] += inside
    assert counts.total(), "qemu's log names none of the kernel's functions"
    return +counts
