"""The face of a stimulus at the size of a key: drawn or photographed, tinted and turned."""

import io
import logging
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import Surface

from facespell.display.drawn_face import FACE_SIZE, draw_face
from facespell.display.scene import Expression, Stimulus

_log = logging.getLogger(__name__)

PHOTO_FORMAT_KEY, PHOTO_FORMAT = "facespell-face", 1
_LARGEST_PHOTO_BYTES = 2_000_000
_LUMA = (0.299, 0.587, 0.114)
_TINTS = {"grey": (1, 1, 1), "red": (1, 0, 0), "green": (0, 1, 0), "blue": (0, 0, 1)}


def face_sprite(stimulus: Stimulus, size: tuple[int, int], photos: Mapping[str, Path]) -> Surface:
    photo = load_photo(photos[stimulus.photo]) if stimulus.photo in photos else None
    sprite = pygame.transform.smoothscale(photo or _drawn(stimulus.expression), size)
    colours, cover = pygame.surfarray.array3d(sprite), pygame.surfarray.array_alpha(sprite)
    if stimulus.tint != "natural":
        colours = _grey(colours, cover, stimulus.transparency)[..., None] * _TINTS[stimulus.tint]
    pygame.surfarray.pixels3d(sprite)[:] = colours
    pygame.surfarray.pixels_alpha(sprite)[:] = cover * (1 - stimulus.transparency)
    return pygame.transform.flip(sprite, True, True) if stimulus.inverted else sprite


def _grey(
    colours: NDArray[np.uint8], cover: NDArray[np.uint8], transparency: float
) -> NDArray[np.float64]:
    """The fainter the face will be, the more of its skin is brought to full brightness."""
    grey = (colours * _LUMA).sum(axis=2)
    levels = sorted(grey[cover > 128].tolist()) or [0]
    white = max(levels[int((0.995 - 0.55 * transparency) * len(levels))], 64)
    return np.asarray(255 * (grey / white).clip(0, 1) ** 1.2)


def load_photo(path: Path) -> Surface | None:
    """None if there is no usable photograph: the person must still be able to type."""
    try:
        image = _read_photo(path)
    except FileNotFoundError:
        return None
    except (OSError, pygame.error) as error:
        _log.warning("Cannot use %s (%s); import it again with `facespell face`.", path, error)
        return None
    return pygame.image.frombytes(pygame.image.tobytes(image, "RGBA"), image.size, "RGBA")


def _read_photo(path: Path) -> Surface:
    if path.stat().st_size > _LARGEST_PHOTO_BYTES:
        raise pygame.error("it is too large")
    png = path.read_bytes()
    version = re.search(rb"tEXt%b\0v(\d+);" % PHOTO_FORMAT_KEY.encode(), png)
    if version and int(version[1]) > PHOTO_FORMAT:
        raise pygame.error(f"its format, {int(version[1])}, is that of a newer facespell")
    return pygame.image.load(io.BytesIO(png), "png")


@cache
def _drawn(expression: Expression) -> Surface:
    return pygame.image.frombytes(draw_face(expression).tobytes(), FACE_SIZE, "RGBA")
