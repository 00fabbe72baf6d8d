"""Draw a key at rest, and the ready-made patches that a flash copies over it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pygame
from pygame import Rect, Surface

from facespell.display import style
from facespell.display.drawn_face import FACE_SIZE
from facespell.display.faces import face_sprite
from facespell.display.lettering import fit
from facespell.display.scene import Key, Stimulus

DIM = 0.4
_DIM_FACE = 0.75  # the wake key must still evoke a response
_STANDARD = Stimulus(tint="grey", expression="smiling", transparency=0)
_FACE_ABOVE = 0.68  # of the key's height
_LETTERING = {"symbol": 0.54, "word": 0.48, "control": 0.36}  # of the key's height
_INKS = {"symbol": style.LABEL, "word": style.WORD, "control": style.CONTROL}
_TILES = {"word": style.WORD_TILE, "control": style.CONTROL_TILE}


@dataclass(frozen=True)
class KeyState:
    key: Key
    cued: bool
    chosen: bool


@dataclass(frozen=True)
class Patch:
    """The part of the screen that a key's flash changes."""

    area: Rect
    rest: Surface
    lit: Surface
    standard: Surface | None  # while another key is lit


class KeyArtist:
    """Draws keys of one size (for a span of one column) with one stimulus."""

    def __init__(
        self, size: tuple[int, int], stimulus: Stimulus, photos: Mapping[str, Path], *, dim: bool
    ) -> None:
        self._stimulus = stimulus
        self._dim = dim
        self._above = stimulus.kind == "face" and stimulus.placement == "above"
        self._gap_px = max(1, round(0.035 * min(size)))
        # Lettering follows the key's height, unless the key is a narrow one.
        self._scale_px = min(size[1], 1.1 * size[0])
        self._face = self._standard = None
        if stimulus.kind == "face":
            room = _FACE_ABOVE * size[1] - 3 * self._gap_px if self._above else size[1]
            zoom = min(room / FACE_SIZE[1], size[0] / FACE_SIZE[0])
            face_size = (max(1, int(FACE_SIZE[0] * zoom)), max(1, int(FACE_SIZE[1] * zoom)))
            self._face = self._sprite(stimulus, face_size, photos)
            if stimulus.standards:
                self._standard = self._sprite(_STANDARD, face_size, {})

    def draw(self, screen: Surface, box: Rect, state: KeyState) -> Patch | None:
        """None for an empty place, which never lights."""
        if not state.key.label:
            screen.fill(style.BLACK, box)
            return None
        ink = _INKS[state.key.kind] if self._face else style.UNLIT
        rest = self._picture(box.size, state, style.WHITE if state.chosen else ink)
        if self._dim:
            style.darken(rest, DIM)
        screen.blit(rest, box)
        if not self._face:
            lit = self._picture(box.size, state, style.WHITE)
            if self._dim:
                style.darken(lit, _DIM_FACE)
            area = _differing(rest, lit)
            under, over = rest.subsurface(area).copy(), lit.subsurface(area).copy()
            return Patch(area.move(box.topleft), under, over, None)
        area = self._face.get_rect(center=rest.get_rect().center)
        if self._above:
            area.bottom = round(_FACE_ABOVE * box.height)
        area.clamp_ip(rest.get_rect())
        under = rest.subsurface(area).copy()
        standard = _covered(under, self._standard) if self._standard else None
        return Patch(area.move(box.topleft), under, _covered(under, self._face), standard)

    def _sprite(
        self, stimulus: Stimulus, size: tuple[int, int], photos: Mapping[str, Path]
    ) -> Surface:
        sprite = face_sprite(stimulus, size, photos)
        if self._dim:
            style.darken(sprite, _DIM_FACE)
        return sprite

    def _picture(self, size: tuple[int, int], state: KeyState, ink: style.Colour) -> Surface:
        picture = style.opaque(size)
        tile = picture.get_rect().inflate(-2 * self._gap_px, -2 * self._gap_px)
        radius_px = 0.14 * self._scale_px
        if colour := style.CHOSEN_TILE if state.chosen else _TILES.get(state.key.kind):
            style.draw_box(picture, tile, colour, radius_px)
        if state.cued:
            style.draw_box(picture, tile, style.CUE, radius_px, max(2, 0.04 * self._scale_px))
        room, scale_px = tile.inflate(-3 * self._gap_px, 0), self._scale_px
        if self._above:
            face_px = round(_FACE_ABOVE * size[1])
            room.update(room.left, face_px, room.width, tile.bottom - self._gap_px - face_px)
            scale_px = min(scale_px, 1.55 * room.height)
        share = _LETTERING["symbol" if len(state.key.label) == 1 else state.key.kind]
        label = fit(state.key.label, room.size, share * scale_px, 0.1 * scale_px)
        label.draw(picture, room, ink, "centre")
        return picture


def _differing(a: Surface, b: Surface) -> Rect:
    differs = pygame.surfarray.pixels2d(a) != pygame.surfarray.pixels2d(b)
    xs, ys = (np.flatnonzero(differs.any(axis=axis)) for axis in (1, 0))
    return Rect(xs[0], ys[0], xs[-1] + 1 - xs[0], ys[-1] + 1 - ys[0]) if xs.size else a.get_rect()


def _covered(under: Surface, face: Surface) -> Surface:
    patch = under.copy()
    patch.blit(face)
    return patch
