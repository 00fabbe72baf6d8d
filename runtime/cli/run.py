"""Run the speller. Options override the config file."""

import logging
import os
import signal
import threading
from argparse import ArgumentParser, Namespace
from dataclasses import asdict, replace
from pathlib import Path

from facespell.firmware_bridge.links.settings import LinkSettings
from facespell.runtime.cli.command import Outcome, add_state
from facespell.runtime.cli.spelling_options import add_spelling_options, with_options
from facespell.runtime.decoding.model import load_model
from facespell.runtime.errors import UserError
from facespell.runtime.service.config import SYSTEM_CONFIG, Config, find_config
from facespell.runtime.service.daemon import make_amplifier, open_daemon, require_photo
from facespell.runtime.service.loops import run_loops
from facespell.runtime.service.notify import notify
from facespell.runtime.service.setup import Setup, make_setup, read_or_recall_setup

_log = logging.getLogger(__name__)


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, metavar="FILE", help=f"default: {SYSTEM_CONFIG}")
    add_state(parser)
    parser.add_argument("--source", metavar="S", help="the amplifier, as in cyton:/dev/ttyUSB0")
    parser.add_argument(
        "--link", action="append", metavar="L", help="where text goes, as in serial:/dev/serial0"
    )
    parser.add_argument(
        "--model", type=Path, metavar="FILE", help="make this model from `train` the calibration"
    )
    parser.add_argument("--copy", metavar="TEXT", help="cue this text, report the result and stop")
    add_spelling_options(parser)


def run(arguments: Namespace) -> Outcome:
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    os.umask(0o007)
    setup = _setup(arguments)
    model = load_model(arguments.model) if arguments.model else None
    if model and model.preset != setup.preset.name:
        raise UserError(
            f"{arguments.model} is a model for {model.preset}; run with --preset {model.preset}, "
            f"or train with --preset {setup.preset.name}."
        )
    with open_daemon(
        setup, arguments.state, headless=arguments.headless, copy=arguments.copy
    ) as engine:
        if model:
            engine.speller.offer(model)
        for notice in filter(None, (engine.settings_notice, engine.model_notice)):
            _log.warning("%s", notice)
        notify("READY=1")
        copying = engine.speller.copying
        run_loops(engine, until=lambda: stop.is_set() or bool(copying and copying.result))
        notify("STOPPING=1")
    if copying and copying.result:
        return Outcome(str(copying.result), asdict(copying.result))
    return Outcome("")


def _setup(arguments: Namespace) -> Setup:
    def build(config: Config, source: str) -> Setup:
        """Whatever would stop the daemon from starting has to fail here, to be recovered from."""
        setup = make_setup(_override(config, arguments), source)
        require_photo(setup.preset, arguments.state)
        make_amplifier(setup.config)
        return setup

    if path := find_config(arguments.config):
        return read_or_recall_setup(path, arguments.state.last_good, build)
    return build(Config(), "Bad option")


def _override(config: Config, arguments: Namespace) -> Config:
    if arguments.source:
        config = config.with_source(arguments.source)
    if arguments.link:
        try:
            links = [LinkSettings(to) for to in arguments.link]
        except ValueError as error:
            raise UserError(f"Bad option: {error}.") from None
        configured = {link.name: link for link in config.link}  # these keep their baud and so on
        config = replace(config, link=tuple(configured.get(link.name, link) for link in links))
    return with_options(config, arguments)
