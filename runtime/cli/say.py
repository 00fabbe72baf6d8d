"""Send text down the links, to test them. With no speller running, it waits for the next."""

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from typing import Any

from facespell.firmware_bridge.links.entries import Say
from facespell.firmware_bridge.links.outbox import MESSAGE_LIMIT_CHARS, Outbox
from facespell.runtime.cli.command import Outcome, add_state
from facespell.runtime.errors import UserError
from facespell.runtime.service.control import NotRunning, ask
from facespell.runtime.service.lock import FolderBusyError, lock_state
from facespell.runtime.storage.state import StateFolder

_ATTEMPTS = 10


def configure(parser: ArgumentParser) -> None:
    add_state(parser)
    parser.add_argument("text", nargs="+", metavar="TEXT")


def run(arguments: Namespace) -> Outcome:
    text = " ".join(arguments.text)
    if not text.strip() or len(text) > MESSAGE_LIMIT_CHARS:
        raise UserError(f"Give a text of 1 to {MESSAGE_LIMIT_CHARS} characters.")
    if any("\ud800" <= character <= "\udfff" for character in text):
        raise UserError("The text is not valid UTF-8; check the terminal's encoding.")
    reply = _queue(arguments.state, text)
    if reply["problem"]:
        raise UserError(f"The text is not safely stored. {reply['problem']}")
    running = "links" in reply
    if not running:
        message = "Queued. No speller is running; it will be sent when one starts."
    else:
        message = (
            "Queued." if reply["links"] else "The speller has no link, so the text goes nowhere."
        )
    return Outcome(message, {"queued": True, "running": running})


def _queue(state: StateFolder, text: str) -> dict[str, Any]:
    # A daemon that is starting holds the lock before it listens.
    for _ in range(_ATTEMPTS):
        with suppress(NotRunning):
            return ask(state, "say", text=text)
        with suppress(FolderBusyError), lock_state(state), Outbox(state.outbox) as outbox:
            outbox.append(Say(text))
            return {"problem": outbox.problem}
    raise UserError("The speller is running but cannot be reached; restart it.")
