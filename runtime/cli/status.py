"""Ask the running speller how it is."""

from argparse import ArgumentParser, Namespace
from typing import Any

from facespell.display.presenter import Timing
from facespell.runtime.cli.command import Outcome, add_state
from facespell.runtime.service.control import ask


def configure(parser: ArgumentParser) -> None:
    add_state(parser)


def run(arguments: Namespace) -> Outcome:
    status = ask(arguments.state, "status")
    rows = [
        ("Mode", f"{status['mode']} ({status['preset']})"),
        ("Text", "".join(filter(str.isprintable, status["text"]))),
        ("Model", status["model"] or status["calibration"] or "none yet"),
        ("Amplifier", _amplifier(status["amplifier"])),
        ("Display", Timing(**status["display"])),
        *(("Link", _link(link)) for link in status["links"]),
        *(("Notice", notice) for notice in status["notices"]),
    ]
    return Outcome("\n".join(f"{name:10} {value}" for name, value in rows), status)


def _amplifier(amplifier: dict[str, Any]) -> str:
    state = (
        f"connected through {amplifier['driver']}" if amplifier["connected"] else "not connected"
    )
    return f"{state}; {amplifier['samples']} samples, {amplifier['lost']} lost"


def _link(link: dict[str, Any]) -> str:
    state = "connected" if link["connected"] else "not connected"
    return f"{link['name']}: {state}, {link['waiting']} waiting"
