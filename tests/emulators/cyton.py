"""An OpenBCI Cyton and its dongle on a pseudo-terminal, with every fault on demand."""

import os
import re
import tempfile
import threading
import time
import tty
from contextlib import suppress
from pathlib import Path

import numpy as np

PACKET_HZ = 250
UV_PER_COUNT = 4.5e6 / 24 / (2**23 - 1)
FAILURE = b"Failure: Communications timeout - Device failed to poll Host$$$"
CHANNEL_LETTERS = b"12345678QWERTYUI"
COMMAND = re.compile(rb"z...Z|/.|[^z/]", re.DOTALL)


def packet(counter, eeg_uv, light=None):
    """Eight values in 33 bytes. With `light`, the auxiliary bytes are the analog pins'."""
    counts = np.clip(np.round(np.asarray(eeg_uv) / UV_PER_COUNT), -(2**23), 2**23 - 1)
    eeg = counts.astype(">i4").view(np.uint8).reshape(8, 4)[:, 1:].tobytes()
    tail = bytes(6) + b"\xc0" if light is None else round(light).to_bytes(2) + bytes(4) + b"\xc1"
    return bytes([0xA0, counter % 256]) + eeg + tail


class CytonEmulator:
    """`signal(times_s)` gives (samples, 8 or 16) µV for times on the monotonic clock, which only
    rise from call to call; without it there are 10 µV of noise. `light(times_s)` gives pin A5.

    `ppm`, `loss`, `burst_s` and `impedance_ohm` may be changed while it runs. `sent` and `dropped`
    count packets, and `commands` lists what the host has asked.
    """

    def __init__(
        self,
        signal=None,
        daisy=False,
        *,
        light=None,
        ppm=0.0,
        loss=0.0,
        burst_s=0.008,
        impedance_ohm=5000.0,
        plugged=True,
        port=None,
        seed=0,
    ):
        self.signal, self.daisy, self.light = signal or self._noise, daisy, light
        self.ppm, self.loss, self.burst_s, self.impedance_ohm = ppm, loss, burst_s, impedance_ohm
        self.sent = self.dropped = 0
        self.commands = []
        self._folder = tempfile.TemporaryDirectory(prefix="cyton-")
        self.port = str(port or Path(self._folder.name) / "dongle")
        self._random = np.random.default_rng(seed)
        self._lock = threading.RLock()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="cyton-emulator", daemon=True)
        self._master = self._slave = None
        self._on, self._silent, self._garbling = True, False, False
        self._to_drop = 0
        self._heard = b""
        self._reset()
        if plugged:
            self.plug_in()

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()
        self.unplug()
        self._folder.cleanup()

    def unplug(self):
        """The port vanishes. The board, on its battery, streams on."""
        with self._lock:
            if self._master is not None:
                Path(self.port).unlink()
                os.close(self._master)
                os.close(self._slave)
                self._master = self._slave = None

    def plug_in(self, port=None):
        """A new terminal appears behind `self.port`, or under the new name given."""
        with self._lock:
            self.unplug()
            self.port = str(port or self.port)
            self._master, self._slave = os.openpty()
            tty.setraw(self._slave)
            os.set_blocking(self._master, False)
            Path(self.port).symlink_to(os.ttyname(self._slave))

    def switch_off(self):
        """The dongle answers every command with a failure."""
        with self._lock:
            self._on = False
            self._reset()

    def switch_on(self):
        """The board waits to be told to stream."""
        self._on = True

    def fall_silent(self):
        """Nothing gets through in either direction, but the board goes on counting."""
        self._silent = True

    def garble(self):
        """Every byte from the dongle is random."""
        self._garbling = True

    def recover(self):
        """End the silence or the garbling."""
        self._silent = self._garbling = False

    def drop(self, packets):
        """Lose the next so many packets."""
        with self._lock:
            self._to_drop += packets

    def send_garbage(self, count=200):
        """Put random bytes between two packets."""
        self.send(self._random.bytes(count))

    def send(self, content):
        with self._lock, suppress(BlockingIOError):  # an unread port overflows, as a real one does
            if self._master is not None and not self._silent:
                garbled = self._random.bytes(len(content)) if self._garbling else content
                os.write(self._master, garbled)

    def _noise(self, times_s):
        return self._random.normal(0, 10, (len(times_s), 16 if self.daisy else 8))

    def _reset(self):
        self.streaming = self._analog = False
        self._sixteen = self.daisy
        self._driven = set()

    def _run(self):
        while not self._stop.wait(self.burst_s if self.streaming else 0.005):
            with self._lock:
                self._listen()
                if self.streaming:
                    self._stream()

    def _listen(self):
        if self._master is None:
            return
        with suppress(BlockingIOError):
            self._heard += os.read(self._master, 4096)
        if self._silent:
            self._heard = b""
        while match := COMMAND.match(self._heard):
            self._heard = self._heard[match.end() :]
            self.commands.append(match[0])
            reply = self._obey(match[0]) if self._on else FAILURE
            if reply and not self.streaming:
                self.send(reply)
        self._heard = self._heard[1:] if len(self._heard) >= 5 else self._heard

    def _obey(self, command):
        match command[:1]:
            case b"v":
                self._reset()
                daisy = b"On Daisy ADS1299 Device ID: 0x3E\n" if self.daisy else b""
                board = b"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n"
                return board + daisy + b"LIS3DH Device ID: 0x33\nFirmware: v3.1.2\n$$$"
            case b"d":
                return b"updating channel settings to default$$$"
            case b"b" | b"s":
                self.streaming = command == b"b"
                self._counter, self._next_s = 0, time.monotonic()
            case b"c" | b"C":
                self._sixteen = self.daisy and command == b"C"
                return b"$$$" if self.daisy else b"no daisy to attach!8$$$"
            case b"/":
                self._analog = command == b"/2"
                return b"Success: board mode set$$$"
            case b"z":
                change = self._driven.discard if command[2:4] == b"00" else self._driven.add
                change(CHANNEL_LETTERS.index(command[1]))
                return b"Success: Lead off set$$$"
        return b""

    def _stream(self):
        period_s = (2 if self._sixteen else 1) / (PACKET_HZ * (1 + self.ppm * 1e-6))
        due = int((time.monotonic() - self._next_s) // period_s) + 1
        if due <= 0:
            return
        times_s = self._next_s + period_s * np.arange(due)
        self._next_s += period_s * due
        lights = [None] * due
        if self._analog:
            lights = self.light(times_s) if self.light else np.zeros(due)
        packets = []
        for row, light in zip(self._measure(times_s), lights, strict=True):
            for half in (row[8:], row[:8]) if self._sixteen else (row[:8],):
                if self._gets_through():
                    packets.append(packet(self._counter, half, light))
                self._counter += 1
        self.send(b"".join(packets))

    def _measure(self, times_s):
        eeg_uv = np.array(self.signal(times_s), float)
        ohms = np.broadcast_to(self.impedance_ohm, eeg_uv.shape[1])
        for channel in self._driven:  # 6 nA, through the electrode and the board's own 2.2 kΩ
            eeg_uv[:, channel] += (
                6e-3 * (ohms[channel] + 2200) * np.sin(2 * np.pi * 31.25 * times_s)
            )
        return eeg_uv

    def _gets_through(self):
        lost = self._to_drop > 0 or self._silent or self._random.random() < self.loss
        self._to_drop = max(0, self._to_drop - 1)
        self.dropped += lost
        self.sent += not lost
        return not lost


# How each lasting fault begins and ends.
FAULTS = {
    "switched_off": (CytonEmulator.switch_off, CytonEmulator.switch_on),
    "silent": (CytonEmulator.fall_silent, CytonEmulator.recover),
    "garbled": (CytonEmulator.garble, CytonEmulator.recover),
    "unplugged": (CytonEmulator.unplug, CytonEmulator.plug_in),
}
