"""A simulated day at the bedside: talk, silence and faults, hour after hour."""

import gc
import random
import threading
from contextlib import closing

import psutil

from facespell.firmware_bridge.links.settings import LinkSettings
from facespell.runtime.keyboard.keys import Action, Binding
from facespell.runtime.keyboard.typist import cell_towards
from facespell.runtime.service.commands import handle
from facespell.runtime.service.config import RecordingSettings
from facespell.runtime.simulation.receiver import SerialReceiver
from tests.runtime.service.running import eventually, simulated

SENTENCES = ("i am cold", "please turn me over", "what time is it?", "thank you", "call my son")


def live(state, rounds, round_s):
    """Each round is a message, the faults and then silence. Yields the footprint after each."""
    rng, port = random.Random(0), state.root / "port"
    settings = {
        "link": (LinkSettings(f"serial:{port}"),),
        "recording": RecordingSettings(cap_mb=10),
    }
    with simulated(state, **settings) as rig:
        assert rig.run(lambda: rig.engine.speller.mode == "spelling", 3600)
        for _ in range(rounds):
            end_s = rig.panel.now() + round_s
            sentence = rng.choice(SENTENCES)
            assert rig.run(rig.want(sentence[:4]), 900)
            _suffer_faults(rig, rng)
            assert rig.run(rig.want(sentence), 900)
            rig.person.intent = lambda: cell_towards(rig.keyboard, Binding(Action.SEND))
            assert rig.run(lambda: not rig.keyboard.text, 900)
            rig.person.intent = lambda: None
            _plug_in_link(rig, port, sentence)
            rig.run(lambda: False, end_s - rig.panel.now())
            gc.collect()
            process = psutil.Process()
            yield {
                "rss_mb": process.memory_info().rss / 1e6,
                "objects": len(gc.get_objects()),
                "threads": threading.active_count(),
                "descriptors": process.num_fds(),
            }


def _suffer_faults(rig, rng):
    for outage_s in (0.3, rng.uniform(2, 30)):
        rig.amplifier.switched_on = False
        rig.run(lambda: False, outage_s)
        rig.amplifier.switched_on = True
        rig.run(lambda: False, 5)
    handle(rig.engine, {"command": "pause"})
    rig.run(lambda: False, 5)
    handle(rig.engine, {"command": "resume"})


def _plug_in_link(rig, port, sentence):
    """The link was away while they typed, and goes away again."""
    with closing(SerialReceiver()) as receiver:
        port.symlink_to(receiver.port)
        eventually(lambda: not rig.engine.hub.status[0].waiting)
        eventually(lambda: sentence in receiver.text.lower())
        port.unlink()
    eventually(lambda: not rig.engine.hub.status[0].connected)
