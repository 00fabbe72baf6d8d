"""Amplifiers on the Lab Streaming Layer, such as a g.USBamp behind g.tec's connector."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from facespell.firmware_bridge.amplifiers.counters import Counter, RisingCounter, StampCounter
from facespell.firmware_bridge.amplifiers.device import Chunk, numbered_names
from facespell.firmware_bridge.amplifiers.settings import MAX_CHANNELS, MAX_NAME_LENGTH, LslSource
from facespell.firmware_bridge.amplifiers.signal import AmplifierError, Montage

RATES_HZ = (64, 4800)

_SEARCH_S = 1.0
_ANSWER_S = 3.0
_BUFFER_S = 10
_NOT_EEG = ("counter", "digitalio", "trig", "marker", "status", "battery", "valid", "acc", "gyr")
_UV_PER_UNIT = {
    **dict.fromkeys(("", "uv", "μv", "microvolt", "-6"), 1.0),  # MNE writes powers of ten
    **dict.fromkeys(("mv", "millivolt", "-3"), 1e3),
    **dict.fromkeys(("v", "volt", "0"), 1e6),
    **dict.fromkeys(("nv", "nanovolt", "-9"), 1e-3),
}


def load_pylsl() -> Any:
    try:
        import pylsl
    except (ImportError, OSError, RuntimeError):
        raise AmplifierError(
            "The LSL library does not load on this computer; install liblsl from "
            "github.com/sccn/liblsl/releases and set PYLSL_LIB to the path of liblsl.so."
        ) from None
    return pylsl


@dataclass(frozen=True)
class _Channel:
    column: int
    label: str = ""
    kind: str = ""
    unit: str = ""

    @property
    def is_eeg(self) -> bool:
        # Some senders call every channel EEG, whatever it holds.
        return self.kind.lower() in ("", "eeg") and not self.label.lower().startswith(_NOT_EEG)

    @property
    def uv_per_unit(self) -> float:
        if (scale := _UV_PER_UNIT.get(self.unit.casefold().removesuffix("s"))) is None:
            raise AmplifierError(
                f"The LSL stream's EEG is in {self.unit[:40]!r}; set its sender to microvolts."
            )
        return scale


class LslInlet:
    """Stamps are corrected for the sender's clock but not smoothed, which would hide gaps."""

    driver = "LSL"
    silence = "The amplifier's LSL stream has stopped; check the amplifier and its computer."

    def __init__(self, source: LslSource) -> None:
        self._lsl = load_pylsl()
        stream = _find_stream(self._lsl, source)
        self._inlet = self._lsl.StreamInlet(stream, max_buflen=_BUFFER_S, recover=False)
        with self._plainly():
            channels = _channels(self._inlet.info(_ANSWER_S))
            self._inlet.time_correction(_ANSWER_S)  # only the first call waits
            self._inlet.open_stream(_ANSWER_S)
        eeg = [channel for channel in channels if channel.is_eeg]
        if not eeg:
            raise AmplifierError("The LSL stream has no EEG channels; choose another stream.")
        self.montage = Montage(stream.nominal_srate(), _names(eeg))
        self._columns = [channel.column for channel in eeg]
        self._uv_per_unit = np.array([channel.uv_per_unit for channel in eeg])
        self._counting = [each.column for each in channels if each.label.lower() == "counter"]
        self.counter: Counter = (
            RisingCounter() if self._counting else StampCounter(self.montage.rate_hz)
        )
        shape = (round(self.montage.rate_hz), len(channels))
        self._buffer = np.empty(shape, self._inlet.value_type)

    def read(self) -> Chunk | None:
        with self._plainly():
            _, stamps_s = self._inlet.pull_chunk(0.0, len(self._buffer), self._buffer)
            if not stamps_s:
                return None
            age_s = self._lsl.local_clock() - stamps_s[-1] - self._inlet.time_correction(_ANSWER_S)
        if not 0 < age_s < 2 * _BUFFER_S:  # the sender stamps by some clock of its own
            age_s = 0.0
        rows = self._buffer[: len(stamps_s)]
        marks = rows[:, self._counting[0]].tolist() if self._counting else stamps_s
        return Chunk(rows[:, self._columns] * self._uv_per_unit, marks, time.monotonic() - age_s)

    def close(self) -> None:
        self._inlet.close_stream()
        del self._inlet  # pylsl ends its threads and sockets only with the object

    @contextmanager
    def _plainly(self) -> Iterator[None]:
        try:
            yield
        except RuntimeError:  # the base of all pylsl's errors
            raise AmplifierError(self.silence) from None


def _find_stream(lsl: Any, source: LslSource) -> Any:
    """Compared here, not in liblsl's query language, so that a name may hold any character."""
    visible = lsl.resolve_streams(_SEARCH_S)
    wanted = source.value.casefold()
    streams = [each for each in visible if getattr(each, source.field)().casefold() == wanted]
    if not streams:
        raise AmplifierError(
            f"There is no LSL stream of {source.field} {source.value!r}; "
            "start the amplifier's connector, on the same network."
        )
    if len(streams) > 1:  # it could be the person's in the next bed
        names = ", ".join(sorted(stream.name() for stream in streams)[:5])
        raise AmplifierError(f"Several LSL streams fit ({names}); choose one with lsl:NAME.")
    stream, (slowest_hz, fastest_hz) = streams[0], RATES_HZ
    regular = slowest_hz <= stream.nominal_srate() <= fastest_hz
    numeric = stream.channel_format() not in (lsl.cf_string, lsl.cf_undefined)
    if not (regular and numeric and stream.channel_count() <= MAX_CHANNELS):
        raise AmplifierError(
            f"The LSL stream {stream.name()!r} is not usable EEG; choose one with at most "
            f"{MAX_CHANNELS} numeric channels, at {slowest_hz} to {fastest_hz} Hz."
        )
    return stream


def _channels(info: Any) -> list[_Channel]:
    # pylsl's own getters print to standard output when the description is incomplete.
    channels = []
    node = info.desc().child("channels").child("channel")
    for column in range(info.channel_count()):
        fields = (node.child_value(field).strip() for field in ("label", "type", "unit"))
        channels.append(_Channel(column, *fields))
        node = node.next_sibling("channel")
    return channels


def _names(channels: list[_Channel]) -> tuple[str, ...]:
    labels = tuple(channel.label[:MAX_NAME_LENGTH] for channel in channels)
    distinct = len({label.casefold() for label in labels if label}) == len(labels)
    return labels if distinct else numbered_names(len(labels))
