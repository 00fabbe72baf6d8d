"""Find a face that looks at the camera, without a trained detector.

A face is a pattern of dark, mostly level features on smooth skin. The drawn face supplies that
pattern, which is correlated with the photograph at every place, size and tilt.
Skin colour, symmetry, size and a central place then decide between the best matches.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from facespell.display.drawn_face import FACE_SIZE, draw_face

Plane = NDArray[np.float64]

_UNIT_PX = 16  # of the pattern
_SIDE = 2 * _UNIT_PX + 1
_CENTRE_Y = 0.25  # of the features, in the drawn face's units
_TILTS_DEG = (0, -8, 8, -16, 16)
_UNIT_SHARES = 0.07 * 1.08 ** np.arange(28)  # of the photograph's shorter side
_FAINTEST = 0.025  # contrast, below which a pattern is taken for noise
_WEAKEST_MATCH = 0.45
_LEAST_SYMMETRY = 0.5
_NEAR = 0.15  # of the photograph's sides


@dataclass(frozen=True)
class Head:
    """A face in a photograph. Its unit is the drawn face's: the pupils are 2/3 of one apart."""

    x_px: float  # of the middle of the nose
    y_px: float
    unit_px: float
    tilt_deg: float = 0.0  # clockwise

    def adjusted(self, *, zoom: float, right: float, down: float, tilt_deg: float) -> Self:
        """`right` and `down` are in widths of the face."""
        width_px = 1.6 * self.unit_px
        return replace(
            self,
            x_px=self.x_px + right * width_px,
            y_px=self.y_px + down * width_px,
            unit_px=self.unit_px / zoom,
            tilt_deg=self.tilt_deg + tilt_deg,
        )


def guess_head(photo: Image.Image, at: tuple[float, float] | None) -> Head:
    """Where a portrait usually has it, or `at` these shares of the width and height."""
    across, down = at or (0.5, 0.48)
    return Head(across * photo.width, down * photo.height, 0.3 * min(photo.size))


def find_head(photo: Image.Image, at: tuple[float, float] | None = None) -> Head | None:
    """The likeliest face, or the likeliest near `at`."""
    flat = Image.new("RGB", photo.size, "grey")
    flat.paste(photo, mask=photo)
    flat.thumbnail((800, 800))
    zoom = photo.width / flat.width
    matches = [
        match for share in _UNIT_SHARES for match in _matches(flat, share * min(flat.size), at)
    ]
    if not matches:
        return None
    head = max(matches, key=lambda match: match[0])[1]
    return Head(head.x_px * zoom, head.y_px * zoom, head.unit_px * zoom, head.tilt_deg)


def _matches(
    photo: Image.Image, unit_px: float, at: tuple[float, float] | None
) -> Iterator[tuple[float, Head]]:
    """The best match of one size for each tilt, with its merit."""
    size = (round(photo.width * _UNIT_PX / unit_px), round(photo.height * _UNIT_PX / unit_px))
    if min(size) < _SIDE * 0.7 or unit_px < 4:
        return
    small = photo.resize(size, Image.Resampling.LANCZOS)
    cues = _cues(small)
    window = _window() / _window().sum()
    variance = _correlate(cues**2, window) - _correlate(cues, window) ** 2
    contrast = np.sqrt(variance.clip(0) + _FAINTEST**2)
    down, across = (np.indices(size[::-1]) + 0.5) / np.reshape(size[::-1], (2, 1, 1))
    aim = at or (0.5, 0.45)
    away = np.hypot(across - aim[0], down - aim[1])
    favour = 0.15 * _correlate(_skin(small), window) - 0.2 * away + 0.08 * math.log(unit_px)
    padded = np.pad(cues[0], _UNIT_PX)
    for tilt_deg in _TILTS_DEG:
        likeness = (_correlate(cues, _pattern(tilt_deg)) / contrast).mean(axis=0)
        allowed = (likeness >= _WEAKEST_MATCH) & (away <= (_NEAR if at else 1))
        if allowed.any():
            merit = np.where(allowed, likeness + favour, -np.inf)
            row, column = np.unravel_index(merit.argmax(), merit.shape)
            symmetry = _symmetry(padded[row : row + _SIDE, column : column + _SIDE], tilt_deg)
            place = across[row, column] * photo.width, down[row, column] * photo.height
            if symmetry > _LEAST_SYMMETRY:
                yield merit[row, column] + 0.15 * symmetry, Head(*place, unit_px, tilt_deg)


