"""Builds the engine from the settings and the state folder, where the person left off."""

import logging
import math
import random
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from facespell.firmware_bridge.links.hub import Hub
from facespell.firmware_bridge.links.outbox import Outbox
from facespell.runtime.errors import UserError
from facespell.runtime.keyboard.keyboard import Keyboard
from facespell.runtime.paradigms.safety import breaks_limit
from facespell.runtime.quality.latency import load_latency_s
from facespell.runtime.recordings.recorder import Recorder
from facespell.runtime.service.engine import Devices, Engine
from facespell.runtime.service.keeper import Keeper
from facespell.runtime.service.setup import Setup
from facespell.runtime.speller.bedside import Bedside, Options
from facespell.runtime.speller.speller import Speller
from facespell.runtime.storage.state import StateFolder

_log = logging.getLogger(__name__)


@contextmanager
def open_engine(
    setup: Setup,
    state: StateFolder,
    devices: Devices,
    *,
    copy: str | None = None,
    seed: int | None = None,
) -> Iterator[Engine]:
    """The caller holds the state folder's lock."""
    config, preset = setup.config, setup.preset
    with ExitStack() as stack:
        outbox = stack.enter_context(Outbox(state.outbox))
        keeper = Keeper(state, preset.name, setup.layout.language)
        model, model_notice = keeper.shelf.load()
        keyboard = Keyboard(
            setup.layout,
            keeper.load_predictor(),
            setup.phrases,
            text=outbox.draft,
            asleep=keeper.place.asleep and preset.stop.detects_idle,
        )
        options = Options(
            sleep_after_s=60 * config.sleep_after_min,
            keep_learning=config.keep_learning,
            mains_hz=config.mains_hz,
            latency_s=_latency_s(state),
            limit_flashes=not breaks_limit(preset, setup.layout.grid),
        )
        bedside = Bedside(preset, keyboard, options, random.Random(seed), model)
        speller = Speller(bedside, paused=keeper.place.paused, copy=copy)
        hub = stack.enter_context(Hub(outbox, config.link))
        recorder = None
        if config.recording.enabled:
            recorder = Recorder(state.recordings, cap_bytes=config.recording.cap_mb * 10**6)
            stack.enter_context(closing(recorder))
        yield Engine(speller, devices, outbox, hub, keeper, recorder, setup.notice, model_notice)
        keyboard.idle()  # words that were waiting in case of a correction now stand
        keeper.unsaved_texts += keyboard.take_learned()
        keeper.save(math.inf)


def _latency_s(state: StateFolder) -> float:
    try:
        return load_latency_s(state.latency)
    except (UserError, OSError) as error:
        _log.warning("Going on without the measured delay: %s", error)
        return 0.0
