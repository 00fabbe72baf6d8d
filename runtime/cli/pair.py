"""Let a Bluetooth device pair for a short time, or list or forget the paired ones."""

from argparse import ArgumentParser, Namespace

from facespell.runtime.cli.command import Outcome, add_state
from facespell.runtime.service.control import ask


def configure(parser: ArgumentParser) -> None:
    add_state(parser)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--seconds", type=int, default=120, help="default: %(default)s")
    choice.add_argument("--list", action="store_true", help="list the paired devices")
    choice.add_argument("--forget", metavar="ADDRESS", help="as shown by --list")


def run(arguments: Namespace) -> Outcome:
    if arguments.list:
        reply = ask(arguments.state, "paired")
        rows = [f"{device['address']}  {device['name']}" for device in reply["devices"]]
        return Outcome("\n".join(rows) or "No device is paired.", reply)
    if arguments.forget is not None:
        reply = ask(arguments.state, "forget", address=arguments.forget)
        return Outcome(f"Forgot {arguments.forget}.", reply)
    reply = ask(arguments.state, "pair", seconds=arguments.seconds)
    return Outcome(
        f"Pairing is open for {arguments.seconds} s; the screen shows how it goes.", reply
    )
