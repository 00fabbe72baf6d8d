"""The options that `run` and `demo` share, and how they override the config."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from facespell.runtime.cli.options import add_preset, preset_changes
from facespell.runtime.service.config import Config


def add_spelling_options(parser: ArgumentParser) -> None:
    add_preset(parser, adjustable=True)
    parser.add_argument(
        "--allow-fast-flashing",
        action="store_true",
        help="allow more than three flashes a second in one place, at a risk of seizures",
    )
    parser.add_argument("--headless", action="store_true", help="use no screen")


def with_options(config: Config, arguments: Namespace) -> Config:
    changes = preset_changes(arguments)
    return replace(
        config,
        preset=arguments.preset or config.preset,
        layout=arguments.layout or config.layout,
        pace=arguments.pace or config.pace,
        stimulus=config.stimulus | changes.get("stimulus", {}),
        flashing=config.flashing | changes.get("flashing", {}),
        allow_fast_flashing=arguments.allow_fast_flashing or config.allow_fast_flashing,
    )
