"""Turn the presses of any key, mouse button or finger into the carer's one switch."""

import math
from collections.abc import Hashable

from facespell.display.scene import Button

HOLD_S = 3.0
_BOUNCE_S = 0.2  # a worn switch, or several fingers at once, counts once


class Switch:
    def __init__(self) -> None:
        self._pressed_s: dict[Hashable, float] = {}
        self._reported_s = -math.inf

    def press(self, source: Hashable, now_s: float) -> None:
        self._pressed_s.setdefault(source, now_s)

    def release(self, source: Hashable, now_s: float) -> list[Button]:
        pressed_s = self._pressed_s.pop(source, None)
        if pressed_s is None or now_s - self._reported_s < _BOUNCE_S:
            return []
        return self._report(now_s, held=now_s - pressed_s >= HOLD_S)

    def holds(self, now_s: float) -> list[Button]:
        """A hold is reported as soon as it has lasted long enough, and its release is not."""
        if any(now_s - pressed_s >= HOLD_S for pressed_s in self._pressed_s.values()):
            return self._report(now_s, held=True)
        return []

    def _report(self, now_s: float, *, held: bool) -> list[Button]:
        self._pressed_s.clear()
        self._reported_s = now_s
        return [Button(held)]
