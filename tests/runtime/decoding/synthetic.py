"""Simulated recordings of any size: a known response in noise correlated over time and channels."""

import numpy as np
from scipy import signal

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.runtime.decoding.examples import examples_of
from facespell.runtime.decoding.training import train
from facespell.runtime.paradigms.preset import load_preset
from facespell.runtime.recordings.recording import FlashEvent, Recording, Selection


def rows_and_columns(rows, columns):
    grid = np.arange(rows * columns).reshape(rows, columns)
    return [frozenset(line.tolist()) for line in (*grid, *grid.T)]


def simulated(
    seed=0,
    *,
    response_uv=6,
    channels=8,
    rate_hz=250,
    selections=8,
    trials=6,
    soa_s=0.2,
    shape=(4, 4),
):
    """The head is the same for every seed."""
    head, rng = np.random.default_rng(channels), np.random.default_rng(seed)
    mixing = np.eye(channels) + 0.3 + head.normal(0, 0.3 / channels**0.5, (channels, channels))
    times_s = np.arange(round(0.8 * rate_hz)) / rate_hz
    wave = np.exp(-0.5 * ((times_s - 0.35) / 0.05) ** 2)
    evoked_uv = response_uv * np.outer(wave, head.normal(0, 1, channels) * (8 / channels) ** 0.5)
    groups = rows_and_columns(*shape)
    length = round((trials * len(groups) * soa_s + 2) * rate_hz)
    pole = np.exp(-30 / rate_hz)
    eeg_uv = rng.normal(0, 10 * np.sqrt(1 - pole**2), (selections * length, channels)) @ mixing
    eeg_uv = np.ascontiguousarray(signal.lfilter([1], [1, -pole], eeg_uv, axis=0))
    made = []
    for number, target in enumerate(rng.integers(np.prod(shape), size=selections).tolist()):
        order = np.concatenate([rng.permutation(len(groups)) for _ in range(trials)])
        onsets = [number * length + round((1 + n * soa_s) * rate_hz) for n in range(len(order))]
        flashes = [
            FlashEvent(onset, 0.1, groups[g]) for onset, g in zip(onsets, order, strict=True)
        ]
        for flash in flashes:
            eeg_uv[flash.sample :][: len(wave)] += evoked_uv * (target in flash.cells)
        made.append(Selection(tuple(flashes), target))
    montage = Montage(rate_hz, tuple(f"E{number}" for number in range(channels)))
    return Recording("simulated", montage, eeg_uv, tuple(made), int(np.prod(shape)))


def simulated_examples(seed=0, preset="everyday", **options):
    return examples_of(simulated(seed, **options), load_preset(preset).features)


def simulated_model(seed=0, preset="everyday", **options):
    source, preset = simulated(seed, **options), load_preset(preset)
    return train(examples_of(source, preset.features), preset, source.montage, 50)
