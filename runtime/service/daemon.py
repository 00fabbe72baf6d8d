"""The daemon, from opening the real devices to giving them back."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from facespell.display.presenter import Presenter
from facespell.display.window import open_panel
from facespell.firmware_bridge.amplifiers.acquisition import Acquisition
from facespell.firmware_bridge.amplifiers.signal import AmplifierError, Montage
from facespell.runtime.decoding.trainer import Trainer
from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.preset import Preset
from facespell.runtime.service import commands, control
from facespell.runtime.service.assembly import open_engine
from facespell.runtime.service.config import Config
from facespell.runtime.service.engine import Devices, Engine, Markers
from facespell.runtime.service.lock import lock_state
from facespell.runtime.service.setup import Setup
from facespell.runtime.storage.state import StateFolder

_log = logging.getLogger(__name__)


@contextmanager
def open_daemon(
    setup: Setup, state: StateFolder, *, headless: bool, copy: str | None = None
) -> Iterator[Engine]:
    config = setup.config
    with ExitStack() as stack:
        stack.enter_context(lock_state(state))
        amplifier = make_amplifier(config)
        photos = state.photos(setup.preset.stimulus.photo)
        panel = open_panel(config.display, headless=headless, photos=photos)
        devices = Devices(
            presenter=Presenter(stack.enter_context(closing(panel))),
            amplifier=stack.enter_context(amplifier),
            trainer=stack.enter_context(closing(Trainer())),
            markers=_open_markers(stack) if config.lsl_markers else None,
        )
        engine = stack.enter_context(open_engine(setup, state, devices, copy=copy))
        try:
            stack.enter_context(control.serve(state, partial(commands.handle, engine)))
        except OSError as error:  # a read-only disk is no reason to leave the person mute
            _log.warning("Commands cannot reach the speller: %s", error)
        yield engine


def make_amplifier(config: Config) -> Acquisition:
    """Refuses a source that cannot exist, but touches no device until it is started."""
    return Acquisition(config.amplifier, open_replay=_read_replay, avoid=config.link_ports)


def require_photo(preset: Preset, state: StateFolder) -> None:
    for which, path in state.photos(preset.stimulus.photo).items():
        if not path.exists():
            raise UserError(
                f"{preset.name} needs a photograph; "
                f"add one with `facespell face PHOTO --as {which}`."
            )


def _read_replay(path: Path) -> tuple[Montage, NDArray[np.float64]]:
    from facespell.runtime.recordings.read import read_signal  # only a replay pays for the readers

    return read_signal(path)


def _open_markers(stack: ExitStack) -> Markers | None:
    from facespell.firmware_bridge.amplifiers.markers import MarkerOutlet

    try:
        return stack.enter_context(closing(MarkerOutlet()))
    except AmplifierError as error:
        _log.warning("%s", error)
        return None
