"""The daemon's two loops: the display on the main thread, and the engine on another."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from facespell.runtime.service.engine import Engine
from facespell.runtime.service.notify import Watchdog

_LONGEST_STEP_S = 0.05


def step_period_s(engine: Engine) -> float:
    """Short enough for the next flash to be queued well before it is due."""
    return min(_LONGEST_STEP_S, engine.speller.bedside.preset.flashing.soa_ms / 4000)


def run_loops(engine: Engine, until: Callable[[], bool]) -> None:
    """Run until `until()` or the window closes. A failure in either loop ends both."""
    stop, watchdog = threading.Event(), Watchdog()

    def decode() -> None:
        while not stop.wait(step_period_s(engine)):
            engine.step(time.monotonic())

    with ThreadPoolExecutor(1, "engine") as pool:
        decoding = pool.submit(decode)
        try:
            while not (until() or engine.closed or decoding.done()):
                engine.devices.presenter.step()
                watchdog.feed(time.monotonic(), engine.steps)
        finally:
            stop.set()
        decoding.result()
