"""The demonstration: a calibration on virtual time, then typing, received over a serial link."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace

from facespell.display.panel import Panel
from facespell.display.virtual import Glass, VirtualClock, VirtualPanel
from facespell.firmware_bridge.links.settings import LinkSettings
from facespell.runtime.errors import UserError
from facespell.runtime.service.loops import run_loops
from facespell.runtime.service.setup import Setup
from facespell.runtime.simulation.receiver import SerialReceiver
from facespell.runtime.simulation.rig import Rig, open_rig
from facespell.runtime.speller.copying import CopyResult
from facespell.runtime.storage.state import StateFolder

_LONGEST_CALIBRATION_S = 4 * 3600
_LONGEST_SYMBOL_S = 300
_LONGEST_DELIVERY_S = 10
_LINGER_S = 2  # for the last letter to be seen


@dataclass(frozen=True)
class Typed:
    text: str  # as received on the serial link
    seconds: float
    copied: CopyResult | None


class Mirror:
    """Shows glimpses of virtual time on a real panel."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._due_s = 0.0

    def __call__(self, glass: Glass) -> None:
        if self._panel.now() >= self._due_s:
            self._due_s = self._panel.now() + 0.4  # within the limit of three changes a second
            self._panel.compose(replace(glass.scene, notices=("Simulation, speeded up",)))
            self._panel.flip()
            self._panel.poll()


def calibrate(
    setup: Setup, state: StateFolder, seed: int, watch: Callable[[Glass], None] | None
) -> tuple[str, float]:
    """Leaves the model in `state`. Returns the verdict, and the seconds that it took."""
    panel = VirtualPanel(VirtualClock(), watch=watch)
    with open_rig(setup, state, panel, seed) as rig:
        speller = rig.engine.speller
        rig.run(lambda: bool(speller.verdict), _LONGEST_CALIBRATION_S)
        if speller.bedside.model is None:
            raise UserError(f"The simulated calibration failed. {speller.verdict}")
        return speller.verdict, panel.now()


def type_text(
    setup: Setup, state: StateFolder, seed: int, panel: Panel, text: str, *, copy: bool, fast: bool
) -> Typed:
    with closing(SerialReceiver()) as receiver:
        link = LinkSettings(f"serial:{receiver.port}")
        setup = replace(setup, config=replace(setup.config, link=(link,)))
        with open_rig(setup, state, panel, seed, text if copy else None) as rig:
            copying = rig.engine.speller.copying
            done = (lambda: copying.result is not None) if copying else rig.want(text)
            start_s, limit_s = panel.now(), _LONGEST_SYMBOL_S * len(text)
            if fast:
                rig.run(done, limit_s)
            else:
                run_loops(rig.engine, lambda: _locked(rig, done) or panel.now() > start_s + limit_s)
            seconds = panel.now() - start_s
            while panel.now() < start_s + seconds + _LINGER_S:
                rig.engine.devices.presenter.step()
            _await_delivery(rig)
    return Typed(receiver.text.rstrip(), seconds, copying.result if copying else None)


def _locked(rig: Rig, done: Callable[[], bool]) -> bool:
    """Only between selections, so that the display never waits for the engine in mid-flash."""
    if rig.engine.scene.chosen is None and not rig.engine.scene.banner:
        return False
    with rig.engine.lock:
        return done()


def _await_delivery(rig: Rig) -> None:
    deadline_s = time.monotonic() + _LONGEST_DELIVERY_S
    while any(link.waiting for link in rig.engine.hub.status) and time.monotonic() < deadline_s:
        time.sleep(0.01)
