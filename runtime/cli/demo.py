"""Watch a simulated person calibrate and type, with no hardware."""

import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from dataclasses import asdict
from pathlib import Path
from typing import TextIO

from facespell.display.panel import Panel
from facespell.display.scene import DisplayError
from facespell.display.virtual import Glass, RealClock, VirtualClock, VirtualPanel
from facespell.display.window import open_panel
from facespell.runtime.cli.command import Outcome, add_state, tell
from facespell.runtime.cli.spelling_options import add_spelling_options, with_options
from facespell.runtime.errors import UserError
from facespell.runtime.keyboard.keyboard import LONGEST_DRAFT
from facespell.runtime.keyboard.typist import typable
from facespell.runtime.service.config import LARGEST_CAP_MB, Config, RecordingSettings
from facespell.runtime.service.daemon import require_photo
from facespell.runtime.service.setup import Setup, make_setup
from facespell.runtime.simulation.demo import Mirror, Typed, calibrate, type_text
from facespell.runtime.simulation.terminal import TerminalScreen, Transcript
from facespell.runtime.storage.state import StateFolder

_TEXTS = {"en": "Hello, how are you?", "de": "Hallo, wie geht es dir?"}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--text", metavar="T", help="what the person wants to type")
    parser.add_argument("--copy", action="store_true", help="copy-spell it, as in the papers")
    parser.add_argument("--fast", action="store_true", help="run on virtual time throughout")
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="default: %(default)s")
    parser.add_argument("--record", type=Path, metavar="DIR", help="keep the recordings here")
    add_spelling_options(parser)
    add_state(parser, "where to find an imported photograph")


def run(arguments: Namespace) -> Outcome:
    if arguments.seed < 0:
        raise UserError("The seed must be 0 or more.")
    config = Config(recording=RecordingSettings(arguments.record is not None, LARGEST_CAP_MB))
    setup = make_setup(with_options(config, arguments))
    text = _wanted(setup, arguments.text)
    try:
        require_photo(setup.preset, arguments.state)
    except UserError as error:
        tell(f"{error} The drawn face stands in.")
    with ExitStack() as stack:
        scratch = StateFolder(Path(stack.enter_context(tempfile.TemporaryDirectory())))
        if arguments.record:
            arguments.record.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=arguments.record).close()  # refused now, not after the demo
            scratch.recordings.symlink_to(arguments.record.resolve())
        window = None
        if not arguments.headless:
            with suppress(DisplayError):  # no screen: the terminal will do
                photos = arguments.state.photos(setup.preset.stimulus.photo)
                window = open_panel(config.display, photos=photos)
                stack.enter_context(closing(window))
        tell("A simulated person is calibrating, speeded up…")
        mirror = Mirror(window) if window else None
        verdict, calibration_s = calibrate(setup, scratch, arguments.seed, mirror)
        tell(f"After {calibration_s / 60:.1f} simulated minutes: {verdict}")
        tell(f"They now type: {text}")
        panel = _panel(window, sys.stderr if arguments.json else sys.stdout, fast=arguments.fast)
        seed = arguments.seed + 1  # or the noise of the calibration would come again
        typed = type_text(
            setup, scratch, seed, panel, text, copy=arguments.copy, fast=arguments.fast
        )
    facts = {"wanted": text, "preset": setup.preset.name, "calibration_s": calibration_s}
    return _outcome(typed, facts | {"simulated": True})


def _wanted(setup: Setup, given: str | None) -> str:
    if given is None:
        labels = "".join(key.label for key in setup.layout.grid.keys)
        usual = _TEXTS.get(setup.layout.language or "", "HELLO" if "O" in labels else labels[:5])
        return typable(setup.layout, usual)
    text = typable(setup.layout, given)
    if not 0 < len(text) < LONGEST_DRAFT:
        raise UserError(f"Give a text of 1 to {LONGEST_DRAFT - 1} characters that have keys.")
    if text != " ".join(given.split()):
        tell("The characters that this keyboard has no key for are left out.")
    return text


def _panel(window: Panel | None, stream: TextIO, *, fast: bool) -> Panel:
    watch: Callable[[Glass], None]
    if window and not fast:
        return window
    if window:
        watch = Mirror(window)
    else:
        watch = TerminalScreen(stream) if stream.isatty() and not fast else Transcript(stream)
    return VirtualPanel(VirtualClock() if fast else RealClock(), vsync=fast, watch=watch)


def _outcome(typed: Typed, facts: dict[str, object]) -> Outcome:
    if typed.copied:
        summary = f"Copied {typed.copied.typed}. Simulated: {typed.copied}"
        return Outcome(summary, facts | asdict(typed.copied) | {"text": typed.copied.typed})
    speed = 60 * len(typed.text) / typed.seconds
    summary = f"The serial link received: {typed.text}\nSimulated: {speed:.1f} characters a minute."
    if typed.text.lower() != str(facts["wanted"]).lower():
        summary += " Mistakes stay where a keyboard cannot take them back."
    return Outcome(summary, facts | {"text": typed.text, "typing_s": typed.seconds})
