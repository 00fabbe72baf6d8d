"""What a release stored must open in every later one.

`stored/1` is a simulated person's state folder in format 1. Never change it: add another.
"""

import shutil
from contextlib import closing

import pytest

from facespell.display.faces import load_photo
from facespell.firmware_bridge.links.settings import LinkSettings
from facespell.runtime.simulation.receiver import SerialReceiver
from facespell.runtime.storage.state import StateFolder
from tests.runtime.service.running import eventually, simulated
from tests.support import ROOT, facespell


@pytest.fixture
def state(tmp_path):
    return StateFolder(shutil.copytree(ROOT / "tests/stored/1", tmp_path / "state"))


def test_the_speller_goes_on_where_it_was_and_delivers_what_was_waiting(state):
    with (
        closing(SerialReceiver()) as receiver,
        simulated(state, link=(LinkSettings(f"serial:{receiver.port}"),)) as rig,
    ):
        bedside = rig.engine.speller.bedside
        assert (rig.keyboard.text, rig.keyboard.asleep) == ("Thank ", True)
        assert bedside.model.adapted
        assert bedside.options.latency_s == 0.004
        assert rig.run(rig.want("thank you"), 600)
        eventually(lambda: receiver.text.endswith("Good night. \nThank you "))
        assert receiver.text.startswith("My zebra is called quentin. \n")


def test_the_words_face_recording_and_calibrated_model_open(state):
    assert "quentin" in facespell("learn", "--list", "--state", state).out
    assert load_photo(state.photo("self")).size == (288, 360)
    (recording,) = state.recordings.glob("*.bdf")
    model = state.models / "everyday/calibrated.model"
    scores = facespell("evaluate", recording, "--model", model, "--json").json["scores"]
    assert max(filter(None, scores)) > 0
