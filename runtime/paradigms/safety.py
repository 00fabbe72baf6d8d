"""No cell flashes more than three times in any second (WCAG 2.3.1)."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable

from facespell.display.scene import Grid
from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.groups import fixed_groups
from facespell.runtime.paradigms.preset import Preset

MOST_FLASHES = 3
WINDOW_S = 1.02  # a second, and a frame for an onset that was stamped early


def window_flashes(soa_ms: float) -> int:
    """How many flashes apart a cell's first and fourth must be."""
    return math.ceil(WINDOW_S * 1000 / soa_ms)


def breaks_limit(preset: Preset, grid: Grid) -> bool:
    """Whether no order of the groups keeps the limit at the preset's speed."""
    if preset.stimulus.standards:
        widest = MOST_FLASHES  # every cell shows a face at every flash
    elif preset.flashing.groups == "adaptive":
        return False
    else:
        flashes = len(fixed_groups(preset.flashing.groups, grid))
        whole_trials = 2 if preset.flashing.groups == "single" else 1  # within four of its flashes
        widest = whole_trials * flashes + 1
    return widest < window_flashes(preset.flashing.soa_ms)


def require_safe(preset: Preset, grid: Grid, *, opted_in: bool) -> None:
    if breaks_limit(preset, grid) and not opted_in:
        raise UserError(
            f"{preset.name} at {preset.flashing.soa_ms:g} ms flashes a key more than three times a "
            "second, which can cause seizures in photosensitive epilepsy; raise soa_ms, or accept "
            "the risk with --allow-fast-flashing (allow_fast_flashing = true in the config)."
        )


class FlashLimiter:
    """The last guard: from the true onsets, the earliest time at which a group may flash."""

    def __init__(self) -> None:
        self._onsets_s: defaultdict[int, deque[float]] = defaultdict(
            lambda: deque([-math.inf] * MOST_FLASHES, maxlen=MOST_FLASHES)
        )

    def note(self, cells: Iterable[int], onset_s: float) -> None:
        for cell in cells:
            self._onsets_s[cell].append(onset_s)

    def earliest_s(self, cells: Iterable[int]) -> float:
        return max([0.0, *(self._onsets_s[cell][0] + WINDOW_S for cell in cells)])
