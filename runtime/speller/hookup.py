"""The amplifier as the speller knows it: its channels, their state, and the model that fits."""

import math

from facespell.firmware_bridge.amplifiers.signal import Block, Montage
from facespell.runtime.decoding.epochs import Epocher
from facespell.runtime.decoding.model import Model, montage_difference
from facespell.runtime.errors import UserError
from facespell.runtime.quality.monitor import SignalMonitor
from facespell.runtime.speller.bedside import Bedside

_SILENCE_S = 1.5  # with no samples for this long, the amplifier is gone
_USUAL_MAINS_HZ = 50


class Hookup:
    """One montage. If the amplifier comes back with another, it gets a new Hookup."""

    def __init__(self, bedside: Bedside, montage: Montage) -> None:
        self.montage = montage
        self.problem = ""  # why this signal cannot be used at all
        self._bedside = bedside
        self._monitor = SignalMonitor(montage, bedside.options.mains_hz)
        self._fed = False
        self._last_fed_s = -math.inf
        try:
            Epocher(bedside.preset.features, montage)
        except UserError as error:
            self.problem = f"{error} Change the amplifier's rate, or pick channels with `use`."

    @property
    def mains_hz(self) -> int:
        return self._bedside.options.mains_hz or self._monitor.mains_hz or _USUAL_MAINS_HZ

    @property
    def streaming(self) -> bool:
        return not self.problem and self._bedside.now_s - self._last_fed_s <= _SILENCE_S

    def fits(self, model: Model) -> bool:
        return not montage_difference(model.montage, self.montage)

    def feed(self, block: Block) -> None:
        if block.after_gap:
            self._monitor.restart()
        self._monitor.push(block.eeg_uv)
        self._fed = True

    def tick(self) -> None:
        if self._fed:
            self._fed, self._last_fed_s = False, self._bedside.now_s
        self._bedside.channels = self._monitor.channels if self.streaming else ()
