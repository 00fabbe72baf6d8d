"""A picture file of a scene."""

import io
from collections.abc import Mapping
from pathlib import Path

import pygame

from facespell.display.painter import NO_PHOTOS, Painter
from facespell.display.scene import DisplayError, Scene


def save_snapshot(
    path: Path,
    scene: Scene,
    cells: frozenset[int] = frozenset(),
    size: tuple[int, int] = (1280, 720),
    photos: Mapping[str, Path] = NO_PHOTOS,
) -> None:
    """Write a PNG of the scene, during a flash of `cells` if there are any."""
    painter = Painter(size, photos=photos)
    painter.compose(scene)
    painter.light(cells or None)
    # By way of memory, so that a bad path raises OSError with its name.
    png = io.BytesIO()
    pygame.image.save(painter.surface, png, "png")
    path.write_bytes(png.getvalue())


def require_png(path: Path) -> None:
    if path.suffix.lower() != ".png":
        raise DisplayError(
            f"The picture will be a PNG, which {path} is not; end its name with .png."
        )
