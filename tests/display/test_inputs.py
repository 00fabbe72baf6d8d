import pygame
import pytest
from pygame import Event

from facespell.display.connectors import ConnectorWatch
from facespell.display.inputs import Inputs
from facespell.display.scene import Button, Closed, DisplayError

KEY = Event(pygame.KEYDOWN, key=pygame.K_a), Event(pygame.KEYUP, key=pygame.K_a)
ESCAPE = Event(pygame.KEYDOWN, key=pygame.K_ESCAPE), Event(pygame.KEYUP, key=pygame.K_ESCAPE)
MOUSE = Event(pygame.MOUSEBUTTONDOWN, button=1), Event(pygame.MOUSEBUTTONUP, button=1)
WHEEL = Event(pygame.MOUSEBUTTONDOWN, button=4), Event(pygame.MOUSEBUTTONUP, button=4)
FINGER = Event(pygame.FINGERDOWN, finger_id=7), Event(pygame.FINGERUP, finger_id=7)


@pytest.mark.parametrize("events", [KEY, ESCAPE, MOUSE, FINGER])
def test_a_press_counts_on_release_and_a_hold_after_three_seconds(events):
    (down, up), inputs = events, Inputs(escape_closes=False)
    assert inputs.read([down], 0) == []
    assert inputs.read([up], 2.9) == [Button(held=False)]
    assert inputs.read([down], 10) + inputs.read([], 12.9) == []
    assert inputs.read([], 13) == [Button(held=True)]
    assert inputs.read([], 20) + inputs.read([up], 21) == []


def test_a_touch_that_is_also_a_click_and_a_bouncing_switch_count_once():
    inputs = Inputs(escape_closes=False)
    assert len(inputs.read([MOUSE[0], FINGER[0], MOUSE[1], FINGER[1]], 0)) == 1
    assert len(inputs.read(KEY, 5) + inputs.read(KEY, 5.05)) == 1


def test_the_wheel_and_the_key_that_started_the_program_do_not_count():
    assert Inputs(escape_closes=True).read([*WHEEL, KEY[1]], 0) == []


def test_escape_closes_a_window():
    assert Inputs(escape_closes=True).read(ESCAPE, 0) == [Closed()]


def test_an_unplugged_screen_is_noticed(tmp_path):
    statuses = {"HDMI-A-1": "connected", "HDMI-A-2": "disconnected", "Writeback-1": "connected"}
    for name, status in statuses.items():
        (tmp_path / f"card1-{name}").mkdir()
        (tmp_path / f"card1-{name}/status").write_text(f"{status}\n")
    watch = ConnectorWatch(tmp_path)
    watch.check(0)
    (tmp_path / "card1-HDMI-A-1/status").write_text("disconnected\n")
    with pytest.raises(DisplayError, match="screen has gone"):
        watch.check(1)
