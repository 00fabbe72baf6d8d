"""Where each part of a scene goes. It depends on the screen alone, so nothing ever moves."""

from dataclasses import dataclass
from typing import Self

from pygame import Rect

from facespell.display.scene import Grid

# Of a key that spans one column, in its own heights and in units.
_WIDEST_KEY = 2.3
_TALLEST_KEY = 1.5
_TALLEST_KEY_UNITS = 30


@dataclass(frozen=True)
class Regions:
    unit_px: float  # a hundredth of a wide screen's height
    text: Rect
    prompt: Rect
    middle: Rect
    progress: Rect
    notices: Rect
    patch: Rect  # for the photodiode, in the bottom right corner

    @classmethod
    def of(cls, size: tuple[int, int], *, photodiode: bool) -> Self:
        width, height = size
        unit = min(height, width * 0.9) / 100
        margin = round(2.5 * unit)
        lines = 2 if height > width else 1  # a narrow screen gets more of them

        def band(top: float, units: float) -> Rect:
            return Rect(margin, round(top), width - 2 * margin, round(units * unit))

        text = band(unit, 12.5 * lines)
        prompt = band(text.bottom, 4 + 3 * lines)
        notices = band(height - (1 + 7.6 * lines) * unit, 7.6 * lines)
        progress = band(notices.top - 1.4 * unit, 0.9)
        middle = band(prompt.bottom, (progress.top - prompt.bottom) / unit - 1)
        patch = Rect(0, 0, *[round(8.6 * unit) if photodiode else 0] * 2)
        patch.bottomright = size
        notices.width -= patch.width
        return cls(unit, text, prompt, middle, progress, notices, patch)

    def key_boxes(self, grid: Grid) -> list[Rect]:
        """One for each cell, in a grid centred in the middle."""
        width = self.middle.width // grid.columns
        height = self.middle.height // grid.rows
        height = int(min(height, _TALLEST_KEY * width, _TALLEST_KEY_UNITS * self.unit_px))
        width = int(min(width, _WIDEST_KEY * height))
        left = self.middle.centerx - grid.columns * width // 2
        top = self.middle.centery - grid.rows * height // 2
        return [
            Rect(left + key.column * width, top + key.row * height, key.span * width, height)
            for key in grid.keys
        ]
