"""A Cyton on simulated time, read by the real Acquisition loop, parser, counter and clock.

Every sample carries its true number, so each Block's times can be held against the truth.
"""

import random
from dataclasses import dataclass, field
from unittest.mock import patch

import numpy as np

from facespell.firmware_bridge.amplifiers import acquisition
from facespell.firmware_bridge.amplifiers.cyton import UV_PER_COUNT, CytonMode, PacketParser
from facespell.firmware_bridge.amplifiers.settings import AmplifierSettings
from facespell.firmware_bridge.amplifiers.signal import AmplifierError

START_S = 5000.0
RADIO_DELAY_S = 0.005
FLASH_EVERY_S = 0.25
WARMING_S = 600


def _in_bursts(taken_s, intervals_s):
    flushes_s = taken_s[0] + np.cumsum(intervals_s)
    return flushes_s[np.searchsorted(flushes_s, taken_s)]


def _straggling(taken_s, rng):
    flushed_s = _in_bursts(taken_s, np.full(len(taken_s), 0.016))
    _, burst = np.unique(flushed_s, return_inverse=True)
    return np.maximum.accumulate(flushed_s + rng.uniform(0, 0.044, burst[-1] + 1)[burst])


# When each packet reaches the host. In all but the last, none waits for more than 60 ms.
DELIVERIES = {
    "random": lambda taken_s, rng: _in_bursts(taken_s, rng.uniform(0.004, 0.06, len(taken_s))),
    "steady": lambda taken_s, _: _in_bursts(taken_s, np.full(len(taken_s), 0.06)),
    "straggling": _straggling,  # every burst is itself held up, so hardly a packet is prompt
    "half_second": lambda taken_s, _: _in_bursts(taken_s, np.full(len(taken_s), 0.48)),
}


@dataclass(frozen=True)
class Conditions:
    duration_s: float
    delivery: str = "random"
    daisy: bool = False
    ppm: float = 200.0
    warming_ppm: float = 0.0  # added to `ppm` over the first minutes
    loss: float = 0.02
    outages: tuple[tuple[float, float], ...] = ()  # when, and for how long
    wall_steps: tuple[tuple[float, float], ...] = ()  # when, and by how much
    seed: int = 0


@dataclass
class Outcome:
    errors: list[float] = field(default_factory=list)  # of each placed flash, in samples
    times_s: list[float] = field(default_factory=list)
    gaps: int = 0
    connections: int = 0
    lost: int = 0

    @property
    def spread(self):
        """How far each flash landed from its true place, apart from the constant delay."""
        return abs(np.array(self.errors) - np.median(self.errors))


def simulate(conditions):
    world = _World(conditions)
    with (
        patch.object(acquisition, "connector", lambda *_: world.connect),
        patch.object(acquisition, "random", random.Random(conditions.seed)),
        patch("time.monotonic", lambda: world.now_s),
        patch("time.time", world.wall_s),
    ):
        world.reader = acquisition.Acquisition(AmplifierSettings())
        world.reader._stop = world
        world.reader._run()
    world.outcome.lost = world.reader.status.lost
    return world.outcome


class _World:
    """Stands for the device, and for the event on which the loop waits, so that time passes."""

    driver, silence = "simulated", "silent"

    def __init__(self, conditions):
        self.now_s = START_S
        self.outcome = Outcome()
        self.reader = None
        self._conditions = conditions
        self._mode = CytonMode(conditions.daisy)
        self.montage = self._mode.montage
        self._packets_per_sample = 2 if conditions.daisy else 1

        rng = np.random.default_rng(conditions.seed)
        packets = np.arange(round(250 * conditions.duration_s))
        ppm = conditions.ppm - conditions.warming_ppm * np.expm1(-packets / (250 * WARMING_S))
        taken_s = START_S + np.cumsum(1 / (250 * (1 + ppm * 1e-6)))
        self._taken_s = taken_s[:: self._packets_per_sample]
        arrived_s = DELIVERIES[conditions.delivery](taken_s, rng) + RADIO_DELAY_S
        kept = rng.random(len(packets)) >= conditions.loss
        for start_s, length_s in conditions.outages:
            kept &= abs(taken_s - (START_S + start_s + length_s / 2)) > length_s / 2
        self._packets, self._arrived_s = packets[kept], arrived_s[kept]

    def wall_s(self):
        steps = self._conditions.wall_steps
        return 1.7e9 + self.now_s + sum(by_s for at_s, by_s in steps if self.now_s > START_S + at_s)

    def is_set(self):
        return self.now_s > START_S + self._conditions.duration_s

    def wait(self, duration_s):
        for block in self.reader.drain():
            self._score(block)
        self.now_s += duration_s
        return self.is_set()

    def connect(self, _):
        if any(
            0 <= self.now_s - START_S - at_s < for_s for at_s, for_s in self._conditions.outages
        ):
            raise AmplifierError(self.silence)
        self.outcome.connections += 1
        self.counter, self._parser = self._mode.counter(), PacketParser(self._mode)
        self._read = np.searchsorted(self._arrived_s, self.now_s)
        self._counter_zero = self._packets[min(self._read, len(self._packets) - 1)] // 2 * 2
        return self

    def read(self):
        start, self._read = self._read, np.searchsorted(self._arrived_s, self.now_s)
        stream = b"".join(map(self._packet, self._packets[start : self._read].tolist()))
        return self._parser.parse(stream, self.now_s)

    def close(self):
        pass

    def _packet(self, number):
        sample = (number // self._packets_per_sample).to_bytes(3)
        return bytes([0xA0, (number - self._counter_zero) % 256]) + sample + bytes(27) + b"\xc0"

    def _score(self, block):
        """Place each flash that truly fell among this block's samples by the block's own times."""
        self.outcome.gaps += block.after_gap
        end = round(block.eeg_uv[-1, -8] / UV_PER_COUNT) + 1
        first = end - len(block.eeg_uv)
        true_s = self._taken_s[first : end + 1]
        for flash in range(*np.ceil(true_s[[0, -1]] / FLASH_EVERY_S).astype(int)):
            onset_s = flash * FLASH_EVERY_S
            true_place = np.interp(onset_s, true_s, np.arange(len(true_s)))
            self.outcome.errors.append((onset_s - block.start_s) / block.period_s - true_place)
            self.outcome.times_s.append(onset_s - START_S)
