"""An example receiver for facespell's JSON-lines protocol. It needs only pyserial.

python receiver.py /dev/ttyUSB0 [BAUD]
"""

import json
import sys

import serial

FRAME_LIMIT_BYTES = 256 * 1024


class Receiver:
    """To survive its own restarts too, a receiver stores `last` together with its text."""

    def __init__(self, show=print):
        self.show = show
        self.draft = ""
        self.last = (None, 0)

    def handle(self, line):
        """Act on one line, and return the bytes to send back."""
        try:
            frame = json.loads(line)
            if frame["v"] != 1 or frame["type"] == "status":
                return b""
            run, seq = frame["run"], frame["seq"]
            if run != self.last[0] or seq > self.last[1]:
                self.apply(frame)
                self.last = run, seq
        except (ValueError, KeyError, TypeError):
            return b""  # damaged on the way: it will come again
        return json.dumps({"ack": seq}).encode() + b"\n"

    def apply(self, frame):
        if frame["type"] == "edit":
            self.draft = self.draft[: max(0, len(self.draft) - frame["erase"])] + frame["insert"]
            self.show(f"typing: {self.draft}")
        elif frame["type"] == "finish":
            self.show(f"message: {frame['text']}")
            self.draft = ""
        elif frame["type"] == "say":
            self.show(f"message: {frame['text']}")
        elif frame["type"] == "call":
            self.show(f"call: {frame['age_s']} s ago")


def main(device, baud=9600):
    receiver = Receiver(lambda text: print(text, flush=True))
    with serial.Serial(device, int(baud)) as port:
        while True:
            port.write(receiver.handle(port.readline(FRAME_LIMIT_BYTES)))


if __name__ == "__main__":
    main(*sys.argv[1:]) if 2 <= len(sys.argv) <= 3 else sys.exit(__doc__)
