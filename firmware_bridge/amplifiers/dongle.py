"""The Cyton's USB dongle, and the conversation that readies the board behind it."""

import errno
import os
import select
import termios
import time
from contextlib import suppress
from threading import Event

import serial

from facespell.firmware_bridge.amplifiers.ports import UNPLUGGED
from facespell.firmware_bridge.amplifiers.signal import AmplifierError

SILENT = "The amplifier sends no signal; switch it on (to PC), and check its battery and range."

_BAUD = 115200
_REPLY_S = 3.0  # a reset takes the board about a second
_LISTEN_S = 0.02
_READ_BYTES = 4096  # all that a terminal gives at once: half a second of packets
_PORT_PROBLEMS = {
    errno.EACCES: "{} may not be opened by this user; add the user to the group dialout.",
    errno.EAGAIN: "{} is in use by another program; close that program.",
    errno.EBUSY: "{} is in use by another program; close that program.",
    errno.ENOENT: UNPLUGGED,
}


class Dongle:
    """Held open under either driver: it is the lock on the port, and it sees the plug pulled."""

    def __init__(self, port: str, stop: Event) -> None:
        self.port = port
        self._stop = stop
        try:
            self._serial = serial.Serial(port, _BAUD, timeout=0, write_timeout=1, exclusive=True)
        except (OSError, termios.error) as error:
            other = "{} is not a working serial port; plug the dongle in again, or name its port."
            raise AmplifierError(_PORT_PROBLEMS.get(error.args[0], other).format(port)) from None
        # This turns the FTDI chip's 16 ms latency timer down to 1 ms. Other ports have none.
        with suppress(ValueError):
            self._serial.set_low_latency_mode(True)
        self._hangup = select.poll()
        self._hangup.register(self._serial.fileno(), select.POLLHUP)

    def require_plugged(self) -> None:
        if self._hangup.poll(0):
            raise AmplifierError(UNPLUGGED)

    def receive(self) -> bytes:
        self.require_plugged()
        try:
            return os.read(self._serial.fileno(), _READ_BYTES)
        except BlockingIOError:
            return b""
        except OSError:
            raise AmplifierError(UNPLUGGED) from None

    def send(self, command: bytes) -> None:
        try:
            self._serial.write(command)
        except OSError:
            raise AmplifierError(UNPLUGGED) from None

    def ask(self, command: bytes, patience_s: float = _REPLY_S) -> bytes:
        """The board's reply, or as much of it as came in time."""
        with suppress(termios.error):  # if it is gone, sending says so
            self._serial.reset_input_buffer()
        self.send(command)
        reply = b""
        deadline_s = time.monotonic() + patience_s
        while b"$$$" not in reply and time.monotonic() < deadline_s:
            if self._stop.wait(_LISTEN_S):
                break
            reply = reply[-_READ_BYTES:] + self.receive()
        return reply

    def reset_board(self) -> bool:
        """Stop any stream left running, and reset. Returns whether a Daisy announced itself."""
        self.ask(b"s", patience_s=0.05)
        greeting = self.ask(b"v")
        # The dongle answers for a board that is off, though not always to the first command.
        if b"$$$" not in greeting or b"Failure" in greeting + self.ask(b"d", patience_s=1):
            raise AmplifierError(SILENT)
        return b"On Daisy" in greeting

    def close(self) -> None:
        with suppress(AmplifierError):
            self.send(b"s")  # a board left streaming drains its battery
        self._serial.close()
