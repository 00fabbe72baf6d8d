"""What the display costs, with SDL's dummy driver: frames, scenes, start-up and running."""

import json
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace
from itertools import cycle

import numpy as np

from facespell.display.presenter import Presenter
from facespell.display.scene import Flash, Scene
from facespell.display.window import DisplaySettings, open_panel
from facespell.runtime.keyboard.layout import load_layout
from facespell.runtime.paradigms.groups import fixed_groups
from facespell.runtime.paradigms.preset import load_preset

FULL_HD = DisplaySettings(width=1920, height=1080)
WORDS = ("the", "water", "nurse", "please", "window", "tired", "thank", "today", "music", "later")

START = """
import json, time, numpy, psutil
from facespell.runtime.keyboard.layout import load_layout
grid = load_layout("english").grid
before_s, before_bytes = time.process_time(), psutil.Process().memory_info().rss
from facespell.display.scene import Scene
from facespell.display.window import DisplaySettings, open_panel
panel = open_panel(DisplaySettings(), headless=True)
panel.compose(Scene(text="Hello", prompt="Look at H", grid=grid))
panel.flip()
grown_bytes = psutil.Process().memory_info().rss - before_bytes
print(json.dumps([time.process_time() - before_s, grown_bytes / 1e6]))
"""


def scene_of(preset, turn=0):
    grid = load_layout(preset.layout).grid
    keys = [
        replace(key, label=WORDS[(cell + turn) % len(WORDS)]) if key.kind == "word" else key
        for cell, key in enumerate(grid.keys)
    ]
    text = " ".join(WORDS * 4)[:turn]
    grid = replace(grid, keys=tuple(keys))
    return Scene(text=text, grid=grid, stimulus=preset.stimulus, chosen=turn % len(keys))


def cpu_p99_ms(action, arguments):
    """CPU time, so that other programs on the machine do not count."""
    costs_s = []
    for argument in arguments:
        start_s = time.thread_time()
        action(argument)
        costs_s.append(time.thread_time() - start_s)
    return 1000 * float(np.percentile(costs_s, 99))


def frame_p99_ms(name):
    """Painting the lit or the dark frame, and copying it to the texture."""
    preset = load_preset(name)
    scene = scene_of(preset)
    groups = cycle(fixed_groups(preset.flashing.groups, scene.grid))
    with closing(open_panel(FULL_HD, headless=True)) as panel:
        panel.compose(scene)
        return cpu_p99_ms(panel.light, [None if i % 2 else next(groups) for i in range(2000)])


def scene_p99_ms():
    """A typed letter: new text, six new words and a new chosen key."""
    first, *scenes = (scene_of(load_preset("everyday"), turn) for turn in range(200))
    with closing(open_panel(FULL_HD, headless=True)) as panel:
        panel.compose(first)
        return cpu_p99_ms(panel.compose, scenes)


def running(duration_s=5):
    scene = scene_of(load_preset("everyday"))
    groups = cycle(fixed_groups("binomial", scene.grid))
    results = {}
    with closing(open_panel(DisplaySettings(), headless=True)) as panel:
        presenter = Presenter(panel)
        presenter.show(scene)
        presenter.step()
        for state, flashes in (("still", 0), ("flashing", 4 * duration_s)):
            for number in range(flashes):
                presenter.queue(Flash(number, next(groups), 100, 250))
            start_s, end_s = time.process_time(), panel.now() + duration_s
            while panel.now() < end_s:
                presenter.step()
            results[f"{state}_cpu_percent"] = 100 * (time.process_time() - start_s) / duration_s
    return results | {"timer_jitter_ms": presenter.timing.jitter_ms}


def run(arguments):
    frames = {name: frame_p99_ms(name) for name in ("everyday", "classic", "face", "mismatch-face")}
    start_s, memory_mb = min(
        json.loads(subprocess.check_output([sys.executable, "-c", START])) for _ in range(3)
    )
    return {
        "frame_p99_ms": max(frames.values()),
        "frame_p99_ms_by_preset": frames,
        "scene_p99_ms": scene_p99_ms(),
        "at_1280x720": {"start_cpu_s": start_s, "memory_mb": memory_mb} | running(),
    }
