"""The speller's screen in a terminal, for a demonstration on a machine that has no other."""

from itertools import groupby
from typing import TextIO

from facespell.display.scene import Scene
from facespell.display.virtual import Glass

_COLUMN = 8
_LIT, _CUE, _CHOSEN, _PLAIN = "\x1b[7m", "\x1b[1;33m", "\x1b[1;32m", "\x1b[0m"


class Transcript:
    """A line for each change of the text."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._text = ""

    def __call__(self, glass: Glass) -> None:
        if glass.scene.text != self._text:
            self._text = glass.scene.text
            print(f"> {self._text}", file=self._stream, flush=True)


class TerminalScreen:
    """The text and the flashing grid, redrawn in place."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._height = 0

    def __call__(self, glass: Glass) -> None:
        scene = glass.scene
        lines = [f"> {scene.text[-70:]}_", scene.prompt, *_rows(scene, glass.lit or frozenset())]
        back = f"\x1b[{self._height}F" if self._height else ""
        self._stream.write(back + "".join(f"{line}\x1b[K\n" for line in lines) + "\x1b[J")
        self._stream.flush()
        self._height = len(lines)


def _rows(scene: Scene, lit: frozenset[int]) -> list[str]:
    if scene.grid is None:
        return [scene.banner[:79]]
    styles = {scene.cue: _CUE, scene.chosen: _CHOSEN} | dict.fromkeys(lit, _LIT)
    rows = []
    for _, keys in groupby(enumerate(scene.grid.keys), lambda item: item[1].row):
        row, column = "", 0
        for cell, key in keys:
            width = key.span * _COLUMN - 1
            row += " " * ((key.column - column) * _COLUMN + 1)
            row += f"{styles.get(cell, '')}{key.label[:width]:^{width}}{_PLAIN}"
            column = key.column + key.span
        rows.append(row)
    return rows
