"""False wakes: the real speller asleep, facing real idle EEG and then a simulated night.

The real recordings hold only minutes of idle EEG, so each run's is replayed over and over, cut
at several phases and in random order, against flashes that never repeat.
"""

import sys
import tempfile
from pathlib import Path

from facespell.runtime.storage.state import StateFolder
from tests.emulators.scores import Bench
from tests.runtime.decoding import idling, reference
from tests.runtime.service.running import simulated


def configure(parser):
    parser.add_argument("--hours", type=float, default=8)


def watch_sleep(run_until, keyboard, now, seconds):
    """How often the wake key was chosen, and how often the confirmation was too."""
    counts, end_s = {"wake_keys": 0, "wakes": 0}, now() + seconds
    keyboard.sleep()
    while run_until(lambda: keyboard.asking, end_s - now()):
        counts["wake_keys"] += 1
        run_until(lambda: not keyboard.asking, 600)
        counts["wakes"] += not keyboard.asleep
        keyboard.sleep()
    return counts


def real_night(source, test, seconds):
    stretches = idling.idle_stretches(reference.recording(test))
    evidence = idling.evidence_at_random(stretches, reference.model(source))
    bench = Bench(lambda _: next(evidence))
    return watch_sleep(bench.run, bench.keyboard, lambda: bench.now_s, seconds)


def simulated_night(seconds):
    with tempfile.TemporaryDirectory() as folder, simulated(StateFolder(Path(folder))) as rig:
        assert rig.run(lambda: rig.engine.speller.mode == "spelling", 3600)
        return watch_sleep(rig.run, rig.keyboard, rig.panel.now, seconds)


def run(arguments):
    seconds, pairs = 3600 * arguments.hours, reference.PAIRS["menu"]
    print("Real idle EEG", file=sys.stderr)
    nights = [real_night(*pair, seconds / len(pairs)) for pair in pairs]
    print("A simulated night", file=sys.stderr)
    return {
        "hours": arguments.hours,
        "real_idle_eeg": {key: sum(night[key] for night in nights) for key in nights[0]},
        "simulated": simulated_night(seconds),
    }
