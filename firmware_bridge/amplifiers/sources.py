"""From the settings to a function that connects. What can never work is refused here, at once."""

from collections.abc import Callable, Collection
from contextlib import ExitStack
from pathlib import Path
from threading import Event

import numpy as np
from numpy.typing import NDArray

from facespell.firmware_bridge.amplifiers import boards, ports
from facespell.firmware_bridge.amplifiers.cyton import CytonMode, CytonReader
from facespell.firmware_bridge.amplifiers.device import Device
from facespell.firmware_bridge.amplifiers.dongle import Dongle
from facespell.firmware_bridge.amplifiers.lsl import LslInlet, load_pylsl
from facespell.firmware_bridge.amplifiers.replay import Replay
from facespell.firmware_bridge.amplifiers.settings import (
    AmplifierSettings,
    BoardSource,
    LslSource,
    ReplaySource,
    SettingError,
    parse_source,
)
from facespell.firmware_bridge.amplifiers.signal import Montage

Connect = Callable[[Event], Device]  # gives up early once the event is set
OpenReplay = Callable[[Path], tuple[Montage, NDArray[np.float64]]]

_HAS_DAISY = {"CYTON_BOARD": False, "CYTON_DAISY_BOARD": True}


def connector(
    settings: AmplifierSettings, avoid: Collection[str], open_replay: OpenReplay | None
) -> Connect:
    match source := parse_source(settings.source):
        case BoardSource(board) if board in _HAS_DAISY:
            settings.pick(CytonMode(_HAS_DAISY[board]).montage.channels)
            return cyton_connector(settings, avoid)
        case BoardSource():
            boards.describe_board(source.board)
            return lambda _: _open_board(source, avoid)
        case LslSource():
            load_pylsl()
            return lambda _: LslInlet(source)
        case ReplaySource(path):
            if open_replay is None:
                raise SettingError("A recording cannot be replayed here; name an amplifier.")
            replay = Replay(*open_replay(Path(path).expanduser()))
            settings.pick(replay.montage.channels)
            return lambda _: replay


def cyton_source(settings: AmplifierSettings) -> tuple[str, bool]:
    """The port as named, and whether there is a Daisy."""
    source = parse_source(settings.source)
    if not (isinstance(source, BoardSource) and source.board in _HAS_DAISY):
        raise SettingError("Only a Cyton can measure this; use the source cyton or daisy.")
    return source.port, _HAS_DAISY[source.board]


def cyton_connector(
    settings: AmplifierSettings, avoid: Collection[str], *, photodiode: bool = False
) -> Connect:
    port, daisy = cyton_source(settings)
    mode = CytonMode(daisy, photodiode)

    def drive(dongle: Dongle) -> Device:
        if settings.driver == "built-in":
            return CytonReader(dongle, mode)
        if boards.load_brainflow() is None:
            return CytonReader(dongle, mode, "built-in (BrainFlow does not run on this computer)")
        return boards.CytonBoard(dongle, mode)

    def connect(stop: Event) -> Device:
        dongle = Dongle(ports.find_port(port, ports.CYTON_DONGLE, avoid), stop)
        with ExitStack() as on_failure:
            on_failure.callback(dongle.close)
            device = drive(dongle)
            on_failure.pop_all()
        return device

    return connect


def _open_board(source: BoardSource, avoid: Collection[str]) -> Device:
    address = source.port
    if source.board == "GANGLION_BOARD":
        address = ports.find_port(address, ports.GANGLION_DONGLE, avoid)
    return boards.Board(source.board, address)
