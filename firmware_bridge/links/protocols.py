"""Records into the pieces that a link sends. Nothing here does I/O.

An erase is never passed on as a count. Each protocol compares the line that the receiver holds with
the one it should hold, which stays right through completions and transliterations.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, Self

from facespell.firmware_bridge.links.alphabet import Alphabet
from facespell.firmware_bridge.links.journal import Record
from facespell.firmware_bridge.links.settings import LinkSettings, Unit

CALL_FRESH_S = 600
JSON_VERSION = 1
BACKSPACE, ENTER, BELL = "\b", "\n", "\a"

_LINE_ENDINGS = {"crlf": b"\r\n", "cr": b"\r", "lf": b"\n"}
_GIDEI_KEYS = {BACKSPACE: b"\x1bbackspace.", ENTER: b"\x1benter.", BELL: b""}
_UNICODE = Alphabet.of_encoding("utf-8")


@dataclass(frozen=True)
class Delivery:
    pieces: list[bytes]  # each is sent, and noted as sent, on its own
    line: str  # what the receiver holds of the draft afterwards
    replaced: int = 0  # characters that could not be carried


class Encoder(Protocol):
    def plan(self, record: Record, line: str, age_s: float) -> Delivery: ...


@dataclass(frozen=True)
class Keystrokes:
    """For a receiver that is typed into. A piece is one key."""

    settings: LinkSettings
    alphabet: Alphabet
    press: Callable[[str], bytes]

    @classmethod
    def plain(cls, settings: LinkSettings) -> Self:
        encoding = "ascii" if settings.data_bits == 7 else settings.encoding
        ending = _LINE_ENDINGS[settings.line_ending]
        alphabet = Alphabet.of_encoding(encoding)
        return cls(settings, alphabet, lambda key: ending if key == ENTER else key.encode(encoding))

    @classmethod
    def gidei(cls, settings: LinkSettings) -> Self:
        alphabet = Alphabet.of_encoding("ascii")
        return cls(settings, alphabet, lambda key: _GIDEI_KEYS.get(key, key.encode()))

    def plan(self, record: Record, line: str, age_s: float) -> Delivery:
        calling = record.kind == "call" and age_s <= CALL_FRESH_S
        message = self.settings.call_text if calling else record.message
        after = _due(self.alphabet.spell(record.draft), line, self.settings.sends_by)
        keys = BELL if calling else ""
        if message:
            # A message takes the draft's place on the line, and the draft is typed again below.
            keys += _retype(line, self.alphabet.spell(message)) + ENTER + after
        else:
            keys += _retype(line, after)
        pieces = [piece for key in keys if (piece := self.press(key))]
        return Delivery(pieces, after, self.alphabet.count_replaced(message + record.draft))


@dataclass(frozen=True)
class JsonLines:
    """A piece is one frame, and a record makes at most one."""

    unit: Unit

    def plan(self, record: Record, line: str, age_s: float) -> Delivery:
        message, after = _UNICODE.spell(record.message), line
        fields: dict[str, object] = {}
        if record.kind == "call":
            fields = {"age_s": round(age_s)}
        elif record.kind == "say" and message:
            fields = {"text": message}
        elif record.kind == "finish" and message:
            fields, after = _edit_fields(line, message) | {"text": message}, ""
        elif record.kind == "edit":
            after = _due(_UNICODE.spell(record.draft), line, self.unit)
            fields = _edit_fields(line, after) if after != line else {}
        frames = [frame(record.kind, run=record.run, seq=record.seq, **fields)] if fields else []
        return Delivery(frames, after, _UNICODE.count_replaced(record.message + record.draft))


@dataclass(frozen=True)
class Utterances:
    """A piece is something to say aloud. A finished message is always said whole."""

    unit: Unit

    def plan(self, record: Record, line: str, age_s: float) -> Delivery:
        after = _due(_UNICODE.spell(record.draft), line, self.unit)
        text = _UNICODE.spell(record.message) or _difference(line, after)[1]
        return Delivery([text.encode()] if text.strip() else [], after)


class Calls:
    """Only the calls that are still worth an alarm."""

    def plan(self, record: Record, line: str, age_s: float) -> Delivery:
        due = record.kind == "call" and age_s <= CALL_FRESH_S
        return Delivery([BELL.encode()] if due else [], "")


def frame(kind: str, **fields: object) -> bytes:
    """One line of JSON, in ASCII so that it suits any port."""
    content = {"v": JSON_VERSION, "type": kind, **fields}
    return json.dumps(content, separators=(",", ":")).encode() + b"\n"


def _due(draft: str, line: str, unit: Unit) -> str:
    """How much of the draft the receiver should have. What it rightly has, it keeps."""
    complete = {"letter": draft, "word": draft[: draft.rfind(" ") + 1], "message": ""}[unit]
    return max(complete, _shared_start(draft, line), key=len)


def _shared_start(one: str, other: str) -> str:
    differing = (index for index, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return one[: next(differing, len(other))]


def _difference(old: str, new: str) -> tuple[int, str]:
    kept = len(_shared_start(old, new))
    return len(old) - kept, new[kept:]


def _retype(old: str, new: str) -> str:
    erase, insert = _difference(old, new)
    return BACKSPACE * erase + insert


def _edit_fields(old: str, new: str) -> dict[str, object]:
    erase, insert = _difference(old, new)
    return {"erase": erase, "insert": insert}
