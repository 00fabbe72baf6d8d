"""What is outside the machine: a simulated person on an emulated Cyton, and the AAC device."""

import threading
import time
from contextlib import suppress

from facespell.runtime.keyboard.keys import DELETE, Action, Binding
from facespell.runtime.keyboard.layout import load_layout
from facespell.runtime.service.config import Config
from facespell.runtime.service.setup import make_setup
from facespell.runtime.simulation.brain import Brain
from facespell.runtime.simulation.demo import calibrate
from facespell.runtime.storage.state import StateFolder

SEED = 1


def simulate_calibration(folder):
    """The model's file. No marker names the cued key, so this happens outside, on virtual time."""
    calibrate(make_setup(Config()), StateFolder(folder), SEED, None)
    (model,) = folder.glob("models/*/*.model")
    return model


def received(serial_log):
    """What a terminal on the AAC port shows."""
    text = ""
    for character in serial_log.read_bytes().decode():
        text = text[:-1] if character == "\b" else text + character
    return text


class Person:
    """They learn of each flash from its LSL marker, and of their text from the AAC device."""

    def __init__(self, serial_log):
        self.brain = Brain(SEED, time.monotonic())
        self.flashes = 0
        self._wanted = ""
        self._serial_log = serial_log
        self._keys = next(iter(load_layout("english").sheets.values())).bindings

    def watch(self, markers):
        threading.Thread(target=self._watch, args=(markers,), daemon=True).start()

    def want(self, text):
        self._wanted = text

    @property
    def line(self):
        return received(self._serial_log).rpartition("\n")[2].lower()

    def _watch(self, markers):
        with suppress(OSError), markers.makefile() as lines:
            for line in lines:
                age_s, kind, cells = line.split()
                if kind == "flash":
                    self.flashes += 1
                    attended = str(self._cell()) in cells.split(",")
                    self.brain.see(time.monotonic() - float(age_s), attended=attended)

    def _cell(self):
        if not self._wanted or (line := self.line) == self._wanted:
            return None
        if not self._wanted.startswith(line):
            return self._keys.index(DELETE)
        return self._keys.index(Binding(Action.TYPE, self._wanted[len(line)]))
