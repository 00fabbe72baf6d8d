"""The colours, and shapes with smooth edges."""

from functools import lru_cache

import numpy as np
import pygame
from pygame import Rect, Surface

Colour = tuple[int, int, int]

BLACK = (0, 0, 0)
WHITE = (255, 255, 255)
TEXT = (240, 240, 235)
LABEL = (215, 215, 215)
UNLIT = (105, 105, 105)  # a label that will brighten
QUIET = (150, 158, 168)
LINE = (52, 57, 66)
WORD = (175, 212, 250)
WORD_TILE = (14, 24, 38)
CONTROL = (190, 190, 190)
CONTROL_TILE = (23, 23, 25)
CUE = (80, 175, 255)
CHOSEN_TILE = (22, 110, 66)
GOOD = (96, 205, 140)
WARNING = (250, 185, 70)


def opaque(size: tuple[int, int]) -> Surface:
    """A black surface, in the same format whatever the screen's."""
    return Surface(size, 0, 32)


def darken(surface: Surface, brightness: float, area: Rect | None = None) -> None:
    level = round(255 * brightness)
    surface.fill((level, level, level), area, pygame.BLEND_RGB_MULT)


def draw_box(surface: Surface, box: Rect, colour: Colour, radius: float, stroke: float = 0) -> None:
    """A rounded box, or with `stroke` its outline. A radius of half its side makes a disc."""
    if box.width > 0 and box.height > 0:
        surface.blit(_box(box.size, colour, radius, stroke), box)


@lru_cache(maxsize=12)
def _box(size: tuple[int, int], colour: Colour, radius: float, stroke: float) -> Surface:
    x, y = (
        np.abs(np.arange(side, dtype=np.float32) - (side - 1) / 2) - (side / 2 - radius)
        for side in size
    )
    depth = radius - np.hypot(x.clip(0)[:, None], y.clip(0)[None, :])
    cover = (depth + 0.5).clip(0, 1)
    if stroke:
        cover *= (stroke + 0.5 - depth).clip(0, 1)
    shape = Surface(size, pygame.SRCALPHA)
    shape.fill(colour)
    pygame.surfarray.pixels_alpha(shape)[:] = cover * 255
    return shape
