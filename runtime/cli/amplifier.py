"""What `check` and `latency` share: the amplifier, taken while no speller is using it."""

import time
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from facespell.firmware_bridge.amplifiers.acquisition import CONNECTING, Acquisition
from facespell.firmware_bridge.amplifiers.signal import AmplifierError
from facespell.runtime.cli.command import add_state
from facespell.runtime.errors import UserError
from facespell.runtime.service import control
from facespell.runtime.service.config import Config, load_config
from facespell.runtime.storage.state import StateFolder

CONNECT_S = 20.0  # a Bluetooth board may search this long


def add_amplifier(parser: ArgumentParser) -> None:
    parser.add_argument("--source", metavar="S", help="the amplifier, if not the config's")
    parser.add_argument("--config", type=Path, metavar="FILE", help="the speller's config file")
    add_state(parser)


def chosen_config(arguments: Namespace) -> Config:
    config = load_config(arguments.config)
    return config if arguments.source is None else config.with_source(arguments.source)


def speller_status(state: StateFolder) -> dict[str, Any] | None:
    try:
        return control.ask(state, "status")
    except control.NotRunning:
        return None


def require_no_speller(state: StateFolder) -> None:
    if speller_status(state) is not None:
        raise UserError(
            "The running speller holds the amplifier; stop it first, with "
            "`sudo systemctl stop facespell`."
        )


def await_signal(acquisition: Acquisition) -> None:
    """The daemon would try for ever. A command gives up when the first attempt has failed."""
    deadline_s = time.monotonic() + CONNECT_S
    while acquisition.status.problem == CONNECTING and time.monotonic() < deadline_s:
        time.sleep(0.05)
    require_signal(acquisition)


def require_signal(acquisition: Acquisition) -> None:
    if problem := acquisition.status.problem:
        raise AmplifierError(problem)
