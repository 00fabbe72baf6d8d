"""Draw one flash of a preset, as the person would see it."""

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path

from facespell.display.faces import load_photo
from facespell.display.scene import Scene
from facespell.display.snapshot import require_png, save_snapshot
from facespell.display.window import LARGEST_SIDE_PX, SMALLEST_SIDE_PX
from facespell.runtime.cli.command import Outcome, add_state
from facespell.runtime.cli.options import add_preset, chosen_preset
from facespell.runtime.errors import UserError
from facespell.runtime.keyboard.keyboard import Keyboard
from facespell.runtime.keyboard.layout import load_layout
from facespell.runtime.language.predictor import Predictor
from facespell.runtime.paradigms.groups import fixed_groups
from facespell.runtime.paradigms.preset import Preset

_TYPED = {"en": "I would like to ", "de": "Ich möchte "}


def configure(parser: ArgumentParser) -> None:
    add_preset(parser, adjustable=True)
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.png")
    parser.add_argument("--size", default="1280x720", metavar="WxH", help="default: %(default)s")
    add_state(parser)


def run(arguments: Namespace) -> Outcome:
    size = _parse_size(arguments.size)
    require_png(arguments.out)
    preset = chosen_preset(arguments)
    scene, cells = _first_flash(preset)
    which = preset.stimulus.photo
    photos = arguments.state.photos(which)
    save_snapshot(arguments.out, scene, cells, size, photos)
    text = f"Drew one flash of {preset.name} in {arguments.out}."
    stand_in = any(load_photo(path) is None for path in photos.values())
    if stand_in:
        text += (
            "\nIt shows the drawn face, for want of a photograph; "
            f"add one with `facespell face PHOTO --as {which}`."
        )
    data = {"out": str(arguments.out), "preset": preset.name, "cells": sorted(cells)}
    return Outcome(text, data | {"photo_missing": stand_in})


def _parse_size(given: str) -> tuple[int, int]:
    if match := re.fullmatch(r"\s*(\d{1,5})\s*[xX×]\s*(\d{1,5})\s*", given):
        size = int(match[1]), int(match[2])
        if min(size) >= SMALLEST_SIDE_PX and max(size) <= LARGEST_SIDE_PX:
            return size
    raise UserError(
        f"Cannot draw at the size {given!r}; give one like 1280x720, with each side from "
        f"{SMALLEST_SIDE_PX} to {LARGEST_SIDE_PX}."
    )


def _first_flash(preset: Preset) -> tuple[Scene, frozenset[int]]:
    layout = load_layout(preset.layout)
    grid, text = layout.grid, "HELLO"
    if layout.language:
        text = _TYPED.get(layout.language, "")
        grid = Keyboard(layout, Predictor(layout.language), text=text).page.grid
    cells = fixed_groups(preset.flashing.groups, grid)[0]
    return Scene(text=text, grid=grid, stimulus=preset.stimulus), cells
