"""Find out whether flips wait for the panel's refresh, when to flip, and when a frame showed.

No library's word is taken for vsync. It is real if flips that are started at different phases
all return on one lattice of times, spaced as the panel's reported rate says.
"""

import math
from collections import deque
from dataclasses import dataclass
from itertools import pairwise

from facespell.display.panel import Panel

# Waits before each probing flip, in frames. The short ones expose a flip that is merely slow; the
# long ones, a flip that waits only for the frame before it, or for SDL's imitation of vsync.
_PROBE_WAITS = (0.0, *(0.0, 1.4, 0.2, 1.3, 0.4) * 3)
_PROBE_AGAIN_S = 10.0  # and twice as long after each failure
_ON_LATTICE = 0.12  # frames
_RATE_ERROR_HZ = 1.25  # SDL may cut 59.94 to 59
_LATTICE_LASTS_S = 1.0  # after a longer pause the phase is taken afresh
# Frames before the wanted refresh at which a locked flip starts. They differ, so that a flip that
# has stopped waiting cannot land on the lattice just by being slow.
_LEADS = (0.88, 0.88, 0.58, 0.58)
_JUDGED_FLIPS, _MOST_MISSES = 12, 4
_FITTED_FRAMES = 3000


@dataclass(frozen=True)
class Timing:
    driver: str
    locked: bool
    refresh_hz: float  # measured when locked; otherwise the timer's
    jitter_ms: float  # root mean square, of recent flips: about the refresh, or the timer's plan
    frames: int  # flipped
    dropped: int  # whole frames by which flashes began or ended late

    def __str__(self) -> str:
        pace = "locked to the refresh" if self.locked else "no real vsync, paced by timer"
        return (
            f"{self.driver}: {pace} at {self.refresh_hz:.2f} Hz, jitter {self.jitter_ms:.2f} ms, "
            f"{self.dropped} frames dropped"
        )


@dataclass(frozen=True)
class Stamp:
    time_s: float
    trusted: bool  # known to within a frame


class Pacer:
    """Flips the panel, and keeps its lattice of refreshes."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self.period_s = 1 / panel.nominal_hz
        self._locked = False
        self._probe_s: list[float] = []
        self._next_probe_s = -math.inf if panel.may_lock else math.inf
        self._failed_probes = 0
        self._refresh_s = -math.inf  # the last refresh known
        self._fitted_frames = 0
        self._misses: deque[bool] = deque([False], maxlen=_JUDGED_FLIPS)
        self._costs_s: deque[float] = deque([0.0], maxlen=5)
        self._variance_s2 = 0.0
        self._errors = self._frames = self._dropped = 0

    @property
    def timing(self) -> Timing:
        jitter_ms = 1000 * math.sqrt(self._variance_s2)
        driver, refresh_hz = self._panel.driver, 1 / self.period_s
        return Timing(driver, self._locked, refresh_hz, jitter_ms, self._frames, self._dropped)

    @property
    def lead_s(self) -> float:
        """How long before a frame is wanted its flip should start."""
        if self._locked:
            return _LEADS[self._frames % len(_LEADS)] * self.period_s
        return min(self._costs_s)

    def frames_in(self, duration_ms: float) -> int:
        """The nearest whole number. Halves go up, however the measured rate wavers."""
        return max(1, math.floor(duration_ms / 1000 / self.period_s + 0.55))

    def wants_probe(self, *, quiet: bool) -> bool:
        """The first probe comes before any flash; later ones wait for a `quiet` spell."""
        begun = bool(self._probe_s) or self._next_probe_s == -math.inf
        return begun or (quiet and self._panel.now() >= self._next_probe_s)

    def probe(self) -> None:
        """One of the flips that decide whether vsync is real."""
        self._panel.sleep(_PROBE_WAITS[len(self._probe_s)] * self.period_s)
        self._probe_s.append(self._timed_flip()[1])
        if len(self._probe_s) < len(_PROBE_WAITS):
            return
        if period_s := lattice_period_s(self._probe_s, self._panel.nominal_hz):
            self._locked, self.period_s = True, period_s
            self._fitted_frames = len(self._probe_s)
            self._misses.extend([False] * _JUDGED_FLIPS)
            self._next_probe_s, self._failed_probes = math.inf, 0
        else:
            self._next_probe_s = self._probe_s[-1] + _PROBE_AGAIN_S * 2**self._failed_probes
            self._failed_probes += 1
        self._probe_s = []

    def flip(self, planned_s: float | None = None) -> Stamp:
        """Show the prepared frame, which is late if it comes after `planned_s`."""
        called_s, returned_s = self._timed_flip()
        if self._locked:
            stamp = self._stamp_by_refresh(called_s, returned_s)
        else:
            usual_s = sorted(self._costs_s)[len(self._costs_s) // 2]
            stamp = Stamp(returned_s, returned_s - called_s <= usual_s + self.period_s)
            if planned_s is not None:
                self._note_error(returned_s - planned_s)
        if planned_s is not None:
            self._dropped += max(0, round((stamp.time_s - planned_s) / self.period_s))
        return stamp

    def _timed_flip(self) -> tuple[float, float]:
        called_s = self._panel.now()
        self._panel.flip()
        returned_s = self._panel.now()
        self._frames += 1
        self._costs_s.append(returned_s - called_s)
        return called_s, returned_s

    def _stamp_by_refresh(self, called_s: float, returned_s: float) -> Stamp:
        before_s, self._refresh_s = self._refresh_s, returned_s
        unsure = Stamp(returned_s, returned_s - called_s <= (1 + _ON_LATTICE) * self.period_s)
        if returned_s - before_s > _LATTICE_LASTS_S:
            return unsure
        frames = (returned_s - before_s) / self.period_s
        error_s = (frames - round(frames)) * self.period_s
        missed = round(frames) == 0 or abs(error_s) > _ON_LATTICE * self.period_s
        missed_before = self._misses[-1]
        self._note_error(error_s)
        self._note_miss(missed)
        if not missed:
            self._fitted_frames = min(self._fitted_frames + round(frames), _FITTED_FRAMES)
            self.period_s += error_s / self._fitted_frames
            return Stamp(returned_s, trusted=True)
        # Once, it is this thread that woke late. Twice running, the lattice itself is in doubt.
        latest_s = before_s + math.floor(frames) * self.period_s
        if missed_before or latest_s < called_s:
            return unsure
        self._refresh_s = latest_s
        return Stamp(latest_s, trusted=latest_s - self.period_s < called_s)

    def _note_miss(self, missed: bool) -> None:
        self._misses.append(missed)
        if sum(self._misses) > _MOST_MISSES:
            self._locked, self.period_s = False, 1 / self._panel.nominal_hz
            self._next_probe_s = self._panel.now()

    def _note_error(self, error_s: float) -> None:
        self._errors += 1
        self._variance_s2 += (error_s**2 - self._variance_s2) / min(self._errors, 200)


def lattice_period_s(times_s: list[float], nominal_hz: float) -> float | None:
    """The spacing of the lattice on which the times lie, if it is the panel's."""
    gaps = [(b - a) * nominal_hz for a, b in pairwise(times_s)]
    whole = [gap for gap in gaps if round(gap) and abs(gap - round(gap)) <= _ON_LATTICE]
    if len(whole) < 0.8 * len(gaps):
        return None
    refresh_hz = nominal_hz * sum(map(round, whole)) / sum(whole)
    return 1 / refresh_hz if abs(refresh_hz - nominal_hz) <= _RATE_ERROR_HZ else None
