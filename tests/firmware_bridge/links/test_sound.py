"""The real espeak-ng and aplay, with ALSA writing to a file."""

import itertools
import subprocess
import time

import numpy as np
import pytest

from facespell.firmware_bridge.links.entries import Call, Edit, Finish, Say
from facespell.firmware_bridge.links.places import ALARM
from tests.firmware_bridge.links.conftest import delivered, until
from tests.support import require


@pytest.fixture(autouse=True)
def _programs():
    require("espeak-ng", "aplay")


@pytest.fixture
def connect_loudspeaker(tmp_path):
    """Returns a function that gives the samples played last."""

    def connect():
        sound = tmp_path / "sound.raw"
        sound.touch()
        device = f'pcm.default {{ type file slave.pcm {{ type null }} file "{sound}" format raw }}'
        (tmp_path / "alsa.conf").write_text(device)
        return lambda: np.fromfile(sound, "<i2")

    return connect


def test_a_message_is_spoken_when_there_is_sound(outbox, start, connect_loudspeaker):
    hub = start("speech")
    outbox.append(Edit(0, "Hello"))
    delivered(hub)
    until(lambda: "Sound cannot be played" in hub.status[0].problem)
    outbox.append(Finish())
    played = connect_loudspeaker()
    delivered(hub)
    assert played().std() > 500


def test_text_is_neither_an_option_nor_markup(outbox, start, connect_loudspeaker, tmp_path):
    played, hub = connect_loudspeaker(), start("speech")

    def length(text):
        outbox.append(Say(text))
        delivered(hub)
        return np.count_nonzero(played())

    assert length(f"-w{tmp_path}/written") > length("hello")
    assert not (tmp_path / "written").exists()
    assert length("[[h@l'oU]]") == length("[ [h@l'oU]]")
    assert length("\x01400S hello") == length("?400S hello")


def test_an_unknown_voice_is_named(outbox, start, connect_loudspeaker):
    connect_loudspeaker()
    hub = start("speech", voice="nosuchvoice")
    outbox.append(Say("hello"))
    until(lambda: "nosuchvoice" in hub.status[0].problem)


def test_a_call_is_audible_without_any_link(outbox, start, connect_loudspeaker):
    hub = start()
    outbox.append(Call())
    until(lambda: "Sound cannot be played" in hub.alarm_problem)
    played = connect_loudspeaker()
    until(lambda: not outbox.waiting(ALARM))
    assert played().std() > 5000
    assert (hub.status, hub.alarm_problem) == ((), "")


def test_a_stale_call_rings_no_alarm(outbox, start, connect_loudspeaker, monkeypatch):
    played, an_hour_ago_s = connect_loudspeaker(), time.time() - 3600
    with monkeypatch.context() as patch:
        patch.setattr(time, "time", lambda: an_hour_ago_s)
        outbox.append(Call())
    start()
    until(lambda: not outbox.waiting(ALARM))
    assert played().size == 0


def test_speech_survives_a_stall_before_the_text_is_handed_over(
    outbox, start, connect_loudspeaker, monkeypatch
):
    ticks = itertools.count()  # every timeout of a subprocess runs out at once
    monkeypatch.setattr(subprocess, "_time", lambda: next(ticks))
    played, hub = connect_loudspeaker(), start("speech")
    outbox.append(Say("Hello"))
    delivered(hub)
    assert played().std() > 500
