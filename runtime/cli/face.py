"""Import a photograph for the self-face or famous-face preset, and show how it came out.

The person should face the camera. If the crop is off, run it again with the options below.
"""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Literal

from facespell.display.photo.cutout import cut_out, png_bytes, side_by_side
from facespell.display.photo.finding import find_head, guess_head
from facespell.display.photo.reading import read_photo
from facespell.display.scene import DisplayError, Grid, Key, Scene, Stimulus
from facespell.display.snapshot import require_png
from facespell.display.window import DisplaySettings, open_panel
from facespell.runtime.cli.command import Outcome, add_state
from facespell.runtime.errors import UserError
from facespell.runtime.storage.atomic import PRIVATE_FOLDER, replace_file

_SHOWN_S = 10
_SMALLEST_PX = 48


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("photo", type=Path, metavar="PHOTO", help="a JPEG or PNG file")
    parser.add_argument(
        "--as",
        dest="which",
        type=str.lower,
        choices=("self", "famous"),
        default="self",
        help="the person's own face (the default), or one that they know well",
    )
    parser.add_argument("--out", type=Path, metavar="FILE.png", help="where to picture the result")
    parser.add_argument("--no-window", action="store_true", help="do not show it on the screen")
    add_state(parser)
    crop = parser.add_argument_group("adjusting the crop")
    crop.add_argument(
        "--at",
        type=_place,
        metavar="X,Y",
        help="where the nose is, in percent of the photograph from its left and top",
    )
    for name, limits, default, meaning in (
        ("--zoom", (0.2, 10), 1, "1.2 crops closer, 0.8 takes in more"),
        ("--right", (-200, 200), 0, "move it, in percent of the face's width; negative is left"),
        ("--down", (-200, 200), 0, "the same; negative is up"),
        ("--tilt", (-180, 180), 0, "turn it, in degrees clockwise"),
    ):
        crop.add_argument(name, type=_number(*limits), default=default, metavar="N", help=meaning)


def run(arguments: Namespace) -> Outcome:
    stored: Path = arguments.state.photo(arguments.which)
    out: Path = arguments.out or stored.with_name(f"{arguments.which}-crop.png")
    require_png(out)
    if out.resolve() in (arguments.photo.resolve(), stored.resolve()):
        raise UserError(
            f"Writing {out} would overwrite a photograph; name another file with --out."
        )
    if arguments.out and not out.parent.is_dir():
        raise UserError(f"There is no folder to hold {out}; make it, or change --out.")
    photo = read_photo(arguments.photo)
    if min(photo.size) < _SMALLEST_PX:
        raise UserError(f"{arguments.photo} is too small or narrow for a face; use a portrait.")
    found = find_head(photo, arguments.at)
    head = (found or guess_head(photo, arguments.at)).adjusted(
        zoom=arguments.zoom,
        right=arguments.right / 100,
        down=arguments.down / 100,
        tilt_deg=arguments.tilt,
    )
    face = cut_out(photo, head)
    stored.parent.mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
    replace_file(out, png_bytes(side_by_side(photo, head, face)))
    replace_file(stored, png_bytes(face))
    if not (arguments.no_window or arguments.json):
        _show(arguments.which, stored)
    lines = [
        f"Stored the face for the preset {arguments.which}-face; see how it came out in {out}.",
        "" if found else "No face was recognised, so the crop is a guess.",
        "If the crop is off, run this again with --at, --zoom, --right, --down or --tilt.",
    ]
    at = [round(100 * head.x_px / photo.width, 1), round(100 * head.y_px / photo.height, 1)]
    data = {"stored": str(stored), "out": str(out), "found": found is not None, "at": at}
    return Outcome("\n".join(filter(None, lines)), data)


def _show(which: Literal["self", "famous"], stored: Path) -> None:
    scene = Scene(
        prompt="This is the face that will flash. Press any key.",
        grid=Grid(1, 1, (Key(" ", 0, 0),)),
        stimulus=Stimulus(tint="natural", transparency=0, photo=which),
    )
    with (
        suppress(DisplayError),  # with no screen free, there is still the picture file
        closing(open_panel(DisplaySettings(), photos={which: stored})) as panel,
    ):
        panel.compose(scene)
        panel.light(frozenset({0}))
        panel.flip()
        until_s = panel.now() + _SHOWN_S
        while panel.now() < until_s and not panel.poll():
            panel.sleep(0.05)


def _number(low: float, high: float) -> Callable[[str], float]:
    def parse(given: str) -> float:
        try:
            value = float(given.strip().removesuffix("%").replace(",", "."))
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            raise ArgumentTypeError(f"{given!r} is not a number from {low:g} to {high:g}")
        return value

    return parse


def _place(given: str) -> tuple[float, float]:
    if given.count(",") != 1:
        raise ArgumentTypeError(f"{given!r} is not two percentages like 50,40")
    across, down = map(_number(0, 100), given.split(","))
    return across / 100, down / 100
