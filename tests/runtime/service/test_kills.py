"""The whole engine is killed at random moments while it types, records and stores models."""

import multiprocessing
import random
import time
from dataclasses import replace

from facespell.firmware_bridge.links.outbox import Outbox
from facespell.runtime.recordings.read import read_signal
from tests.runtime.service.running import simulated

KILLS = 200
WANTED = "abcdefghijklmnopqrstuvwxyz" * 19


def type_until_killed(state, layout, seed, report):
    shown = None

    def watch(glass):
        nonlocal shown
        if glass.scene.text != shown and glass.scene.grid:
            shown = glass.scene.text
            report.send(shown)
            bedside = rig.engine.speller.bedside
            bedside.adopt(replace(bedside.model, mains_hz=110 - bedside.model.mains_hz))

    settings = {"layout": str(layout), "pace": "fast", "flashing": {"pause_s": 1}}
    with simulated(state, seed, watch, **settings) as rig:
        assert rig.engine.speller.bedside.model
        rig.run(rig.want(WANTED), 3600)


def test_no_text_that_was_shown_is_lost_and_the_model_and_recordings_open(calibrated, tmp_path):
    layout = tmp_path / "letters.toml"  # each press adds one letter, and none takes any away
    rows = [" ".join(WANTED[start : start + 7]) for start in (0, 7, 14)] + ["v w x y z"]
    layout.write_text(f'[[page]]\nname = "Letters"\nrows = {rows}')
    forks = multiprocessing.get_context("forkserver")
    forks.set_forkserver_preload([__name__])
    rng = random.Random(0)
    for kill in range(KILLS):
        reports, report = forks.Pipe(duplex=False)
        child = forks.Process(target=type_until_killed, args=(calibrated, layout, kill, report))
        child.start()
        report.close()
        for _ in range(1 if kill % 20 else 6):  # now and then, long enough for a recording
            shown = reports.recv()
        time.sleep(rng.uniform(0, 0.04))
        child.kill()
        child.join()
        try:
            while True:
                shown = reports.recv()
        except EOFError:
            reports.close()
        with Outbox(calibrated.outbox) as disk:
            assert disk.draft.startswith(shown)
    assert shown
    recordings = sorted(calibrated.recordings.glob("*.bdf"), key=lambda path: path.stat().st_size)
    assert all(len(read_signal(path)[1]) for path in recordings if path.stat().st_size > 10_000)
    assert recordings[-1].stat().st_size > 10_000
