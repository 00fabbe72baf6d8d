"""The real SDL, with its dummy driver and under Xvfb, whose pixels are read back."""

import os
import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import psutil
import pygame
import pytest
from PIL import ImageGrab

from facespell.display.presenter import Presenter
from facespell.display.scene import Button, Closed, DisplayError, Flash, Scene, Shown
from facespell.display.window import DisplaySettings, open_panel
from tests.display.portraits import portrait
from tests.display.test_painter import MATRIX, paint
from tests.support import facespell

SCENE = Scene(text="Grüße", grid=MATRIX, cue=3)
CELLS = frozenset({1, 6})


def step_until(presenter, condition):
    deadline_s = time.monotonic() + 30
    while not (result := condition()):
        assert time.monotonic() < deadline_s
        presenter.step()
    return result


def on_screen(display, cells, rotate):
    size = (480, 800) if rotate % 180 else (800, 480)
    expected = np.rot90(paint(SCENE, cells, size, photodiode=True).swapaxes(0, 1), -rotate // 90)
    return lambda: (np.asarray(ImageGrab.grab(xdisplay=display)) == expected).all()


@pytest.mark.parametrize(
    ("fullscreen", "rotate"), [(False, 0), (False, 90), (False, 180), (False, 270), (True, 0)]
)
def test_the_screen_shows_the_scene_then_the_flash_then_the_scene(xvfb, fullscreen, rotate):
    settings = DisplaySettings(fullscreen, 800, 480, rotate, photodiode=True)
    with closing(open_panel(settings)) as panel:
        presenter = Presenter(panel)
        presenter.show(SCENE)
        step_until(presenter, on_screen(xvfb, None, rotate))
        presenter.queue(Flash(0, CELLS, 100, 250))
        [shown] = step_until(presenter, presenter.drain)
        assert shown.flash.cells == CELLS
        # The presenter is not stepped, so the flash stays lit while the server catches up.
        lit, deadline_s = on_screen(xvfb, CELLS, rotate), time.monotonic() + 30
        while not lit():
            assert time.monotonic() < deadline_s
        step_until(presenter, on_screen(xvfb, None, rotate))
        assert (presenter.timing.driver, presenter.timing.locked) == ("x11", False)


def test_real_keys_and_clicks_reach_the_presenter(xvfb):
    with closing(open_panel(DisplaySettings(width=800, height=480))) as panel:
        presenter = Presenter(panel)
        step_until(presenter, lambda: presenter.timing.frames)
        for action, report in (("key space", Button), ("click 1", Button), ("key Escape", Closed)):
            time.sleep(0.3)
            subprocess.run(["xdotool", "mousemove", "99", "99", *action.split()], check=True)
            assert [type(each) for each in step_until(presenter, presenter.drain)] == [report]


def test_an_imported_face_is_shown_in_a_window(xvfb, tmp_path, monkeypatch):
    portrait().save(tmp_path / "me.png")
    reds = []

    def poll(panel):
        red, _, blue = np.asarray(ImageGrab.grab(xdisplay=xvfb), int).transpose(2, 0, 1)
        reds.append((red > blue + 30).sum())
        return [Button(held=False)] if reds[-1] else []

    monkeypatch.setattr("facespell.display.window.SdlPanel.poll", poll)
    assert facespell("face", tmp_path / "me.png", "--state", tmp_path).code == 0
    assert reds[-1] > 5000


@pytest.mark.parametrize("driver", ["dummy", "offscreen", "nonsense"])
def test_no_screen_is_an_error_and_not_a_blind_run(driver, monkeypatch):
    monkeypatch.setenv("SDL_VIDEODRIVER", driver)
    with pytest.raises(DisplayError, match=r"no screen.*--headless"):
        open_panel(DisplaySettings())


def test_headless_flashes_by_timer_with_video_alone(monkeypatch):
    monkeypatch.setenv("SDL_VIDEODRIVER", "x11")
    with closing(open_panel(DisplaySettings(fullscreen=True), headless=True)) as panel:
        presenter = Presenter(panel)
        presenter.show(SCENE)
        presenter.queue(Flash(0, CELLS, 100, 250))
        assert isinstance(step_until(presenter, presenter.drain)[0], Shown)
        assert "dummy: no real vsync" in str(presenter.timing)
        assert not pygame.mixer.get_init()
        assert not pygame.display.get_allow_screensaver()
    assert os.environ["SDL_VIDEODRIVER"] == "x11"


def test_opening_again_and_again_leaks_nothing():
    def cycle(times):
        for _ in range(times):
            with closing(open_panel(DisplaySettings(), headless=True)) as panel:
                panel.compose(SCENE)
                panel.flip()
        return psutil.Process().memory_info().rss

    before = cycle(3)
    assert cycle(20) - before < 30e6  # one panel holds 11 MB


def test_sigterm_still_ends_the_program():
    code = (
        "import os, time; from facespell.display.window import *;"
        "panel = open_panel(DisplaySettings(), headless=True); os.kill(os.getpid(), 15);"
        "time.sleep(1)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == -15


@pytest.mark.parametrize("change", [{"rotate": 45}, {"width": 0}, {"height": 100_000}])
def test_bad_settings_are_named(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        DisplaySettings(**change)


def test_without_a_desktop_it_asks_for_opengl_es(monkeypatch):
    monkeypatch.setattr(os, "environ", {})  # so that SDL itself stays on its dummy driver
    monkeypatch.setattr(pygame.display, "get_driver", lambda: "KMSDRM")
    with closing(open_panel(DisplaySettings(), headless=True)):
        assert os.environ["SDL_RENDER_DRIVER"] == "opengles2"
