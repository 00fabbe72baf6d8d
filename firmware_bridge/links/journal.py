"""The lines of the outbox's journal, and the state that they add up to."""

import zlib
from collections.abc import Iterator
from typing import Literal

import msgspec
from msgspec.structs import replace


class Record(msgspec.Struct, frozen=True, tag="record", omit_defaults=True):
    """One entry. It carries the whole draft, so a damaged line spoils none of those after it."""

    seq: int
    kind: Literal["edit", "finish", "say", "call"]
    run: str  # tells apart a number that is used again because the disk never took it
    time_s: int  # on the wall clock
    draft: str = ""  # after this entry
    message: str = ""  # of a finish or a say
    offline: bool = False  # queued while no hub was running


class Place(msgspec.Struct, frozen=True, tag="place", omit_defaults=True):
    """How far one link has come."""

    link: str
    seq: int  # the last record delivered in full
    line: str = ""  # what the receiver then held of the draft, in its own characters
    pieces: int = 0  # delivered of the next record
    removed_at: int | None = None  # the last record before the link left the config


class State(msgspec.Struct, frozen=True, tag="state"):
    seq: int = 0
    offered: int = 0  # the last record that a hub had for its links
    draft: str = ""
    last_sent: str = ""
    places: tuple[Place, ...] = ()

    @property
    def delivered(self) -> int:
        """The last record that no link needs any more, nor one that the next hub brings."""
        return min([self.offered, *(place.seq for place in self.places)])


Line = Record | Place | State
_decoder: msgspec.json.Decoder[Line] = msgspec.json.Decoder(Line)


def apply(state: State, line: Line) -> State:
    match line:
        case State():
            return line
        case Place():
            places = (line if place.link == line.link else place for place in state.places)
            return replace(state, places=tuple(places))
        case Record() if line.seq > state.seq:
            return replace(
                state,
                seq=line.seq,
                offered=state.offered if line.offline else line.seq,
                draft=line.draft,
                last_sent=line.message or state.last_sent,
            )
    return state


def encode(line: Line) -> bytes:
    body = msgspec.json.encode(line)
    return b"%08x %b\n" % (zlib.crc32(body), body)


def decode(content: bytes) -> Iterator[Line]:
    """The lines that are whole."""
    for text in content.split(b"\n"):
        checksum, _, body = text.partition(b" ")
        if body and checksum == b"%08x" % zlib.crc32(body):
            yield _decoder.decode(body)
