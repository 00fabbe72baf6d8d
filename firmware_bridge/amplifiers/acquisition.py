"""A thread that keeps an amplifier connected, and collects its samples as timed Blocks."""

import atexit
import logging
import random
import threading
import time
from collections.abc import Collection
from contextlib import closing
from dataclasses import replace
from typing import Self

from facespell.firmware_bridge.amplifiers.clock import SampleClock
from facespell.firmware_bridge.amplifiers.device import Chunk, Device
from facespell.firmware_bridge.amplifiers.settings import AmplifierSettings
from facespell.firmware_bridge.amplifiers.signal import (
    AmplifierError,
    AmplifierStatus,
    Block,
    Montage,
)
from facespell.firmware_bridge.amplifiers.sources import OpenReplay, connector, cyton_connector
from facespell.firmware_bridge.amplifiers.timeline import Timeline

log = logging.getLogger(__name__)

# Each wait is drawn afresh: a steady one could fall into step with the amplifier's bursts, and
# then every arrival would look late by the same amount.
POLL_S = (0.02, 0.08)
SETTLING_POLL_S = (0.002, 0.012)
SILENT_S = 1.5
RECONNECT_S = 3.0  # a radio that was out of range resumes by itself; a restarted board does not
RETRY_S = 1.0
BACKLOG_S = 120.0

CONNECTING = "Waiting for the amplifier; check that it is plugged in and switched on."
_ENDED = "The amplifier is no longer being read; restart the speller."


class Acquisition:
    """`avoid` names serial ports that belong to something else, and are never opened.

    With `photodiode`, the one channel is a Cyton's analog pin A5, in counts.
    """

    def __init__(
        self,
        settings: AmplifierSettings,
        *,
        open_replay: OpenReplay | None = None,
        avoid: Collection[str] = (),
        photodiode: bool = False,
    ) -> None:
        if photodiode:
            settings = replace(settings, channels=(), use=())
            self._connect = cyton_connector(settings, avoid, photodiode=True)
        else:
            self._connect = connector(settings, avoid, open_replay)
        self._settings = settings
        self.status = AmplifierStatus(False, 0, 0, CONNECTING)
        self._clocks: dict[float, SampleClock] = {}  # by rate: a crystal outlasts a connection
        self._blocks: list[Block] = []
        self._lock = threading.Lock()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="amplifier", daemon=True)

    def start(self) -> None:
        atexit.register(self._finish, 5.0)  # so that no library is unloaded in mid-call
        self._thread.start()

    def close(self) -> None:
        """Returns promptly. A driver that is stuck in a call lets go when the call ends."""
        self._finish(0.3)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def drain(self) -> list[Block]:
        with self._lock:
            blocks, self._blocks = self._blocks, []
        return blocks

    def _finish(self, patience_s: float) -> None:
        self._stop.set()
        if self._thread.is_alive():
            self._thread.join(patience_s)

    def _run(self) -> None:
        try:
            while not self._stop.is_set():
                try:
                    self._use(self._connect(self._stop))
                except AmplifierError as error:
                    self._report(str(error))
                self._stop.wait(RETRY_S)
        finally:
            self.status = replace(self.status, connected=False, problem=_ENDED)
            atexit.unregister(self._finish)

    def _use(self, device: Device) -> None:
        with closing(device):
            try:
                self._stream(device)
            except AmplifierError as error:
                self._report(str(error))  # before closing, which can take a second

    def _stream(self, device: Device) -> None:
        picked = self._settings.pick(device.montage.channels)
        columns = list(picked.values())
        montage = Montage(device.montage.rate_hz, tuple(picked))
        clock = self._clocks.setdefault(montage.rate_hz, SampleClock(montage.rate_hz))
        timeline = Timeline(montage, device.counter, clock)
        lost_before, heard_s = self.status.lost, time.monotonic()
        while not self._stop.wait(_pause_s(timeline)):
            received, asked_s = timeline.received, time.monotonic()
            if chunk := device.read():
                chunk = Chunk(chunk.values[:, columns], chunk.marks, chunk.taken_by_s)
                if blocks := timeline.push(chunk):
                    self._deliver(blocks, lost_before + timeline.lost, device.driver)
            if timeline.received > received:
                heard_s = time.monotonic()
            elif asked_s - heard_s > RECONNECT_S:
                raise AmplifierError(device.silence)
            elif asked_s - heard_s > SILENT_S:
                self._report(device.silence)

    def _deliver(self, blocks: list[Block], lost: int, driver: str) -> None:
        if not self.status.connected:
            log.info("The amplifier is connected; driver: %s.", driver)
        samples = self.status.samples + sum(len(block.eeg_uv) for block in blocks)
        self.status = AmplifierStatus(True, samples, lost, "", driver)
        with self._lock:
            if self._blocks and blocks[0].start_s - self._blocks[0].start_s > BACKLOG_S:
                self._blocks.clear()  # nobody is listening
                blocks[0] = replace(blocks[0], after_gap=True)
            self._blocks += blocks

    def _report(self, problem: str) -> None:
        if problem != self.status.problem and not self._stop.is_set():
            log.info("%s", problem)
            self.status = replace(self.status, connected=False, problem=problem)


def _pause_s(timeline: Timeline) -> float:
    return random.uniform(*(SETTLING_POLL_S if timeline.settling else POLL_S))
