"""The OpenBCI Cyton and Daisy: their packets, and a reader for where BrainFlow cannot run."""

import re
import time
from dataclasses import dataclass

import numpy as np

from facespell.firmware_bridge.amplifiers.counters import Counter, WrappingCounter
from facespell.firmware_bridge.amplifiers.device import Chunk
from facespell.firmware_bridge.amplifiers.dongle import SILENT, Dongle
from facespell.firmware_bridge.amplifiers.signal import AmplifierError, Montage

UV_PER_COUNT = 4.5e6 / 24 / (2**23 - 1)  # a reference of 4.5 V, at the default gain of 24
CYTON_NAMES = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "PO8", "Oz")
DAISY_NAMES = (
    *("Fz", "F3", "F4", "FC1", "FC2", "C3", "Cz", "C4"),
    *("P3", "Pz", "P4", "P7", "P8", "O1", "Oz", "O2"),
)

# A0, the counter, eight 24-bit values, three 16-bit auxiliary values, and one of C0 to C6.
_PACKET = re.compile(rb"\xa0.{31}[\xc0-\xc6]", re.DOTALL)
_PACKET_BYTES = 33
_EEG, _PIN_A5 = slice(2, 26), slice(26, 28)


@dataclass(frozen=True)
class CytonMode:
    daisy: bool
    photodiode: bool = False  # deliver analog pin A5, in counts, in place of the EEG

    @property
    def montage(self) -> Montage:
        names = DAISY_NAMES if self.daisy else CYTON_NAMES
        return Montage(125.0 if self.daisy else 250.0, ("A5",) if self.photodiode else names)

    def counter(self) -> Counter:
        return WrappingCounter(2 if self.daisy else 1)

    def commands(self, dongle: Dongle) -> list[bytes]:
        """Reset the board, and return the commands that take it from a reset to this mode."""
        has_daisy = dongle.reset_board()
        if self.daisy and not has_daisy and b"no daisy" in dongle.ask(b"C", patience_s=0.5):
            raise AmplifierError("The Cyton has no Daisy on it; fit one, or use the source cyton.")
        eight_only = [b"c"] if has_daisy and not self.daisy else []
        return eight_only + ([b"/2"] if self.photodiode else [])


class PacketParser:
    """Bytes in, in pieces of any size; counters and samples out."""

    def __init__(self, mode: CytonMode) -> None:
        self._mode = mode
        self._rest = b""
        self._upper = b""  # a Daisy's even packet, awaiting the odd one that completes it

    def parse(self, received: bytes, now_s: float) -> Chunk | None:
        packets = self._frame(self._rest + received)
        samples = self._pair(packets) if self._mode.daisy else [(packet,) for packet in packets]
        if not samples:
            return None
        marks: list[float] = [sample[-1][1] for sample in samples]
        if self._mode.photodiode:
            light = np.frombuffer(b"".join(p[_PIN_A5] for s in samples for p in s), ">i2")
            return Chunk(light.reshape(len(samples), -1).mean(1, keepdims=True), marks, now_s)
        eeg = b"".join(packet[_EEG] for sample in samples for packet in sample)
        # Read four bytes at every third, and shift out the one too many: the sign comes free.
        counts = np.ndarray(len(eeg) // 3, ">i4", eeg + b"\0", strides=(3,)) >> 8
        return Chunk(counts.reshape(len(samples), -1) * UV_PER_COUNT, marks, now_s)

    def _frame(self, stream: bytes) -> list[bytes]:
        found = list(_PACKET.finditer(stream))
        self._rest = stream[found[-1].end() if found else 0 :][1 - _PACKET_BYTES :]
        return [match[0] for match in found]

    def _pair(self, packets: list[bytes]) -> list[tuple[bytes, ...]]:
        pairs: list[tuple[bytes, ...]] = []
        for packet in packets:
            if packet[1] % 2 == 0:
                self._upper = packet
                continue
            if self._upper and self._upper[1] == packet[1] - 1:
                pairs.append((packet, self._upper))
            self._upper = b""
        return pairs


class CytonReader:
    silence = SILENT

    def __init__(self, dongle: Dongle, mode: CytonMode, driver: str = "built-in") -> None:
        self.montage = mode.montage
        self.counter = mode.counter()
        self.driver = driver
        self._dongle = dongle
        self._parser = PacketParser(mode)
        for command in mode.commands(dongle):
            dongle.ask(command, patience_s=1)
        dongle.send(b"b")

    def read(self) -> Chunk | None:
        received = self._dongle.receive()
        return self._parser.parse(received, time.monotonic())

    def close(self) -> None:
        self._dongle.close()
