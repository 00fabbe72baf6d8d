"""What the subcommands share. Each has `configure(parser)` and `run(arguments) -> Outcome`."""

import sys
from argparse import ArgumentParser
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from facespell.runtime.storage.state import StateFolder


@dataclass(frozen=True)
class Outcome:
    text: str
    data: Mapping[str, object] = field(default_factory=dict)  # printed instead, with --json
    ok: bool = True


def tell(message: str) -> None:
    """Progress and asides, kept out of the way of the result."""
    print(message, file=sys.stderr, flush=True)


def add_state(
    parser: ArgumentParser, purpose: str = "where the model, text and recordings are kept"
) -> None:
    parser.add_argument(
        "--state",
        type=lambda given: StateFolder(Path(given)),
        default=StateFolder.default(),
        metavar="DIR",
        help=f"{purpose} (default: %(default)s)",
    )
