"""The engine and its state folder, around a simulated person on virtual time."""

import resource
from contextlib import closing, contextmanager
from dataclasses import replace

import pytest

from facespell.firmware_bridge.links.outbox import Outbox
from facespell.firmware_bridge.links.settings import LinkSettings
from facespell.runtime.decoding.model import load_model
from facespell.runtime.errors import UserError
from facespell.runtime.service.commands import handle
from facespell.runtime.simulation import brain
from facespell.runtime.simulation.receiver import SerialReceiver
from tests.runtime.service.running import eventually, simulated
from tests.support import facespell


def types(rig, text):
    return rig.run(rig.want(text), 100 * len(text))


def test_a_restart_returns_to_the_text_and_to_sleep(calibrated):
    with simulated(calibrated, sleep_after_min=1) as rig:
        assert types(rig, "good night")
        assert rig.run(lambda: rig.engine.speller.mode == "asleep", 200)
    with simulated(calibrated) as rig:
        assert rig.run(lambda: rig.engine.speller.mode == "asleep", 20)
        assert rig.engine.scene.text.strip() == "Good night"
        assert types(rig, "good night all")


def test_text_is_on_disk_before_it_shows(calibrated):
    seen = []

    def checked_show(scene):
        if scene.text not in seen:
            seen.append(scene.text)
            with Outbox(calibrated.outbox) as disk:
                assert disk.draft == scene.text
        show(scene)

    with simulated(calibrated) as rig:
        presenter = rig.engine.devices.presenter
        show, presenter.show = presenter.show, checked_show
        assert types(rig, "my zebra")
    assert len(seen) > 3


def test_waiting_text_is_shown_and_delivered_when_the_link_comes(calibrated, tmp_path):
    port = tmp_path / "port"
    with simulated(calibrated, link=(LinkSettings(f"serial:{port}"),)) as rig:
        assert types(rig, "hi")
        assert any("Text is waiting" in notice for notice in rig.engine.scene.notices)
        with closing(SerialReceiver()) as receiver:
            port.symlink_to(receiver.port)
            eventually(lambda: receiver.text.strip() == "Hi")


def test_the_recording_replays_to_the_choices_made_live(state):
    with simulated(state, preset="red-face", calibration={"runs": 1, "trials": 8}) as rig:
        assert types(rig, "replayed")
        live = rig.keyboard.text
    (recording,) = state.recordings.glob("*spelling*.bdf")
    model = state.models / "red-face/calibrated.model"
    assert facespell("evaluate", recording, "--model", model, "--json").json["text"] == live


def test_a_calibration_cut_short_by_the_amplifier_goes_on_where_it_was(state):
    with simulated(state) as rig:
        engine = rig.engine
        assert rig.run(lambda: (engine.scene.progress or 0) > 0.05, 200)
        progress = engine.scene.progress
        rig.amplifier.switched_on = False
        assert rig.run(lambda: engine.speller.mode == "waiting", 2)
        assert "switched off" in engine.scene.notices[0]
        rig.amplifier.switched_on = True
        assert rig.run(lambda: engine.scene.cue is not None, 10)
        assert engine.scene.progress == progress
        assert rig.run(lambda: engine.speller.mode == "spelling", 900)


def test_with_no_response_it_says_so_keeps_no_model_and_tries_again(state):
    with simulated(state, calibration={"runs": 1, "trials": 3}) as rig:
        rig.person.see = lambda scene, shown: None
        assert rig.run(lambda: "Trying again" in rig.engine.scene.banner, 300)
        assert "no response" in rig.engine.scene.banner.lower()
        assert rig.run(lambda: rig.engine.scene.cue is not None, 90)
    assert not list(state.models.rglob("*.model"))


