"""Models of AAC devices. Each is fed bytes, and holds the `messages` and `line` it shows."""

import codecs
import ctypes
import os
import runpy
import select
import threading
import tty
import unicodedata
from pathlib import Path

EXAMPLE = Path(__file__).resolve().parents[2] / "docs" / "receiver.py"


class TextField:
    def __init__(self):
        self.messages, self.line, self.bells = [], "", 0

    def key(self, key):
        if key == "\b":
            assert self.line, "a backspace would have eaten into the message before"
            self.line = self.line[:-1]
        elif key == "\r":
            self.messages.append(self.line)
            self.line = ""
        elif key == "\a":
            self.bells += 1
        else:
            assert unicodedata.category(key) != "Cc", f"{key!r} is a control character"
            self.line += key


class Terminal(TextField):
    def __init__(self, encoding="utf-8"):
        super().__init__()
        self._decoder = codecs.getincrementaldecoder(encoding)()

    def feed(self, data):
        for key in self._decoder.decode(data).replace("\n", ""):
            self.key(key)


class SerialKeys(TextField):
    """GIDEI: ESC begins a key's name or a command, and a full stop ends it."""

    def __init__(self):
        super().__init__()
        self._name = None

    def feed(self, data):
        for character in data.decode("ascii"):
            if character == "\x1b":
                self._name = ""
            elif self._name is None:
                assert character.isprintable(), "a control character is a chord with Ctrl"
                self.key(character)
            elif character == ".":
                self.key({"backspace": "\b", "enter": "\r"}[self._name])
                self._name = None
            else:
                self._name += character


class JsonReceiver:
    """The example receiver of the manual, on a stream."""

    def __init__(self):
        self.shown = []
        self._receiver = runpy.run_path(str(EXAMPLE))["Receiver"](self.shown.append)
        self._partial = b""

    @property
    def line(self):
        return self._receiver.draft

    @property
    def messages(self):
        return [each[len("message: ") :] for each in self.shown if each.startswith("message: ")]

    def feed(self, data):
        *lines, self._partial = (self._partial + data).split(b"\n")
        return b"".join(map(self._receiver.handle, lines))


# Linux's key codes for the HID usages from 0x04 on.
_MAIN_BLOCK = """30 48 46 32 18 33 34 35 23 36 37 38 50 49 24 25 16 19 31 20 22 47 17 45 21 44
2 3 4 5 6 7 8 9 10 11 28 1 14 15 57 12 13 26 27 43 43 39 40 41 51 52 53"""
_KEY_CODES = dict(enumerate(map(int, _MAIN_BLOCK.split()), start=0x04)) | {0x64: 86}
_MODIFIER_CODES = {0x02: 42, 0x40: 100}  # Shift and AltGr; any other would make a chord
_DEAD_KEYSYMS = {0xFE50: "`", 0xFE52: "^"}


class KeyboardHost(TextField):
    """Reads reports with libxkbcommon and the system's layouts, as a Linux desktop does."""

    def __init__(self, layout="us"):
        super().__init__()
        self.held = False
        self._partial, self._accent = b"", ""
        self._xkb = xkb = ctypes.CDLL("libxkbcommon.so.0")
        for maker in (xkb.xkb_context_new, xkb.xkb_keymap_new_from_names, xkb.xkb_state_new):
            maker.restype = ctypes.c_void_p
        layout = {"uk": "gb"}.get(layout, layout).encode()
        names = (ctypes.c_char_p * 5)(b"evdev", b"pc105", layout, b"", b"")
        keymap = xkb.xkb_keymap_new_from_names(ctypes.c_void_p(xkb.xkb_context_new(0)), names, 0)
        self._state = ctypes.c_void_p(xkb.xkb_state_new(ctypes.c_void_p(keymap)))

    def feed(self, data):
        self._partial += data
        while len(self._partial) >= 8:
            report, self._partial = self._partial[:8], self._partial[8:]
            assert not (self.held and any(report)), "a key was pressed before the last was let go"
            self.held = any(report)
            if self.held:
                self._press(report[0], report[2])

    def _press(self, modifiers, usage):
        modifier = [_MODIFIER_CODES[modifiers] + 8] if modifiers else []
        for code in modifier:
            self._xkb.xkb_state_update_key(self._state, code, 1)
        keysym = self._xkb.xkb_state_key_get_one_sym(self._state, _KEY_CODES[usage] + 8)
        for code in modifier:
            self._xkb.xkb_state_update_key(self._state, code, 0)
        if keysym in _DEAD_KEYSYMS:
            self._accent = _DEAD_KEYSYMS[keysym]
            return
        key = chr(self._xkb.xkb_keysym_to_utf32(keysym))
        assert key == " " or not self._accent, "an accent would have landed on a letter"
        self.key(self._accent or key)
        self._accent = ""


class Listener:
    """Feeds a model from a descriptor, which it owns, and writes the model's answers back."""

    def __init__(self, descriptor, model):
        self.model, self.received, self.ended = model, b"", False
        self._descriptor = descriptor
        self._closing = False
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def write(self, data):
        while data:
            data = data[os.write(self._descriptor, data) :]

    def close(self):
        if not self._closing:
            self._closing = True
            self._thread.join()
            os.close(self._descriptor)

    def _listen(self):
        while not (self._closing or self.ended):
            if select.select([self._descriptor], [], [], 0.02)[0]:
                try:
                    data = os.read(self._descriptor, 65536)
                    self.received += data
                    self.write(self.model.feed(data))
                except ConnectionError:
                    data = b""
                self.ended = not data


class Cable(Listener):
    """A pseudo-terminal that appears at `path`, and vanishes when closed, as a USB adapter does."""

    def __init__(self, path, model):
        master, self.port = os.openpty()
        tty.setraw(self.port)
        self._path = path
        path.symlink_to(os.ttyname(self.port))
        super().__init__(master, model)

    def close(self):
        if not self._closing:
            self._path.unlink()
            super().close()
            os.close(self.port)
