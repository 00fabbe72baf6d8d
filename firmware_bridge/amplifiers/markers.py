"""Flashes and choices as an LSL marker stream, for LabRecorder."""

import socket
import time

from facespell.firmware_bridge.amplifiers.lsl import load_pylsl
from facespell.firmware_bridge.amplifiers.signal import AmplifierError

STREAM_NAME = "facespell"


class MarkerOutlet:
    """Anyone on the network can read it: LSL has no access control."""

    def __init__(self) -> None:
        self._lsl = lsl = load_pylsl()
        identity = f"{STREAM_NAME}@{socket.gethostname()}"  # lets a recorder outlast a restart
        info = lsl.StreamInfo(STREAM_NAME, "Markers", 1, lsl.IRREGULAR_RATE, "string", identity)
        try:
            self._outlet = lsl.StreamOutlet(info)
        except RuntimeError:
            raise AmplifierError(
                "The LSL marker stream cannot use the network; allow it, or turn markers off."
            ) from None

    def push(self, label: str, time_s: float) -> None:
        """`time_s` is on the monotonic clock."""
        if self._outlet is not None:
            self._outlet.push_sample([label], time_s - time.monotonic() + self._lsl.local_clock())

    def close(self) -> None:
        self._outlet = None  # pylsl withdraws the stream with the object
