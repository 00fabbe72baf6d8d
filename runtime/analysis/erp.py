"""Event-related potentials: the mean responses to target and non-target flashes."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from facespell.native import UV_PER_COUNT, Filter, design_filter
from facespell.runtime.decoding.arrays import Counts, Floats, Mask
from facespell.runtime.recordings.recording import Recording

BAND_HZ = (0.5, 30.0)  # the same for every preset, so that amplitudes compare
BASELINE_MS, END_MS = 100, 800
_BLOCK = 2**14  # samples filtered at a time
_WILD = 4  # times a channel's median peak-to-peak, beyond which it sits an epoch out
_PEAK_MS = 25  # an amplitude is the mean this far to each side of the peak


@dataclass(frozen=True)
class Component:
    name: str
    start_ms: int
    end_ms: int
    polarity: int
    sites: tuple[str, ...]  # the papers' electrode, then its neighbours

    def within(self, times_ms: Floats) -> Mask:
        return (self.start_ms <= times_ms) & (times_ms < self.end_ms)


COMPONENTS = (
    Component("N200", 150, 300, -1, ("P8", "PO8", "P7", "PO7", "O2", "O1", "Oz")),
    Component("VPP", 200, 350, +1, ("Cz", "FCz", "CPz", "Fz")),
    Component("P300", 300, 450, +1, ("Pz", "CPz", "POz", "P3", "P4")),
    Component("N400", 450, 700, -1, ("Cz", "FCz", "CPz", "Fz")),
)


@dataclass(frozen=True, eq=False)
class Average:
    """Running sums over epochs, so that no more than one epoch is ever held."""

    count: Floats  # (channels,)
    total: Floats  # (values, channels)
    squares: Floats

    @classmethod
    def zero(cls, values: int, channels: int) -> Self:
        return cls(np.zeros(channels), np.zeros((values, channels)), np.zeros((values, channels)))

    def add(self, epoch: Floats, kept: Mask) -> None:
        self.count[...] += kept
        self.total[...] += epoch * kept
        self.squares[...] += epoch**2 * kept

    @property
    def mean(self) -> Floats:
        return np.asarray(self.total / self.count.clip(1))

    @property
    def margin(self) -> Floats:
        """Half of the mean's 95% confidence interval."""
        variance = (self.squares - self.total * self.mean).clip(0) / (self.count - 1).clip(1)
        return np.asarray(1.96 * np.sqrt(variance / self.count.clip(1)))


def signed_r_squared(one: Average, other: Average) -> Floats:
    """The squared point-biserial correlation with the class, keeping its sign."""
    both = Average(one.count + other.count, one.total + other.total, one.squares + other.squares)
    count = both.count.clip(1)
    deviation = np.sqrt((both.squares / count - both.mean**2).clip(1e-12))
    r = np.sqrt(one.count * other.count) / count * (one.mean - other.mean) / deviation
    return np.asarray(r * np.abs(r))


@dataclass(frozen=True)
class Amplitude:
    component: Component
    channel: str
    usual_site: bool  # otherwise the channel is simply where the component is largest
    peak_uv: float  # of the response to targets
    latency_ms: float | None  # None where the extreme is only the window's edge
    difference_uv: float  # target minus non-target, over the whole window
    margin_uv: float


class Erp:
    """Gathers the flashes of attended selections from recordings of one montage."""

    def __init__(self, rate_hz: float, channels: tuple[str, ...]) -> None:
        self.channels, self._rate_hz = channels, rate_hz
        self._before = round(BASELINE_MS * rate_hz / 1000)
        self._after = round(END_MS * rate_hz / 1000) + 1
        self.times_ms = np.arange(-self._before, self._after) * 1000 / rate_hz
        inside = np.array([each.within(self.times_ms) for each in COMPONENTS])
        self._to_window_means = inside / inside.sum(axis=1, keepdims=True)
        self.other = Average.zero(len(self.times_ms), len(channels))
        self.target = Average.zero(len(self.times_ms), len(channels))
        # The means over each component's window: the non-targets', then the targets'.
        self._windows = [Average.zero(len(COMPONENTS), len(channels)) for _ in range(2)]

    def add(self, recording: Recording, mains_hz: int) -> None:
        counts, flashes = _filtered(recording, mains_hz), self._flashes(recording)
        if not flashes:
            return
        spans = np.array([np.ptp(counts[rows] * UV_PER_COUNT, axis=0) for rows, _ in flashes])
        clean = (spans > 0) & (spans <= _WILD * np.median(spans, axis=0))
        for (rows, is_target), kept in zip(flashes, clean, strict=True):
            epoch_uv = counts[rows].astype(np.float64) * UV_PER_COUNT
            epoch_uv -= epoch_uv[: self._before].mean(axis=0)
            (self.target if is_target else self.other).add(epoch_uv, kept)
            self._windows[is_target].add(self._to_window_means @ epoch_uv, kept)

    def amplitudes(self) -> tuple[Amplitude, ...]:
        return tuple(self._amplitude(*each) for each in enumerate(COMPONENTS))

    def _flashes(self, recording: Recording) -> list[tuple[slice, bool]]:
        """The rows of each epoch that spans no break, and whether it is a target's."""
        edges = np.array([0, *recording.boundaries, len(recording.eeg_uv)])
        found = []
        for selection in recording.selections:
            if isinstance(selection.target, int):
                for flash in selection.flashes:
                    first, end = flash.sample - self._before, flash.sample + self._after
                    if edges.searchsorted(first, "right") == edges.searchsorted(end):
                        found.append((slice(first, end), selection.target in flash.cells))
        return found

    def _amplitude(self, index: int, component: Component) -> Amplitude:
        other, target = self._windows
        differences_uv = (target.mean - other.mean)[index]
        working = {name.lower(): at for at, name in enumerate(self.channels) if target.count[at]}
        sites = [working[site.lower()] for site in component.sites if site.lower() in working]
        at = sites[0] if sites else int(np.argmax(component.polarity * differences_uv))
        wave_uv, inside = self.target.mean[:, at], component.within(self.times_ms)
        times_ms = self.times_ms[inside]
        peak_ms = times_ms[np.argmax(component.polarity * wave_uv[inside])]
        return Amplitude(
            component,
            self.channels[at],
            bool(sites),
            float(wave_uv[np.abs(self.times_ms - peak_ms) <= _PEAK_MS].mean()),
            float(peak_ms) if times_ms[0] < peak_ms < times_ms[-1] else None,
            float(differences_uv[at]),
            float(np.hypot(target.margin[index, at], other.margin[index, at])),
        )


def _filtered(recording: Recording, mains_hz: int) -> Counts:
    """Forwards and backwards: a causal high-pass would follow every P300 with a false N400."""
    rate_hz, eeg_uv = recording.montage.rate_hz, recording.eeg_uv
    sos = design_filter(rate_hz, *BAND_HZ, notch_hz=mains_hz if mains_hz < rate_hz / 2 else None)
    band = Filter(sos, eeg_uv.shape[1])
    counts = np.empty(eeg_uv.shape, np.int32)
    for start, end in pairwise([0, *recording.boundaries, len(eeg_uv)]):
        _filter_into(counts[start:end], band, eeg_uv[start:end], 1.0)
        backwards = counts[start:end][::-1]
        _filter_into(backwards, band, backwards, UV_PER_COUNT)
    return counts


def _filter_into(result: Counts, band: Filter, source: Floats | Counts, unit_uv: float) -> None:
    band.restart()
    for at in range(0, len(source), _BLOCK):
        result[at : at + _BLOCK] = band.process(source[at : at + _BLOCK] * unit_uv)
