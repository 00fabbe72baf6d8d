"""Fit any text into a box, and draw it."""

import io
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import resources
from typing import Literal

import pygame
from pygame import Rect, Surface

from facespell.display.style import Colour

_MOST_CHARACTERS = 600  # more than any box can show
_SMALLEST_PX = 8
_LINE_HEIGHT = 1.22
_SHRINK = 0.9


@dataclass(frozen=True)
class Block:
    """Lines of text at one size."""

    lines: tuple[str, ...]
    size_px: int

    @property
    def line_px(self) -> int:
        return round(self.size_px * _LINE_HEIGHT)

    @property
    def height_px(self) -> int:
        return self.line_px * len(self.lines)

    def draw(
        self, surface: Surface, box: Rect, colour: Colour, align: Literal["left", "centre"]
    ) -> Rect:
        """Draw it halfway down `box`. Returns where the last line went."""
        font = _font(self.size_px)
        place = Rect(box.left, box.centery - self.height_px // 2 - self.line_px, 0, self.line_px)
        for line in self.lines:
            place.top += self.line_px
            place.width = font.size(line)[0]
            place.left = box.left if align == "left" else box.centerx - place.width // 2
            if place.width:
                image = font.render(line, True, colour)
                surface.blit(image, image.get_rect(center=place.center))
        return place


def fit(
    text: str,
    box: tuple[int, int],
    largest_px: float,
    smallest_px: float,
    keep: Literal["start", "end"] = "start",
) -> Block:
    """The largest lettering that fits with its words whole; failing that, the part that fits."""
    width_px, height_px = box
    text = _printable(text[:_MOST_CHARACTERS] if keep == "start" else text[-_MOST_CHARACTERS:])
    smallest = max(int(smallest_px), _SMALLEST_PX)
    size_px = max(int(largest_px), smallest)
    while size_px > smallest:
        if all(_width(word, size_px) <= width_px for word in text.split()):
            block = Block(tuple(_wrap(text, size_px, width_px)), size_px)
            if block.height_px <= height_px:
                return block
        size_px = max(int(size_px * _SHRINK), smallest)
    block = Block(tuple(_wrap(text, size_px, width_px)), size_px)
    room = max(1, height_px // block.line_px)
    if len(block.lines) <= room:
        return block
    lines = list(_wrap(text, size_px, width_px - _width("…", size_px)))
    if keep == "end":
        lines[-room] = "…" + lines[-room]
        return Block(tuple(lines[-room:]), size_px)
    lines[room - 1] += "…"
    return Block(tuple(lines[:room]), size_px)


def _printable(text: str) -> str:
    """SDL refuses NUL and lone surrogates, and would act on line ends."""
    stand_ins = {"Cc": " ", "Zl": " ", "Zp": " ", "Cf": "", "Cs": "?"}
    composed = unicodedata.normalize("NFC", text)
    return "".join(stand_ins.get(unicodedata.category(letter), letter) for letter in composed)


def _wrap(text: str, size_px: int, width_px: int) -> Iterator[str]:
    """Break at spaces, and inside a word only if it is wider than a line."""
    line: str | None = None
    for word in text.split(" "):
        if line is not None:
            if _width(f"{line} {word}", size_px) <= width_px:
                line = f"{line} {word}"
                continue
            yield line
        line = word
        if _width(word, size_px) > width_px:
            line = ""
            for letter in word:
                if line and _width(line + letter, size_px) > width_px:
                    yield line
                    line = ""
                line += letter
    yield line or ""


@lru_cache(maxsize=1024)
def _width(text: str, size_px: int) -> int:
    return _font(size_px).size(text)[0]


@lru_cache(maxsize=24)
def _font(size_px: int) -> pygame.font.Font:
    pygame.font.init()
    return pygame.font.Font(io.BytesIO(_font_file()), size_px)


@cache
def _font_file() -> bytes:
    return (resources.files(__package__) / "fonts" / "Inter-Medium.otf").read_bytes()
