"""The daemon's memory, processor time and start, while a simulated person types on it.

It is `facespell run` at 1280×720 on SDL's dummy driver, with an emulated Cyton, prediction, a
serial link and recording. One addition tells the person, who is in this process, what flashed.
"""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path

import psutil

from facespell.runtime.service.config import Config
from facespell.runtime.service.setup import make_setup
from facespell.runtime.simulation.brain import Brain
from facespell.runtime.simulation.demo import calibrate
from facespell.runtime.simulation.receiver import SerialReceiver
from facespell.runtime.storage.state import StateFolder
from tests.emulators.cyton import CytonEmulator
from tests.runtime.service.running import daemon, eventually

WANTED = "could you open the window a little and then put the radio on"
WATCHED_RUN = """
from facespell.runtime.cli.main import main
from facespell.runtime.speller.speller import Speller
import json

def shown(self, report, shown=Speller.shown):
    if grid := self.scene.grid:
        lit = [grid.keys[cell].label for cell in report.flash.cells]
        print(json.dumps([report.onset_s, self.scene.text, lit]), flush=True)
    shown(self, report)

Speller.shown = shown
main()
"""


def configure(parser):
    parser.add_argument("--seconds", type=float, default=45)


def attend(flashes, brain):
    for line in flashes:
        onset_s, text, lit = json.loads(line)
        key = WANTED[len(text) :][:1] if WANTED.startswith(text.lower()) else "delete"
        brain.see(onset_s, attended=(key.strip() or "space") in map(str.lower, lit))


def start_s(state, options):
    began_s = time.monotonic()
    with daemon(state, *options, stderr=subprocess.DEVNULL):
        return time.monotonic() - began_s


def watch(process, seconds):
    def cpu_s():
        return sum(process.cpu_times()[:4])  # with the children that have ended

    began_s, used_s, rss = time.monotonic(), cpu_s(), 0
    while time.monotonic() < began_s + seconds:
        family = [process, *process.children(recursive=True)]
        rss = max(rss, sum(each.memory_info().rss for each in family))
        time.sleep(0.25)
    cpu_percent = 100 * (cpu_s() - used_s) / (time.monotonic() - began_s)
    return {"rss_mb": rss / 1e6, "cpu_percent": cpu_percent}


def run(arguments):
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed daemon has its bytecode
    brain = Brain(1, time.monotonic())
    with (
        tempfile.TemporaryDirectory() as folder,
        CytonEmulator(brain.eeg_uv) as board,
        closing(SerialReceiver()) as receiver,
    ):
        calibrate(make_setup(Config()), state := StateFolder(Path(folder)), 0, None)
        options = ("--source", f"cyton:{board.port}", "--link", f"serial:{receiver.port}")
        starts_s = sorted(start_s(state, options) for _ in range(5))
        command = (sys.executable, "-c", WATCHED_RUN)
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with daemon(state, *options, command=command, **streams) as running:
            flashes = running.process.stdout
            threading.Thread(target=attend, args=(flashes, brain), daemon=True).start()
            eventually(lambda: running.ask("status")["mode"] == "spelling")
            used = watch(psutil.Process(running.process.pid), arguments.seconds)
    return used | {"ready_s": starts_s[2], "typed": receiver.text, "simulated": True}
