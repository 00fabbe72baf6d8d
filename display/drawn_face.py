"""The default face, which is nobody's: a relief lit from the front, with painted features.

x runs from -1 to 1 across the picture and y from -1.25 at the crown to 1.25 under the chin.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from facespell.display.scene import Expression

FACE_SIZE = (288, 360)

Field = NDArray[np.floating]
Colour = tuple[float, float, float]

_PIXEL = 2 / FACE_SIZE[0]
_X = np.linspace(-1, 1, FACE_SIZE[0], dtype=np.float32)[None, :]
_Y = np.linspace(-1.25, 1.25, FACE_SIZE[1], dtype=np.float32)[:, None]
_SIDE = np.abs(_X)  # what is drawn against this appears on both sides
_EYE_X, _EYE_Y, _MOUTH_Y = 0.335, -0.02, 0.7

_SKIN = (0.96, 0.76, 0.63)
_SHADOW = (0.42, 0.23, 0.17)
_HAIR = (0.44, 0.3, 0.19)
_DARK = (0.09, 0.05, 0.04)


@dataclass(frozen=True)
class _Pose:
    brow_inner: float  # how far the inner ends of the brows drop
    eye_open: float
    mouth_width: float
    mouth_corner: float  # how far its corners rise
    mouth_open: float
    cheek: float  # how far the cheeks bunch
    frown: float


_POSES = {
    "neutral": _Pose(-0.012, 1.0, 0.265, 0.016, 0.0, 0.15, 0.0),
    "smiling": _Pose(-0.025, 0.84, 0.345, 0.085, 0.095, 1.0, 0.0),
    "negative": _Pose(0.095, 0.84, 0.275, -0.075, 0.0, 0.45, 1.0),
}


def draw_face(expression: Expression) -> NDArray[np.uint8]:
    """RGBA, shaped (height, width, 4)."""
    pose = _POSES[expression]
    canvas = _Canvas()
    _ears(canvas)
    _skin(canvas, pose)
    _nose(canvas)
    _eyes(canvas, pose)
    _brows(canvas, pose)
    _mouth(canvas, pose)
    _hair(canvas)
    return canvas.pixels()


class _Canvas:
    def __init__(self) -> None:
        self._planes = np.zeros((4, *FACE_SIZE[::-1]), np.float32)  # premultiplied

    def paint(self, cover: Field, colour: Colour, light: Field | float = 1.0) -> None:
        rows = np.flatnonzero(cover.max(axis=1) > 0.004)
        if rows.size:
            band = slice(rows[0], rows[-1] + 1)
            lit = np.broadcast_to(np.float32(1) * light, cover.shape)[band]
            values = [*(channel * lit for channel in colour), np.ones_like(lit)]
            for plane, value in zip(self._planes, values, strict=True):
                plane[band] += cover[band] * (value - plane[band])

    def pixels(self) -> NDArray[np.uint8]:
        self._planes[:3] /= np.maximum(self._planes[3], 1e-3)
        levels = (self._planes.clip(0, 1) * 255 + 0.5).astype(np.uint8)
        return np.ascontiguousarray(levels.transpose(1, 2, 0))


def _inside(depth: Field, soft: float = 1.5 * _PIXEL) -> Field:
    """Coverage of the shape in which `depth` is positive."""
    ramp: Field = np.clip(depth / soft + 0.5, 0, 1)
    return ramp * ramp * (3 - 2 * ramp)


def _bell(offset: Field, width: Field | float) -> Field:
    return np.exp(-np.minimum((offset / width) ** 2, 30))


def _blob(x: float, y: float, width: float, height: float) -> Field:
    return _bell(_SIDE - x, width) * _bell(_Y - y, height)


def _curve(along: Field, *points: tuple[float, float]) -> Field:
    """A smooth line through, or very near, the points."""
    xs, ys = zip(*points, strict=True)
    blur = np.linspace(-0.06, 0.06, 13)
    return np.asarray(np.interp(along[..., None] + blur, xs, ys).mean(axis=-1), np.float32)


def _head_depth() -> Field:
    """1 in the middle of the face and 0 on its outline: round above, tapering to the chin."""
    above, below = np.clip(-_Y - 0.1, 0, None) / 1.0, np.clip(_Y + 0.1, 0, None) / 1.29
    depth: Field = 1 - (_SIDE / 0.79) ** 2 - above**2.3 - below**2.6
    return depth


def _ears(canvas: _Canvas) -> None:
    across = _SIDE - 0.8 + 0.2 * (_Y - 0.14)
    radius = np.hypot(across / 0.095, (_Y - 0.14) / 0.23)
    hollow = 0.3 * _bell(radius, 0.62)
    canvas.paint(_inside(1 - radius, 0.1), (0.9, 0.65, 0.55), 0.82 - hollow)


def _relief(pose: _Pose) -> Field:
    """Height towards the viewer."""
    nose_height = _curve(_Y, (-0.3, 0), (-0.08, 0.025), (0.37, 0.17), (0.43, 0.14), (0.5, 0))
    nose_width = _curve(_Y, (-0.25, 0.14), (0, 0.08), (0.25, 0.095), (0.45, 0.12))
    height: Field = 0.62 * np.sqrt(_head_depth().clip(0) + 0.03)
    height += nose_height * _bell(_X, nose_width)
    height += 0.045 * _blob(0.125, 0.42, 0.055, 0.06)  # wings of the nose
    height -= 0.065 * _blob(0.29, _EYE_Y - 0.02, 0.2, 0.13)  # sockets
    height += 0.035 * _blob(_EYE_X, _EYE_Y, 0.13, 0.08)  # eyeballs
    height += 0.02 * _blob(0.3, -0.24, 0.3, 0.09)  # brow ridge
    height += (0.035 + 0.03 * pose.cheek) * _blob(0.45, 0.3, 0.2, 0.18)
    height += 0.05 * _blob(0, _MOUTH_Y - 0.02, 0.28, 0.15)
    height -= 0.007 * _blob(0, 0.57, 0.03, 0.06)  # philtrum
    height += 0.045 * _blob(0, 1.02, 0.22, 0.11)  # chin
    return height


def _skin(canvas: _Canvas, pose: _Pose) -> None:
    slope_y, slope_x = np.gradient(_relief(pose), _PIXEL)
    facing = (0.86 + 0.24 * slope_x + 0.36 * slope_y) / np.sqrt(1 + slope_x**2 + slope_y**2)
    head = _inside(_head_depth(), 0.035)
    canvas.paint(head, _SKIN, 0.88 + 0.17 * facing.clip(0) ** 4)
    canvas.paint(head * (0.85 * (0.93 - facing)).clip(0, 0.8), _SHADOW)
    canvas.paint(head * 0.16 * _blob(0.46, 0.33, 0.2, 0.17), (0.88, 0.42, 0.38))
    fold_x = _curve(_Y, (0.36, 0.16), (0.52, 0.29), (0.68, pose.mouth_width + 0.07), (0.9, 0.35))
    fold = _bell(_SIDE - fold_x, 0.03) * _bell(_Y - 0.56, 0.15)
    canvas.paint(0.33 * pose.cheek * fold, _SHADOW)
    furrow = _bell(_SIDE - 0.04 + 0.1 * (_Y + 0.2), 0.016) * _bell(_Y + 0.21, 0.09)
    canvas.paint(0.5 * pose.frown * furrow, _SHADOW)


def _nose(canvas: _Canvas) -> None:
    canvas.paint(0.3 * _blob(0, 0.495, 0.13, 0.035), _SHADOW)
    wing = np.hypot((_SIDE - 0.1) / 0.07, (_Y - 0.42) / 0.068)
    canvas.paint(
        0.4 * _bell(wing - 1, 0.2) * _inside(_SIDE - 0.13 + 0.4 * (_Y - 0.42), 0.06), _SHADOW
    )
    nostril = _bell(_SIDE - 0.08, 0.04) * _bell(_Y - 0.462 + 0.15 * (_SIDE - 0.08), 0.018)
    canvas.paint((1.1 * nostril).clip(0, 0.85), (0.2, 0.09, 0.07))


def _eyes(canvas: _Canvas, pose: _Pose) -> None:
    along = (_SIDE - _EYE_X) / 0.16  # -1 by the nose
    arch = (1 - along**2).clip(0)
    middle = _EYE_Y + 0.012 - 0.012 * along
    slant = 1 + (0.2 * pose.frown - 0.15) * along
    upper = middle - 0.074 * pose.eye_open * arch**0.8 * slant
    lower = middle + 0.048 * pose.eye_open**2 * arch * (1 + 0.15 * along)
    span = _inside(1 - np.abs(along), 0.1)
    lids = _inside(1.1 - np.abs(along), 0.5)
    canvas.paint(0.25 * _blob(_EYE_X - 0.04, _EYE_Y - 0.03, 0.2, 0.11), _SHADOW)
    canvas.paint(0.5 * lids * _bell(_Y - upper + 0.038, 0.012), _SHADOW)
    canvas.paint(0.2 * lids * _bell(_Y - lower - 0.04, 0.02), _SHADOW)

    opening = span * _inside(_Y - upper) * _inside(lower - _Y)
    light = (1 - 0.5 * _bell(_Y - upper, 0.035)) * (0.7 + 0.3 * arch)
    radius = np.hypot(_SIDE - _EYE_X + 0.005, _Y - _EYE_Y + 0.006)
    canvas.paint(opening, (0.98, 0.96, 0.94), light)
    iris_light = light * (1 - 0.65 * _bell(radius - 0.066, 0.016))
    canvas.paint(opening * _inside(0.066 - radius), (0.42, 0.28, 0.16), iris_light)
    canvas.paint(opening * _inside(0.029 - radius), (0.02, 0.02, 0.02))
    glint = _bell(np.abs(_X + 0.022) - _EYE_X + 0.005, 0.012) * _bell(_Y - _EYE_Y + 0.024, 0.012)
    canvas.paint(opening * (1.3 * glint).clip(0, 1), (1, 1, 1))
    lashes = _bell(_Y - upper + 0.004, 0.013 + 0.004 * along.clip(-1, 1))
    canvas.paint((1.2 * lashes).clip(0, 1) * _inside(1.06 - np.abs(along - 0.04), 0.2), _DARK)
    canvas.paint(0.55 * span * _bell(_Y - lower - 0.003, 0.008), _SHADOW)


def _brows(canvas: _Canvas, pose: _Pose) -> None:
    inner = 0.115 - 0.035 * pose.frown
    drop = pose.brow_inner
    line = _curve(_SIDE, (inner, -0.195 + drop), (0.44, -0.245 + drop / 5), (0.62, -0.17))
    thickness = _curve(_SIDE, (inner, 0.04), (0.42, 0.031), (0.62, 0.004))
    ends = _inside(_SIDE - inner, 0.08) * _inside(0.59 - _SIDE, 0.08)
    hairs = 0.86 + 0.07 * np.sin(170 * (_SIDE + 1.3 * _Y))
    canvas.paint(hairs * ends * _inside(thickness - np.abs(_Y - line), 0.03), (0.2, 0.13, 0.09))


def _mouth(canvas: _Canvas, pose: _Pose) -> None:
    along = _X / pose.mouth_width
    arch = (1 - along**2).clip(0)
    span = _inside(1 - np.abs(along), 0.08)
    top = _MOUTH_Y - pose.mouth_open / 5 - pose.mouth_corner * (along**2).clip(0, 1.3)
    top += 0.008 * _bell(_X, 0.05) - 0.012 * pose.frown
    bottom = top + pose.mouth_open * arch**0.8
    stretch = 1 - 2.5 * pose.mouth_open - 0.15 * pose.frown
    upper = top - stretch * (0.07 * arch - 0.016 * _bell(_X, 0.04))
    lower = bottom + 0.092 * stretch * arch**0.75
    canvas.paint(0.35 * _bell(_X, 0.17) * _bell(_Y - lower - 0.03, 0.035), _SHADOW)
    lips = span * _inside(_Y - upper, 0.02) * _inside(lower - _Y, 0.026)
    gloss = 0.22 * _bell(_Y - bottom - 0.04, 0.022) * _bell(_X + 0.02, 0.13)
    canvas.paint(0.92 * lips, (0.76, 0.42, 0.39), 0.82 + 0.16 * _inside(_Y - top) + gloss)
    if pose.mouth_open:
        opening = span * _inside(_Y - top) * _inside(bottom - _Y)
        canvas.paint(opening, (0.2, 0.06, 0.06))
        gaps = 1 - 0.18 * _bell(np.sin(_X * (46 + 45 * _SIDE)), 0.25)
        teeth = opening * _inside(top + 0.078 * arch**0.5 - _Y) * _inside(0.8 - np.abs(along), 0.2)
        canvas.paint(teeth, (0.98, 0.96, 0.91), gaps * (0.55 + 0.45 * arch))
    seam = _bell(_Y - top, 0.01) * _inside(1.04 - np.abs(along), 0.12)
    canvas.paint(0.85 * seam, (0.25, 0.1, 0.09))
    canvas.paint(0.3 * _blob(pose.mouth_width, _MOUTH_Y - pose.mouth_corner, 0.035, 0.035), _SHADOW)


def _hair(canvas: _Canvas) -> None:
    # Strands fan out from a parting, and sag as they go.
    across, down = _X + 0.33, _Y + 1.0
    sweep = np.arctan2(down - 0.42 * across**2 + 0.12, np.abs(across) + 0.22)
    knots = np.linspace(-np.pi, np.pi, 420)
    noise = np.sin(np.arange(knots.size) ** 2 * 12.9898)
    strands = np.interp(sweep, knots, noise).astype(np.float32)
    locks = np.interp(sweep, knots[::5], noise[::5]).astype(np.float32)

    outline = 1 - (_SIDE / 0.88) ** 2.4 - (np.abs(_Y + 0.3) / 0.92) ** 2.4
    hairline = _curve(
        _X, (-0.79, 0.15), (-0.7, -0.25), (-0.58, -0.58), (-0.33, -0.77), (0.05, -0.68),
        (0.4, -0.55), (0.62, -0.4), (0.72, -0.15), (0.79, 0.15),
    )  # fmt: skip
    above = hairline - _Y + 0.012 * strands + 0.015 * locks
    cap = _inside(outline + 0.012 * locks, 0.05) * _inside(
        0.04 - _Y - 1.2 * (_SIDE - 0.77).clip(0), 0.08
    )
    canvas.paint(0.4 * cap * _inside(above + 0.02, 0.16), _SHADOW)
    sheen = (
        _bell(outline - 0.48, 0.24) * _bell(_Y + 0.9, 0.45) * _inside(np.abs(across) - 0.08, 0.3)
    )
    light = (0.62 + 0.75 * sheen) * (1 + 0.17 * strands + 0.13 * locks)
    canvas.paint(cap * _inside(above, 0.04), _HAIR, light)
