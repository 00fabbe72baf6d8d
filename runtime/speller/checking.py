"""The signal check: a head map, until the electrodes are good, or as good as they will get.

Nobody may be there to mend an electrode, so it never keeps a person who has a model from typing:
the decoder rejects a bad signal by itself. A calibration would learn the fault, and asks for more.
"""

from facespell.runtime.speller.bedside import POLL_S, Bedside
from facespell.runtime.speller.steps import Hold, Script

_STEADY_S = 2.0
_MODEL_PATIENCE_S = 12
_CALIBRATION_PATIENCE_S = 60  # after this, most of the electrodes will do
_MOST = 0.75
_HOPELESS_S = 180


class SignalCheck:
    def __init__(self, bedside: Bedside, *, for_calibration: bool) -> None:
        self.passed = False
        self.hopeless = False  # for a calibration
        self._bedside = bedside
        self._for_calibration = for_calibration

    def script(self) -> Script:
        bedside = self._bedside
        began_s = poor_s = bedside.now_s
        while True:
            waited_s = bedside.now_s - began_s
            good = sum(channel.ok for channel in bedside.channels)
            share = 1 if waited_s < _CALIBRATION_PATIENCE_S else _MOST
            if not good or good < share * len(bedside.channels):
                poor_s = bedside.now_s
            self.passed |= bedside.now_s - poor_s >= _STEADY_S
            self.passed |= not self._for_calibration and waited_s >= _MODEL_PATIENCE_S
            self.hopeless = waited_s >= _HOPELESS_S
            scene = bedside.scene(
                prompt="Checking the electrodes",
                electrodes=bedside.electrodes,
                banner="" if bedside.channels else "Keep still for a moment.",
                dim=bedside.keyboard.asleep,
            )
            yield Hold(scene, POLL_S)