def _cues(image: Image.Image) -> Plane:
    """Two planes, both of ratios, so that the strength of the light drops out.

    Shade finds features that are darker than the skin. Edges find them whichever is darker,
    which matters on dark skin, where the eyes are the brightest part.
    """
    level = np.log(np.asarray(image.convert("L"), float) + 8)
    shade = 0.3 * np.tanh((_blur(level, 0.9) - _blur(level, 3.5)) / 0.3)
    slope_y, slope_x = (np.tanh(np.abs(slope) / 0.12) for slope in np.gradient(level))
    return np.stack([shade, 0.4 * _blur(slope_y - 0.3 * slope_x, 1.1)])


def _blur(plane: Plane, sigma_px: float) -> Plane:
    bell = np.exp(-0.5 * (np.arange(-_UNIT_PX, _UNIT_PX + 1) / sigma_px) ** 2)
    kernel = np.outer(bell, bell)
    return _correlate(plane, kernel / kernel.sum())


def _skin(image: Image.Image) -> Plane:
    """Skin of every tone has much the same chroma. A grey photograph has none anywhere."""
    _, blue, red = np.asarray(image.convert("YCbCr")).transpose(2, 0, 1)
    return np.asarray((blue >= 77) & (blue <= 127) & (red >= 133) & (red <= 178), float)


def _symmetry(patch: Plane, tilt_deg: float) -> float:
    turned = Image.fromarray(patch.astype(np.float32)).rotate(tilt_deg, Image.Resampling.BILINEAR)
    upright = np.asarray(turned) * _window()
    return float((upright * upright[:, ::-1]).sum() / ((upright**2).sum() + 1e-9))


@cache
def _window() -> Plane:
    """The brows, eyes, nose and mouth, but not the hair or the outline, which vary too much."""
    y, x = np.indices((_SIDE, _SIDE)) / _UNIT_PX - 1
    return np.asarray((4 * (1 - np.hypot(x / (0.66 - 0.18 * y), y / 0.8))).clip(0, 1))


@cache
def _pattern(tilt_deg: float) -> Plane:
    """Scaled so that correlating with it, over the local contrast, gives Pearson's r."""
    unit_px = FACE_SIZE[0] / 2
    x_px, y_px = unit_px, FACE_SIZE[1] / 2 + _CENTRE_Y * unit_px
    reach_px = unit_px * _SIDE / _UNIT_PX / 2
    face = _plain_face().rotate(-tilt_deg, Image.Resampling.BILINEAR, center=(x_px, y_px))
    face = face.crop((x_px - reach_px, y_px - reach_px, x_px + reach_px, y_px + reach_px))
    cues = _cues(face.resize((_SIDE, _SIDE), Image.Resampling.LANCZOS))
    window = _window() / _window().sum()
    cues -= (window * cues).sum(axis=(1, 2), keepdims=True)
    return np.asarray(window * cues / np.sqrt((window * cues**2).sum(axis=(1, 2), keepdims=True)))


@cache
def _plain_face() -> Image.Image:
    face = Image.fromarray(draw_face("neutral"))
    return Image.alpha_composite(Image.new("RGBA", face.size, "grey"), face)


def _correlate(planes: Plane, kernel: Plane) -> Plane:
    """The kernel's weighted sum about each pixel, over the last two axes."""
    height, width = planes.shape[-2:]
    margins = [(0, 0)] * (planes.ndim - 2) + [(_UNIT_PX, _UNIT_PX)] * 2
    shape = [32 * math.ceil((side + _SIDE) / 32) for side in (height, width)]
    spectrum = np.fft.rfft2(np.pad(planes, margins, "edge"), shape)
    sums = np.fft.irfft2(spectrum * np.fft.rfft2(kernel, shape).conj(), shape)
    return sums[..., :height, :width]
