"""The daemon's two loops: the display on the main thread, and the engine on another."""

import threading
import time
from collections.abc import Callable

from facespell.runtime.service.engine import Engine
from facespell.runtime.service.notify import Watchdog

_LONGEST_STEP_S = 0.05


def step_period_s(engine: Engine) -> float:
    """Short enough for the next flash to be queued well before it is due."""
    return min(_LONGEST_STEP_S, engine.speller.bedside.preset.flashing.soa_ms / 4000)


def run_loops(engine: Engine, until: Callable[[], bool]) -> None:
    """Run until `until()` or the window closes.

    A failure on any thread, a device's too, is raised here: better a restart than a daemon that
    looks well and has lost its amplifier for good.
    """
    stop, watchdog = threading.Event(), Watchdog()
    failures: list[BaseException] = []

    def decode() -> None:
        while not stop.wait(step_period_s(engine)):
            engine.step(time.monotonic())

    usual_hook = threading.excepthook
    threading.excepthook = lambda failure: failures.append(failure.exc_value or RuntimeError())
    decoding = threading.Thread(target=decode, name="engine")
    decoding.start()
    try:
        while not (until() or engine.closed or failures):
            engine.devices.presenter.step()
            watchdog.feed(time.monotonic(), engine.steps)
    finally:
        stop.set()
        decoding.join()
        threading.excepthook = usual_hook
    if failures:
        raise failures[0]
