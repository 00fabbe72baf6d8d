"""A stand-in AAC device: the far end of a serial port, reading plain text."""

import os
import select
import threading
import tty


class SerialReceiver:
    def __init__(self) -> None:
        self._far, self._near = os.openpty()
        tty.setraw(self._near)
        self.port = os.ttyname(self._near)
        self._received = bytearray()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._read, name="receiver", daemon=True)
        self._thread.start()

    @property
    def text(self) -> str:
        characters: list[str] = []
        for character in self._received.decode(errors="replace").replace("\r\n", "\n"):
            if character == "\b":
                del characters[-1:]
            else:
                characters.append(character)
        return "".join(characters)

    def close(self) -> None:
        """What was sent before this is in `text` after it."""
        self._closing.set()
        self._thread.join()
        os.close(self._far)
        os.close(self._near)

    def _read(self) -> None:
        while True:
            closing = self._closing.is_set()
            if select.select([self._far], [], [], 0.05)[0]:
                self._received += os.read(self._far, 4096)
            elif closing:
                return