def test_a_failed_calibration_keeps_the_model_and_a_corrupt_model_falls_back(calibrated):
    def calibrates(rig):
        speller, before = rig.engine.speller, rig.engine.speller.bedside.model
        handle(rig.engine, {"command": "calibrate"})
        assert rig.run(lambda: speller.mode == "spelling", 900)
        return speller.bedside.model is not before

    with simulated(calibrated, calibration={"runs": 1, "trials": 3}) as rig:
        rig.person.see = lambda scene, shown: None
        assert not calibrates(rig)
        rig.engine.keeper.shelf.store(replace(rig.engine.speller.bedside.model, mains_hz=60))
    newest = calibrated.models / "everyday/calibrated.model"
    newest.write_bytes(newest.read_bytes()[:1000])
    with simulated(calibrated) as rig:
        assert types(rig, "ok")
        assert any("earlier model" in notice for notice in rig.engine.scene.notices)


def test_another_amplifier_leads_to_a_calibration_not_to_wrong_letters(calibrated, monkeypatch):
    other = replace(brain.MONTAGE, channels=tuple(f"E{number}" for number in range(8)))
    monkeypatch.setattr("facespell.runtime.simulation.rig.MONTAGE", other)
    with simulated(calibrated) as rig:
        assert rig.run(lambda: rig.engine.speller.mode == "calibrating", 30)
        assert any("other channels" in notice for notice in rig.engine.scene.notices)


def test_words_taught_while_it_runs_are_offered(calibrated, tmp_path):
    (text := tmp_path / "names.txt").write_text("Zebedee is here.\n" * 30)
    with simulated(calibrated) as rig:
        assert facespell("learn", text, "--state", calibrated).code == 0
        grid = lambda: rig.engine.scene.grid  # noqa: E731
        assert rig.run(lambda: grid() and "Zebedee" in [key.label for key in grid().keys], 120)


@contextmanager
def no_file_can_grow():
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_on_a_full_disk_spelling_and_links_go_on_and_all_is_saved_later(calibrated):
    with closing(SerialReceiver()) as receiver:
        link = LinkSettings(f"serial:{receiver.port}")
        with simulated(calibrated, link=(link,)) as rig:
            with no_file_can_grow():
                assert types(rig, "still here")
                eventually(lambda: receiver.text.strip() == "Still here")
                handle(rig.engine, {"command": "pause"})
                assert rig.engine.outbox.problem in rig.engine.scene.notices
                eventually(lambda: rig.engine.recorder.problem)
            assert rig.run(lambda: not rig.engine.keeper.problem, 60)
    with simulated(calibrated) as rig:
        assert (rig.keyboard.text.strip(), rig.engine.speller.paused) == ("Still here", True)


def test_a_model_for_other_channels_is_refused_and_displaces_nothing(calibrated):
    before = (path := calibrated.models / "everyday/calibrated.model").read_bytes()
    with simulated(calibrated) as rig:
        speller = rig.engine.speller
        speller.offer(replace(speller.bedside.model, montage=replace(brain.MONTAGE, rate_hz=256)))
        with pytest.raises(UserError, match="256 Hz, not 250 Hz"):
            rig.run(lambda: False, 1)
    assert path.read_bytes() == before


def test_a_model_offered_at_every_start_leaves_the_previous_one_alone(calibrated):
    folder = calibrated.models / "everyday"
    before = (folder / "calibrated.model").read_bytes()
    offered = replace(load_model(folder / "calibrated.model"), mains_hz=60)
    for _ in range(2):
        with simulated(calibrated) as rig:
            rig.engine.speller.offer(offered)
            assert rig.run(lambda: rig.engine.speller.bedside.model is offered, 1)
    assert (folder / "previous.model").read_bytes() == before


def test_a_pause_during_the_verdict_does_not_store_the_model_twice(state):
    with simulated(state) as rig:
        assert rig.run(lambda: rig.engine.speller.verdict, 900)
        for command in ("pause", "resume"):
            handle(rig.engine, {"command": command})
        assert rig.run(lambda: rig.engine.speller.mode == "spelling", 30)
    assert [path.name for path in state.models.rglob("*.model")] == ["calibrated.model"]
