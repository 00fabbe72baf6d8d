"""A serial port."""

import errno
import fcntl
import termios
from contextlib import suppress

import serial

from facespell.firmware_bridge.links.channel import Halt
from facespell.firmware_bridge.links.entries import LinkError
from facespell.firmware_bridge.links.settings import LinkSettings
from facespell.firmware_bridge.links.wire import Wire

_PARITIES = {"none": serial.PARITY_NONE, "even": serial.PARITY_EVEN, "odd": serial.PARITY_ODD}
_REFUSALS = {
    errno.ENOENT: "is not there; plug in the cable or check the name",
    errno.EACCES: "may not be opened; add the user to the group dialout",
    errno.EAGAIN: "is in use; close the other program",
    errno.EBUSY: "is in use; close the other program",
}


class SerialPort(Wire):
    LOST = "The serial port has gone; plug the cable back in."
    STALLED = "The device is not taking text; check that it is on and its program is running."

    def __init__(self, settings: LinkSettings, halt: Halt) -> None:
        super().__init__(halt)
        self._settings = settings
        self._port = serial.Serial(
            baudrate=settings.baud,
            bytesize=settings.data_bits,
            parity=_PARITIES[settings.parity],
            stopbits=settings.stop_bits,
            xonxoff=settings.flow_control == "xonxoff",
            rtscts=settings.flow_control == "rtscts",
            exclusive=True,
        )
        self._port.port = settings.target

    def open(self) -> None:
        try:
            self._port.open()
        except (OSError, ValueError, termios.error) as error:
            unfit = "is no serial port that takes these settings; check the name and the settings"
            refusal = _REFUSALS.get(getattr(error, "errno", 0), unfit)
            raise LinkError(f"{self._settings.target} {refusal}.") from None
        self._descriptor = self._port.fileno()

    def close(self) -> None:
        if self._port.is_open:
            # A stalled port would also hold up closing for half a minute. A pseudo-terminal has
            # no queue, and flushing it would take back what the receiver has yet to read.
            with suppress(OSError, termios.error):
                if not self._drained():
                    self._port.reset_output_buffer()
            self._port.close()

    def _drained(self) -> bool:
        return self._port.out_waiting == 0 and self._transmitter_empty()

    def _transmitter_empty(self) -> bool:
        """The chip has a queue of its own, in which flow control can hold bytes too."""
        try:
            return any(fcntl.ioctl(self._descriptor, termios.TIOCSERGETLSR, bytes(4)))
        except OSError as error:
            if error.errno in (errno.ENOTTY, errno.EINVAL):  # this driver cannot tell
                return True
            raise

    def _pause(self, seconds: float) -> None:
        super()._pause(seconds)
        if self._settings.flow_control == "xonxoff":
            self.check()  # XON must not wait behind unread bytes
