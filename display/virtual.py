"""Clocks, and a simulated panel that keeps a real one's time but draws nothing."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from facespell.display.panel import Lit
from facespell.display.scene import Button, Closed, Scene


class Clock(Protocol):
    def now(self) -> float: ...

    def sleep(self, duration_s: float) -> None: ...


class RealClock:
    def now(self) -> float:
        return time.monotonic()

    def sleep(self, duration_s: float) -> None:
        time.sleep(max(duration_s, 0.0))


class VirtualClock:
    """Time that passes only by sleeping."""

    def __init__(self, start_s: float = 0.0) -> None:
        self._now_s = start_s

    def now(self) -> float:
        return self._now_s

    def sleep(self, duration_s: float) -> None:
        self._now_s += max(duration_s, 0.0)


@dataclass(frozen=True)
class Glass:
    """What a person in front of the panel sees from `since_s` on."""

    since_s: float
    scene: Scene
    lit: Lit


class VirtualPanel:
    """Without `vsync` a flip shows at once. `watch` is told of every frame as it shows."""

    driver = "virtual"

    def __init__(
        self,
        clock: Clock,
        refresh_hz: float = 60,
        *,
        vsync: bool = True,
        watch: Callable[[Glass], None] | None = None,
    ) -> None:
        self.nominal_hz = float(math.floor(refresh_hz))
        self.may_lock = vsync
        self.glass = Glass(clock.now(), Scene(), None)
        self._clock = clock
        self._refresh_hz = refresh_hz
        self._watch = watch
        self._scene = Scene()
        self._lit: Lit = None
        self._inputs: list[Button | Closed] = []

    def now(self) -> float:
        return self._clock.now()

    def sleep(self, duration_s: float) -> None:
        self._clock.sleep(duration_s)

    def compose(self, scene: Scene) -> None:
        self._scene = scene

    def light(self, cells: Lit) -> None:
        self._lit = cells

    def flip(self) -> None:
        shown_s = now_s = self.now()
        if self.may_lock:
            # A flip that starts on a refresh, give or take rounding, has missed it.
            shown_s = math.floor(now_s * self._refresh_hz + 1.001) / self._refresh_hz
            self.sleep(shown_s - now_s)
        self.glass = Glass(shown_s, self._scene, self._lit)
        if self._watch:
            self._watch(self.glass)

    def press(self, *, held: bool = False) -> None:
        """The carer uses the switch."""
        self._inputs.append(Button(held))

    def poll(self) -> list[Button | Closed]:
        return [self._inputs.pop(0) for _ in range(len(self._inputs))]

    def close(self) -> None:
        """There is nothing to give back."""
