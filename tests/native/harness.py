"""Building harness.c for each processor, and passing cases through it."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from facespell.native import Scorer, Window
from facespell.native._kernel import ffi
from facespell.native.sections import quantize_sections
from tests.support import ROOT

SOURCE = ROOT / "native/src"
WARNINGS = ("-std=gnu11", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror")


@dataclass(frozen=True)
class Target:
    compiler: str
    flags: tuple[str, ...]
    emulator: tuple[str, ...] = ()

    @property
    def programs(self):
        return (self.compiler, *self.emulator[:1])

    def build(self, folder):
        """The command that runs the harness."""
        sources = [Path(__file__).with_suffix(".c"), *SOURCE.glob("*.c")]
        program = Path(folder) / "harness"
        command = [self.compiler, *WARNINGS, *self.flags, f"-I{SOURCE}", *sources, "-o", program]
        subprocess.run(command, check=True)
        return [*self.emulator, program]


SANITIZED = Target("cc", ("-O1", "-g", "-fsanitize=address,undefined,float-cast-overflow",
                          "-fno-sanitize-recover=all"))  # fmt: skip
AARCH64 = Target(
    "aarch64-linux-gnu-gcc", ("-O3", "-static"), ("qemu-aarch64", "-cpu", "cortex-a53")
)
ARMHF = Target("arm-linux-gnueabihf-gcc", ("-O3", "-static"), ("qemu-arm", "-cpu", "cortex-a7"))


@dataclass(frozen=True, eq=False)
class Case:
    """After every `blocks_per_score` blocks, the latest whole window is scored."""

    sos: np.ndarray
    eeg_uv: np.ndarray
    window: Window
    history: int
    scorer: Scorer
    block: int
    blocks_per_score: int = 1
    restart_at: int = -1

    def encode(self):
        (frames, channels), window, scorer = self.eeg_uv.shape, self.window, self.scorer.struct
        header = [channels, len(self.sos), self.history, window.step, window.width, window.bins]
        header += [frames, self.block, self.blocks_per_score, self.restart_at]
        tables = [ffi.unpack(t, scorer.size) for t in (scorer.weights, scorer.low, scorer.high)]
        integers = [np.array(part, "<i4") for part in (header, quantize_sections(self.sos), tables)]
        return b"".join(part.tobytes() for part in [*integers, self.eeg_uv.astype("<f8")])


@dataclass(frozen=True, eq=False)
class Results:
    backend: str
    scores: np.ndarray
    features: np.ndarray
    ring: np.ndarray


def run_case(command, backend, case):
    done = subprocess.run(
        [*command, backend], input=case.encode(), capture_output=True, check=False
    )
    assert (done.returncode, done.stderr.decode()) == (0, "")
    name, _, data = done.stdout.partition(b"\n")
    channels = case.eeg_uv.shape[1]
    ring_at = len(data) - 4 * case.history * channels
    scored = np.frombuffer(data[:ring_at], [("sum", "<i8"), ("features", "<i4", case.scorer.shape)])
    return Results(
        name.decode(),
        scored["sum"] * case.scorer.unit + case.scorer.bias,
        scored["features"],
        np.frombuffer(data[ring_at:], "<i4").reshape(-1, channels),
    )
