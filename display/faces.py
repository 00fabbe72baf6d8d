"""The face of a stimulus at the size of a key: drawn or photographed, tinted and turned."""

import logging
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import pygame
from pygame import Surface

from facespell.display.drawn_face import FACE_SIZE, draw_face
from facespell.display.scene import Expression, Stimulus

_log = logging.getLogger(__name__)

_LARGEST_PHOTO_BYTES = 2_000_000
_LUMA = (0.299, 0.587, 0.114)
_TINTS = {"grey": (1, 1, 1), "red": (1, 0, 0), "green": (0, 1, 0), "blue": (0, 0, 1)}


def face_sprite(stimulus: Stimulus, size: tuple[int, int], photos: Mapping[str, Path]) -> Surface:
    photo = load_photo(photos[stimulus.photo]) if stimulus.photo in photos else None
    sprite = pygame.transform.smoothscale(photo or _drawn(stimulus.expression), size)
    colours, cover = pygame.surfarray.array3d(sprite), pygame.surfarray.array_alpha(sprite)
    if stimulus.tint != "natural":
        # One primary alone is dark, so the skin is brought up to its full strength.
        grey = (colours * _LUMA).sum(axis=2)
        grey *= 250 / max(grey[cover > 128].max(initial=0), 128)
        colours = grey.clip(0, 255)[..., None] * _TINTS[stimulus.tint]
    pygame.surfarray.pixels3d(sprite)[:] = colours
    pygame.surfarray.pixels_alpha(sprite)[:] = cover * (1 - stimulus.transparency)
    return pygame.transform.flip(sprite, True, True) if stimulus.inverted else sprite


def load_photo(path: Path) -> Surface | None:
    """None if there is no usable photograph: the person must still be able to type."""
    try:
        if path.stat().st_size > _LARGEST_PHOTO_BYTES:
            raise pygame.error("it is too large")
        image = pygame.image.load(path)
    except FileNotFoundError:
        return None
    except (OSError, pygame.error) as error:
        _log.warning("Cannot use %s (%s); import it again with `facespell face`.", path, error)
        return None
    return pygame.image.frombytes(pygame.image.tobytes(image, "RGBA"), image.size, "RGBA")


@cache
def _drawn(expression: Expression) -> Surface:
    return pygame.image.frombytes(draw_face(expression).tobytes(), FACE_SIZE, "RGBA")
