"""Flash timing in real time, at ease and then while a model trains and a link is stalled.

The display is SDL's dummy driver at 1280×720, paced by timer. The error is each onset's distance
from one spacing after the onset before.
"""

import os
import tempfile
import time
import tty
from contextlib import closing
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from facespell.display.window import DisplaySettings, open_panel
from facespell.firmware_bridge.links.entries import Say
from facespell.firmware_bridge.links.settings import LinkSettings
from facespell.runtime.decoding.examples import examples_of
from facespell.runtime.decoding.jobs import Calibrate
from facespell.runtime.decoding.trainer import Trainer
from facespell.runtime.recordings.read import read_recording
from facespell.runtime.service.config import Config
from facespell.runtime.service.loops import run_loops
from facespell.runtime.service.setup import make_setup
from facespell.runtime.simulation.demo import calibrate
from facespell.runtime.simulation.rig import open_rig
from facespell.runtime.storage.state import StateFolder

XOFF = b"\x13"


def configure(parser):
    parser.add_argument("--seconds", type=float, default=45, help="of each condition")


class Restless(Trainer):
    """Starts its job again as soon as it is done."""

    def __init__(self):
        super().__init__()
        self.job, self.runs = None, 0

    def poll(self):
        self.runs += super().poll() is not None
        if self.job and not self.busy:
            self.submit(self.job)


def timing(rig, seconds):
    onsets_s, end_s = [], time.monotonic() + seconds
    rig.person.see = lambda scene, shown: onsets_s.append(shown.onset_s)
    run_loops(rig.engine, until=lambda: time.monotonic() > end_s)
    flashing = rig.engine.speller.bedside.preset.flashing
    spacings_ms = [1000 * (b - a) for a, b in pairwise(onsets_s) if b - a < flashing.pause_s]
    errors_ms = np.abs(np.array(spacings_ms) - flashing.soa_ms)
    return {
        "flashes": len(onsets_s),
        "p99_error_ms": float(np.percentile(errors_ms, 99)),
        "worst_error_ms": float(errors_ms.max()),
    }


def run(arguments):
    far, near = os.openpty()
    tty.setraw(near)
    link = LinkSettings(f"serial:{os.ttyname(near)}", flow_control="xonxoff")
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(open_panel(DisplaySettings(), headless=True)) as panel,
        closing(Restless()) as trainer,
    ):
        calibrate(make_setup(Config()), state := StateFolder(Path(folder)), 0, None)
        recording = read_recording(min(state.recordings.glob("*calibration*.bdf")))
        with open_rig(setup := make_setup(Config(link=(link,))), state, panel, 1) as rig:
            rig.engine.devices = replace(rig.engine.devices, trainer=trainer)
            at_ease = timing(rig, arguments.seconds)
            os.write(far, XOFF)
            time.sleep(0.1)
            rig.engine.outbox.append(Say("This cannot get through."))
            examples = examples_of(recording, setup.preset.features, 50)
            trainer.job = Calibrate(examples, setup.preset, recording.montage, 50, None)
            loaded = timing(rig, arguments.seconds)
            loaded |= {"trainings": trainer.runs, "link_waiting": rig.engine.hub.status[0].waiting}
    return {"at_ease": at_ease, "training_and_stalled": loaded}
