"""Where the display's clock meets the amplifier's: each flash is placed among the samples."""

import math
from collections import deque
from dataclasses import dataclass

from facespell.display.scene import Shown
from facespell.firmware_bridge.amplifiers.signal import Block
from facespell.runtime.decoding.epochs import Epoch, Epocher
from facespell.runtime.recordings.recording import FlashEvent

_OLDEST_S = 1.5  # a report that comes later than this has outlived the filter's history


@dataclass(frozen=True)
class Placed:
    number: int
    event: FlashEvent


class Timeline:
    def __init__(self, epocher: Epocher, latency_s: float) -> None:
        self._epocher = epocher
        self._latency_s = latency_s
        self._waiting: deque[Shown] = deque()
        self._unbroken_since_s = math.inf

    def add(self, shown: Shown) -> None:
        self._waiting.append(shown)

    def feed(self, block: Block) -> tuple[list[Placed], list[Epoch]]:
        """The flashes that fell in this block or before, and the epochs that ended in it.

        Every flash gives an epoch in its turn. One that was not placed must not be believed.
        """
        if block.after_gap or not self._epocher.samples:
            self._unbroken_since_s = block.start_s
        earliest_s = max(self._unbroken_since_s, block.start_s - _OLDEST_S)
        end_s = block.start_s + len(block.eeg_uv) * block.period_s
        placed = []
        while self._waiting and (onset_s := self._waiting[0].onset_s + self._latency_s) < end_s:
            shown = self._waiting.popleft()
            offset = round((max(onset_s, earliest_s) - block.start_s) / block.period_s)
            sample = max(0, self._epocher.samples + offset)
            self._epocher.mark(shown.flash.number, sample)
            if shown.trusted and onset_s >= earliest_s:
                event = FlashEvent(sample, shown.duration_s, shown.flash.cells)
                placed.append(Placed(shown.flash.number, event))
        return placed, self._epocher.push(block.eeg_uv, block.after_gap)
