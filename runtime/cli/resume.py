"""Carry on after a pause, or wake the speller from sleep."""

from argparse import ArgumentParser, Namespace

from facespell.runtime.cli.command import Outcome, add_state
from facespell.runtime.service.control import ask


def configure(parser: ArgumentParser) -> None:
    add_state(parser)


def run(arguments: Namespace) -> Outcome:
    return Outcome("Resumed.", ask(arguments.state, "resume"))
