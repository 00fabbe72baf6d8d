"""Start a new calibration. The model in use stays unless the new one is as good."""

from argparse import ArgumentParser, Namespace

from facespell.runtime.cli.command import Outcome, add_state
from facespell.runtime.service.control import ask


def configure(parser: ArgumentParser) -> None:
    add_state(parser)
    parser.add_argument(
        "--undo",
        action="store_true",
        help="instead, undo what the model has learned since its calibration",
    )


def run(arguments: Namespace) -> Outcome:
    if arguments.undo:
        return Outcome("The model is as it was calibrated.", ask(arguments.state, "roll-back"))
    message = "The calibration starts after the signal check; follow the screen."
    return Outcome(message, ask(arguments.state, "calibrate"))
