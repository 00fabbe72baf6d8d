"""Memory, threads and descriptors over a simulated day with faults, one message each half hour."""

import sys
import tempfile
from pathlib import Path

from facespell.runtime.storage.state import StateFolder
from tests.runtime.service.day import live


def configure(parser):
    parser.add_argument("--hours", type=int, default=24)


def run(arguments):
    footprints = []
    with tempfile.TemporaryDirectory() as folder:
        for footprint in live(StateFolder(Path(folder)), 2 * arguments.hours, 1800):
            footprints.append(footprint)
            print(f"{len(footprints) / 2:4.1f} h {footprint}", file=sys.stderr)
    middle = footprints[len(footprints) // 2 - 1]
    return {"simulated": True, "first": footprints[0], "middle": middle, "last": footprints[-1]}
