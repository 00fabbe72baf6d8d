"""The live half of the clock benchmark: real drivers against emulated amplifiers."""

import json
import signal
import sys
import threading
import time

from facespell.firmware_bridge.amplifiers.acquisition import Acquisition
from facespell.firmware_bridge.amplifiers.settings import AmplifierSettings
from tests.emulators.cyton import FAULTS, CytonEmulator
from tests.emulators.lsl import run_privately, sender
from tests.firmware_bridge.amplifiers.watching import connected, disconnected, reading, resources

FAULT_LENGTHS_S = (0.0, 2.0, 5.0)  # once noticed; each meets another stage of reconnecting


def cpu_percent(acquisition, duration_s):
    """Of every thread but the emulator's and this one, so the driver's own are counted."""

    def used_s():
        others = (each for each in threading.enumerate() if each.name != "amplifier")
        clocks = (time.pthread_getcpuclockid(each.ident) for each in others)
        return time.process_time() - sum(map(time.clock_gettime, clocks))

    before_s = used_s()
    time.sleep(duration_s)
    acquisition.drain()
    return 100 * (used_s() - before_s) / duration_s


def leaks(cycle, times):
    before = resources()
    for _ in range(times):
        cycle()
    threads, descriptors = (now - then for now, then in zip(resources(), before, strict=True))
    return {"reconnections": times, "threads_leaked": threads, "descriptors_leaked": descriptors}


def suffer(cyton, acquisition, fault, length_s):
    begin, end = FAULTS[fault]
    begin(cyton)
    noticed_s = disconnected(acquisition)
    busy = cpu_percent(acquisition, length_s) if length_s else 0
    end(cyton)
    return noticed_s, connected(acquisition), busy


def measure_cyton(driver, reconnections):
    with CytonEmulator(loss=0.02) as cyton, reading(cyton, driver) as acquisition:
        results = {"first_block_s": connected(acquisition)}
        time.sleep(5)
        results["cpu_percent"] = cpu_percent(acquisition, 20)
        for fault in FAULTS:
            print(driver, fault, file=sys.stderr)
            trials = [suffer(cyton, acquisition, fault, length_s) for length_s in FAULT_LENGTHS_S]
            worst = map(max, zip(*trials, strict=True))
            results[fault] = dict(zip(("noticed_s", "back_s", "cpu_percent"), worst, strict=True))
        return results | leaks(lambda: suffer(cyton, acquisition, "unplugged", 0), reconnections)


def print_lsl(reconnections):
    with Acquisition(AmplifierSettings("lsl")) as acquisition:
        with sender() as process:
            connected(acquisition)
            time.sleep(5)
            results = {"cpu_percent": cpu_percent(acquisition, 20)}
            process.send_signal(signal.SIGSTOP)
            results["frozen_noticed_s"] = disconnected(acquisition)
        backs_s, notices_s = [], []

        def cycle():
            with sender():
                backs_s.append(connected(acquisition))
            notices_s.append(disconnected(acquisition))
            time.sleep(0.5)  # into the pause between two searches, when liblsl holds nothing

        cycle()
        results |= leaks(cycle, reconnections)
    print(json.dumps(results | {"dead_noticed_s": max(notices_s), "back_s": max(backs_s)}))


def measure_recovery(reconnections):
    return {
        "brainflow": measure_cyton("auto", reconnections),
        "built_in": measure_cyton("built-in", reconnections),
        "lsl": json.loads(run_privately(print_lsl, reconnections)),
    }
