"""Turn the presses of any key, mouse button or finger into the carer's one switch."""

import math
from collections.abc import Hashable, Iterable

import pygame

from facespell.display.scene import Button, Closed

_HOLD_S = 3.0
_BOUNCE_S = 0.2  # a worn switch, or several fingers at once, counts once
_PRESSES = (pygame.KEYDOWN, pygame.MOUSEBUTTONDOWN, pygame.FINGERDOWN)
_RELEASES = (pygame.KEYUP, pygame.MOUSEBUTTONUP, pygame.FINGERUP)
_WHEEL = (pygame.BUTTON_WHEELUP, pygame.BUTTON_WHEELDOWN)


class Inputs:
    """A press is reported on its release; a hold, as soon as it has lasted long enough."""

    def __init__(self, *, escape_closes: bool) -> None:
        self._escape_closes = escape_closes
        self._pressed_s: dict[Hashable, float] = {}
        self._reported_s = -math.inf

    def read(self, events: Iterable[pygame.Event], now_s: float) -> list[Button | Closed]:
        reports: list[Button | Closed] = []
        if any(now_s - pressed_s >= _HOLD_S for pressed_s in self._pressed_s.values()):
            reports.append(self._report(now_s, held=True))
        for event in events:
            source = tuple(getattr(event, name, None) for name in ("key", "button", "finger_id"))
            if self._closes(event):
                reports.append(Closed())
            elif event.type in _PRESSES and getattr(event, "button", None) not in _WHEEL:
                self._pressed_s.setdefault(source, now_s)
            elif event.type in _RELEASES and source in self._pressed_s:
                del self._pressed_s[source]
                if now_s - self._reported_s >= _BOUNCE_S:
                    reports.append(self._report(now_s, held=False))
        return reports

    def _closes(self, event: pygame.Event) -> bool:
        escape = event.type == pygame.KEYDOWN and event.key == pygame.K_ESCAPE
        return event.type == pygame.QUIT or (escape and self._escape_closes)

    def _report(self, now_s: float, *, held: bool) -> Button:
        self._pressed_s.clear()
        self._reported_s = now_s
        return Button(held)
