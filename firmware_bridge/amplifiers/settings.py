"""Which amplifier to use, and what its channels are called."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

from facespell.firmware_bridge.amplifiers.signal import AmplifierError

MAX_CHANNELS = 256
MAX_SOURCE_LENGTH = 512
MAX_NAME_LENGTH = 16  # what a BDF header holds

_BOARDS = {
    "cyton": "CYTON_BOARD",
    "daisy": "CYTON_DAISY_BOARD",
    "ganglion": "GANGLION_BOARD",
    "unicorn": "UNICORN_BOARD",
}
_KINDS = (*_BOARDS, "brainflow", "lsl", "replay")


class SettingError(AmplifierError, ValueError):
    """A setting is wrong, whether it came from a file or from the command line."""


@dataclass(frozen=True)
class BoardSource:
    board: str  # as BrainFlow names it
    port: str = ""  # empty: find it


@dataclass(frozen=True)
class LslSource:
    field: Literal["name", "type"]
    value: str


@dataclass(frozen=True)
class ReplaySource:
    path: str


Source = BoardSource | LslSource | ReplaySource


@dataclass(frozen=True)
class AmplifierSettings:
    source: str = "cyton"
    channels: tuple[str, ...] = ()  # names for the amplifier's inputs, from the first one on
    use: tuple[str, ...] = ()  # the channels to keep, by name and in this order
    driver: Literal["auto", "built-in"] = "auto"  # for a Cyton; "auto" prefers BrainFlow

    def __post_init__(self) -> None:
        parse_source(self.source)
        _check_names("channels", self.channels)
        _check_names("use", self.use)
        if self.channels:
            self.pick(self.channels)

    def pick(self, inputs: Sequence[str]) -> dict[str, int]:
        """The channels to keep, each with its place among the amplifier's `inputs`."""
        if len(self.channels) > len(inputs):
            raise SettingError(
                f"The settings name {len(self.channels)} channels but the amplifier has "
                f"{len(inputs)}; shorten the list of channels."
            )
        names = [name.strip() for name in self.channels or inputs]
        places = {name.casefold(): place for place, name in enumerate(names)}
        wanted = [name.strip() for name in self.use or names]
        if unknown := [name for name in wanted if name.casefold() not in places]:
            raise SettingError(
                f"There is no channel {unknown[0]!r} to use; choose from {', '.join(names)}."
            )
        return {names[place]: place for place in (places[name.casefold()] for name in wanted)}


def parse_source(source: str) -> Source:
    if len(source) > MAX_SOURCE_LENGTH or not source.strip().isprintable():
        raise SettingError(f"The source must be one line of at most {MAX_SOURCE_LENGTH} letters.")
    kind, detail = _split(source, ":")
    match kind.lower():
        case known if known in _BOARDS:
            return BoardSource(_BOARDS[known], detail)
        case "brainflow" if detail:
            board, port = _split(detail, ":")
            board = board.upper().replace("-", "_")
            return BoardSource(board if "_BOARD" in board else f"{board}_BOARD", port)
        case "lsl":
            return _parse_lsl(detail)
        case "replay" if detail:
            return ReplaySource(detail)
        case "brainflow" | "replay":
            raise SettingError(
                f"The source {source!r} is incomplete; write brainflow:BOARD_NAME or replay:FILE."
            )
    raise SettingError(f"There is no source {kind!r}; {nearest(kind.lower(), _KINDS)}")


def nearest(given: str, valid: Sequence[str]) -> str:
    close = get_close_matches(given, valid, n=1)
    return f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(valid)}."


def _parse_lsl(detail: str) -> LslSource:
    field, value = _split(detail, "=")
    if not detail or field.lower() == "type":
        return LslSource("type", value or "EEG")
    return LslSource("name", value if value and field.lower() == "name" else detail)


def _split(text: str, separator: str) -> tuple[str, str]:
    head, _, tail = text.partition(separator)
    return head.strip(), tail.strip()


def _check_names(setting: str, names: tuple[str, ...]) -> None:
    if len(names) > MAX_CHANNELS:
        raise SettingError(f"{setting} has more than {MAX_CHANNELS} names; shorten it.")
    seen = set()
    for name in map(str.strip, names):
        if not (0 < len(name) <= MAX_NAME_LENGTH and name.isascii() and name.isprintable()):
            raise SettingError(
                f"{setting} holds {name[:40]!r}; use 1 to {MAX_NAME_LENGTH} plain letters, like Cz."
            )
        if name.casefold() in seen:
            raise SettingError(f"{setting} names {name} twice; remove one.")
        seen.add(name.casefold())
