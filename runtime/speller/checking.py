"""The signal check: a head map, until the electrodes are good, or as good as they will get."""

from facespell.runtime.speller.bedside import POLL_S, Bedside
from facespell.runtime.speller.steps import Hold, Script

_STEADY_S = 2.0
# Nobody may be there to mend an electrode, so in the end some bad ones will do. A person with a
# model is kept waiting less, and for less, than a calibration, which would learn the fault.
_PATIENCE_S = {"model": 10, "calibration": 60}
_GOOD_SHARE = {"model": 0.5, "calibration": 0.75}


class SignalCheck:
    def __init__(self, bedside: Bedside, *, for_calibration: bool) -> None:
        self.passed = False
        self._bedside = bedside
        self._purpose = "calibration" if for_calibration else "model"

    def script(self) -> Script:
        bedside = self._bedside
        began_s = poor_s = bedside.now_s
        while True:
            good = sum(channel.ok for channel in bedside.channels)
            patient = bedside.now_s - began_s < _PATIENCE_S[self._purpose]
            needed = len(bedside.channels) * (1 if patient else _GOOD_SHARE[self._purpose])
            if not good or good < needed:
                poor_s = bedside.now_s
            self.passed |= bedside.now_s - poor_s >= _STEADY_S
            scene = bedside.scene(
                prompt="Checking the electrodes",
                electrodes=bedside.electrodes,
                banner="" if bedside.channels else "Keep still for a moment.",
                dim=bedside.keyboard.asleep,
            )
            yield Hold(scene, POLL_S)
