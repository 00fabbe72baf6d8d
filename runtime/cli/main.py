"""Pick the subcommand, run it, and turn its outcome or its error into output."""

import argparse
import importlib
import io
import json
import sys
from collections.abc import Sequence
from typing import NoReturn

from facespell.runtime.errors import PLAIN_ERRORS, UserError, describe, suggest

# Only the chosen command's module is imported, which keeps the daemon light.
COMMANDS = {
    "demo": "watch a simulated person calibrate and type",
    "run": "run the speller",
    "status": "ask the running speller how it is",
    "say": "send text down the links",
    "calibrate": "start a new calibration",
    "pause": "stop the flashing",
    "resume": "carry on after a pause",
    "pair": "pair, list or forget Bluetooth devices",
    "face": "import a photograph to flash",
    "learn": "teach, list or erase the person's words",
    "check": "check the signal, live or in a file",
    "latency": "measure the screen's delay with a photodiode",
    "doctor": "check the whole installation",
    "train": "learn a model from recordings",
    "evaluate": "replay recordings against a model",
    "report": "analyse recordings into an HTML page",
    "preview": "draw one flash of a preset",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UserError(f"{message[0].upper()}{message[1:]}; see `{self.prog} --help`.")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a terminal may lack some of the person's letters
    try:
        return _dispatch(words)
    except KeyboardInterrupt:
        return 130
    except PLAIN_ERRORS as error:
        message = describe(error)
        print(f"facespell: {message}", file=sys.stderr)
        if "--json" in words:
            print(json.dumps({"error": message}))
        return 1


def _dispatch(words: list[str]) -> int:
    name = words[0] if words else "--help"
    if name in ("-h", "--help", "help"):
        listing = "\n".join(f"  {command:10} {summary}" for command, summary in COMMANDS.items())
        print(f"usage: facespell COMMAND [--help] [--json]\n\n{listing}")
        return 0
    if name == "--version":
        from importlib.metadata import version

        print(f"facespell {version('facespell')}")
        return 0
    if name not in COMMANDS:
        raise UserError(f"There is no command {name!r}; {suggest(name, COMMANDS)}")
    command = importlib.import_module(f"{__package__}.{name}")
    parser = _Parser(prog=f"facespell {name}", description=command.__doc__, allow_abbrev=False)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    command.configure(parser)
    arguments = parser.parse_args(words[1:])
    outcome = command.run(arguments)
    if output := json.dumps(outcome.data, allow_nan=False) if arguments.json else outcome.text:
        print(output)
    return 0 if outcome.ok else 1
