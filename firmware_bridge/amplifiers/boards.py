"""Amplifiers that BrainFlow drives."""

import functools
import ipaddress
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import resources
from pathlib import Path
from typing import Any

from facespell.firmware_bridge.amplifiers import counters
from facespell.firmware_bridge.amplifiers.cyton import CytonMode
from facespell.firmware_bridge.amplifiers.device import Chunk, numbered_names
from facespell.firmware_bridge.amplifiers.dongle import SILENT, Dongle
from facespell.firmware_bridge.amplifiers.ports import UNPLUGGED
from facespell.firmware_bridge.amplifiers.settings import SettingError, nearest
from facespell.firmware_bridge.amplifiers.signal import AmplifierError, Montage

_BUFFER_S = 10  # BrainFlow's default would grow to 86 MB
_NOT_AMPLIFIERS = ("NO_BOARD", "PLAYBACK_FILE_BOARD", "STREAMING_BOARD")
_COUNTERS: dict[str, type[counters.Counter]] = {
    "GANGLION_BOARD": counters.PairCounter,
    "GANGLION_NATIVE_BOARD": counters.PairCounter,
    "SYNTHETIC_BOARD": counters.WrappingCounter,
    "UNICORN_BOARD": counters.RisingCounter,
}


@functools.cache
def load_brainflow() -> Any:
    """BrainFlow's board module, or None where its native library does not load."""
    try:
        from brainflow import board_shim

        # Before Python 3.12 it cannot find its own library without the retired pkg_resources.
        board_shim.files = lambda _: resources.files("brainflow")
        board_shim.BoardShim.disable_board_logger()
    except (ImportError, OSError):
        return None
    return board_shim


def describe_board(board: str) -> dict[str, Any]:
    if (shim := load_brainflow()) is None:
        raise AmplifierError(
            "BrainFlow's library does not run on this computer; build it with tools/build.py from "
            "github.com/brainflow-dev/brainflow, then pip install its python_package folder."
        )
    known = [name for name in shim.BoardIds.__members__ if name not in _NOT_AMPLIFIERS]
    if board not in known:
        raise SettingError(f"BrainFlow has no amplifier {board!r}; {nearest(board, known)}")
    description: dict[str, Any] = shim.BoardShim.get_board_descr(shim.BoardIds[board].value)
    if "eeg_channels" not in description:
        raise SettingError(f"{board} records no EEG; choose another board.")
    return description


class Board:
    """Any of BrainFlow's boards. Its time stamps are not read: they follow the wall clock."""

    driver = "BrainFlow"
    silence = "The amplifier sends no signal; switch it on, and check its battery and range."

    def __init__(self, board: str, address: str, commands: Sequence[bytes] = ()) -> None:
        description = describe_board(board)
        self._rows: list[int] = description["eeg_channels"]
        self._counter_row: int = description.get("package_num_channel", 0)
        names = tuple(description.get("eeg_names", "").split(","))
        if len(names) != len(self._rows) or not all(names):
            names = numbered_names(len(self._rows))
        self.montage = Montage(float(description["sampling_rate"]), names)
        self.counter = _COUNTERS.get(board, counters.Counter)()
        self._port = Path(address) if address.startswith("/") else None
        self._session = _session(board, address)
        try:
            with self._plainly():
                self._session.prepare_session()
                for command in commands:
                    self._session.config_board(command.decode())
                self._session.start_stream(_BUFFER_S * description["sampling_rate"])
        except AmplifierError:
            self.close()
            raise

    def read(self) -> Chunk | None:
        self._require_plugged()  # BrainFlow would say nothing, and spin
        with self._plainly():
            rows = self._session.get_board_data()
        now_s = time.monotonic()
        if not rows.size:
            return None
        return Chunk(rows[self._rows].T, rows[self._counter_row].tolist(), now_s)

    def close(self) -> None:
        with suppress(AmplifierError), self._plainly():
            self._session.release_session()

    def _require_plugged(self) -> None:
        if self._port and not self._port.exists():
            raise AmplifierError(UNPLUGGED)

    @contextmanager
    def _plainly(self) -> Iterator[None]:
        try:
            yield
        except (load_brainflow().BrainFlowError, UnicodeDecodeError) as error:  # a garbled reply
            code = str(error).partition(":")[0]
            raise AmplifierError(f"{self.silence.rstrip('.')} (BrainFlow: {code}).") from None


class CytonBoard(Board):
    """The board is greeted first, as BrainFlow would wait six seconds for one that is mute."""

    silence = SILENT

    def __init__(self, dongle: Dongle, mode: CytonMode) -> None:
        board = "CYTON_DAISY_BOARD" if mode.daisy else "CYTON_BOARD"
        self._dongle = dongle
        super().__init__(board, str(Path(dongle.port).absolute()), mode.commands(dongle))
        self.montage = mode.montage
        self.counter = mode.counter()
        if mode.photodiode:
            self._rows = describe_board(board)["analog_channels"][:1]

    def _require_plugged(self) -> None:
        self._dongle.require_plugged()

    def close(self) -> None:
        super().close()
        self._dongle.close()


def _session(board: str, address: str) -> Any:
    shim = load_brainflow()
    parameters = shim.BrainFlowInputParams()
    for name, value in address_parameters(address).items():
        setattr(parameters, name, value)
    return _session_type()(shim.BoardIds[board].value, parameters)


@functools.cache
def _session_type() -> Any:
    """BoardShim without its finalizer, which would end a newer session on the same port."""
    return type("Session", (load_brainflow().BoardShim,), {"__del__": lambda _: None})


def address_parameters(address: str) -> dict[str, str | int]:
    """Which of BrainFlow's parameters an address is meant for, going by its shape."""
    if address.startswith("/"):
        return {"serial_port": address}
    if re.fullmatch(r"([0-9A-Fa-f]{2}:){5}[0-9A-Fa-f]{2}", address):
        return {"mac_address": address}
    host, _, port = address.partition(":")
    try:
        return {"ip_address": str(ipaddress.IPv4Address(host)), "ip_port": int(port or 0)}
    except ValueError:
        return {"serial_number": address}
