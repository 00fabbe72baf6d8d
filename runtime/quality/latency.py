"""The constant delay between a flash's reported onset and its place among the samples."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from facespell.runtime.errors import UserError
from facespell.runtime.storage.atomic import PRIVATE_FOLDER, replace_file
from facespell.runtime.storage.text import KIB, read_text

FORMAT = 1
# The radio makes samples look late, so the light can seem to come before its flash.
EARLIEST_S, LATEST_S = -0.1, 0.3
_SMALLEST_SWING = 20  # counts, of the Cyton's 1023
_SEEN_SHARE = 0.8
_EDGES_PER_FLASH = 4  # with many more, one would follow every onset by chance
_WORST_JITTER_S = 0.025
_SHIELD = "shield the photodiode from other light, and set the screen to full brightness."


@dataclass(frozen=True)
class Latency:
    latency_s: float  # to add to each onset
    jitter_s: float  # the standard deviation from flash to flash
    flashes: int


def estimate_latency(
    onsets_s: Sequence[float], times_s: NDArray[np.float64], light: NDArray[np.float64]
) -> Latency:
    """From a photodiode's readings. The patch is dark for most of the time."""
    edges_s = _rising_edges_s(times_s, light)
    if len(edges_s) > _EDGES_PER_FLASH * len(onsets_s):
        raise UserError(f"The photodiode's reading flickers; {_SHIELD}")
    delays_s = []
    for onset_s in onsets_s:
        after_s = edges_s - onset_s
        delays_s += after_s[(after_s > EARLIEST_S) & (after_s < LATEST_S)][:1].tolist()
    if not delays_s or len(delays_s) < _SEEN_SHARE * len(onsets_s):
        raise UserError(
            f"The photodiode saw {len(delays_s)} of {len(onsets_s)} flashes; tape it over the "
            "flashing patch in the corner, and wire it to the Cyton's pin D11 (A5)."
        )
    latency = Latency(float(np.median(delays_s)), float(np.std(delays_s)), len(delays_s))
    if latency.jitter_s > _WORST_JITTER_S:
        jitter_ms = 1000 * latency.jitter_s
        raise UserError(f"The delay varies by {jitter_ms:.0f} ms, too much to trust; {_SHIELD}")
    return latency


def _rising_edges_s(
    times_s: NDArray[np.float64], light: NDArray[np.float64]
) -> NDArray[np.float64]:
    """When the light passed half its swing, whichever way round the sensor is wired."""
    if len(light) < 2:
        return np.empty(0)
    change = abs(light - np.median(light))
    half = max(float(np.percentile(change, 95)), _SMALLEST_SWING) / 2
    before = np.flatnonzero((change[:-1] < half) & (change[1:] >= half))
    share = (half - change[before]) / (change[before + 1] - change[before])
    return np.asarray(times_s[before] + share * (times_s[before + 1] - times_s[before]))


def save_latency(path: Path, latency: Latency) -> None:
    path.parent.mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
    replace_file(path, json.dumps({"format": FORMAT, **asdict(latency)}).encode() + b"\n")


def load_latency_s(path: Path) -> float:
    """The stored delay, or 0 where none has been measured."""
    if not path.exists():
        return 0.0
    try:
        stored = json.loads(read_text(path, 4 * KIB))
    except (ValueError, RecursionError):
        stored = None
    match stored:
        case {"format": int(version)} if version > FORMAT:
            raise UserError(f"{path} is in format {version}, from a newer facespell; upgrade.")
        case {"format": 1, "latency_s": int(delay_s) | float(delay_s)} if (
            EARLIEST_S <= delay_s <= LATEST_S
        ):
            return float(delay_s)
    raise UserError(f"{path} is damaged; delete it, or run `facespell latency` again.")
