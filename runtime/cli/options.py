"""The options that choose a preset and change it."""

from argparse import ArgumentParser, Namespace
from typing import Any

from facespell.runtime.paradigms.preset import DEFAULT_PRESET, Preset, load_preset, preset_names

_CHANGES = {
    "tint": ("stimulus", "grey, natural, red, green or blue"),
    "transparency": ("stimulus", "of the face, from 0 to 0.9"),
    "groups": ("flashing", "rows-columns, scattered, binomial, single or adaptive"),
    "on_ms": ("flashing", "how long a flash lasts"),
    "soa_ms": ("flashing", "from one flash's onset to the next"),
    "pace": ("stop", "careful, balanced or fast"),
}


def add_preset(parser: ArgumentParser, *, adjustable: bool = False) -> None:
    parser.add_argument(
        "--preset", metavar="P", help=f"{', '.join(preset_names())} (default: {DEFAULT_PRESET})"
    )
    if adjustable:
        parser.add_argument("--layout", help="english, german, matrix, twelve or a layout file")
        for name, (_, meaning) in _CHANGES.items():
            parser.add_argument(f"--{name.replace('_', '-')}", help=meaning)


def preset_changes(arguments: Namespace) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    if layout := getattr(arguments, "layout", None):
        changes["layout"] = layout
    for name, (section, _) in _CHANGES.items():
        if (value := getattr(arguments, name, None)) is not None:
            changes.setdefault(section, {})[name] = value
    return changes


def chosen_preset(arguments: Namespace) -> Preset:
    return load_preset(arguments.preset or DEFAULT_PRESET, preset_changes(arguments), "Bad option")
