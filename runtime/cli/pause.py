"""Stop the flashing until `resume`, or a press of the switch."""

from argparse import ArgumentParser, Namespace

from facespell.runtime.cli.command import Outcome, add_state
from facespell.runtime.service.control import ask


def configure(parser: ArgumentParser) -> None:
    add_state(parser)


def run(arguments: Namespace) -> Outcome:
    return Outcome("Paused.", ask(arguments.state, "pause"))
