import math
import random
import subprocess
import sys
import threading
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from facespell.display.presenter import Presenter
from facespell.display.scene import Button, Flash, Scene
from facespell.display.virtual import RealClock, VirtualClock, VirtualPanel


class FaultyPanel(VirtualPanel):
    """Stalls before or after chosen flips, and knows the truth."""

    def __init__(self, refresh_hz=60, *, vsync=True):
        self.seen = []
        super().__init__(VirtualClock(), refresh_hz, vsync=vsync, watch=self.seen.append)
        self.before = self.after = lambda lit: 0
        self.composed = []

    def compose(self, scene):
        assert self.glass.lit is None
        self.composed.append(scene)
        super().compose(scene)

    def flip(self):
        self.sleep(self.before(self._lit))
        super().flip()
        self.sleep(self.after(self._lit))

    @property
    def onsets_s(self):
        return [glass.since_s for glass in self.seen if glass.lit is not None]

    @property
    def durations_s(self):
        return [b.since_s - a.since_s for a, b in pairwise(self.seen) if a.lit is not None]


def run(presenter, panel, duration_s):
    end_s = panel.now() + duration_s
    while panel.now() < end_s:
        presenter.step()


def flash(number, not_before_s=0.0):
    return Flash(number, frozenset({number}), 100, 250, not_before_s)


def present(panel, count, presenter=None):
    presenter = presenter or Presenter(panel)
    for number in range(count):
        presenter.queue(flash(number))
    run(presenter, panel, 2 + 0.3 * count)
    return presenter.drain(), presenter.timing


@pytest.mark.parametrize(
    ("refresh_hz", "on_frames", "soa_frames"),
    [(50, 5, 13), (59.94, 6, 15), (60, 6, 15), (65.7, 7, 16), (75, 8, 19), (120, 12, 30)],
)
def test_flashes_last_whole_frames_and_are_stamped_from_the_flip(refresh_hz, on_frames, soa_frames):
    panel = FaultyPanel(refresh_hz)
    shown, timing = present(panel, 40)
    assert [each.flash.number for each in shown] == list(range(40))
    assert [each.onset_s for each in shown] == pytest.approx(panel.onsets_s, abs=1e-6)
    assert panel.durations_s == pytest.approx([on_frames / refresh_hz] * 40)
    assert [each.duration_s for each in shown] == pytest.approx(panel.durations_s)
    assert {round((b - a) * refresh_hz) for a, b in pairwise(panel.onsets_s)} == {soa_frames}
    assert (timing.locked, timing.dropped) == (True, 0)
    assert timing.refresh_hz == pytest.approx(refresh_hz)


def test_a_dropped_frame_is_counted_and_the_late_flash_gets_its_true_onset():
    panel = FaultyPanel()
    panel.before = lambda lit: 2 / 60 if lit in ({3}, {9}) else 0
    shown, timing = present(panel, 12)
    assert [each.onset_s for each in shown] == pytest.approx(panel.onsets_s)
    assert all(each.trusted for each in shown)
    assert panel.durations_s == pytest.approx([0.1] * 12)
    assert (timing.locked, timing.dropped) == (True, 4)


def test_a_thread_that_wakes_late_does_not_move_the_onset():
    panel = FaultyPanel()
    panel.after = lambda lit: 0.006 if lit == {3} else 0.04 if lit == {6} else 0
    shown, timing = present(panel, 10)
    assert [each.flash.number for each in shown if not each.trusted] == [6]
    assert shown[3].onset_s == pytest.approx(panel.onsets_s[3])
    assert timing.locked


def test_jitter_is_measured_and_does_not_break_the_lock():
    panel, rng = FaultyPanel(59.94), random.Random(1)
    panel.after = lambda lit: rng.uniform(0, 0.001)
    shown, timing = present(panel, 200)
    assert [each.onset_s for each in shown] == pytest.approx(panel.onsets_s, abs=0.001)
    assert timing.locked
    assert timing.refresh_hz == pytest.approx(59.94, abs=0.01)
    assert timing.jitter_ms == pytest.approx(math.sqrt(2 / 12), rel=0.25)


def imitate_vsync(panel, period_s):
    """As SDL does: wait only if the last flip was less than a period ago."""
    last_s = 0.0

    def wait(lit):
        nonlocal last_s
        wait_s = max(0, last_s + period_s - panel.now())
        last_s += period_s * max(1, (panel.now() - last_s) // period_s)
        return wait_s

    return wait


@pytest.mark.parametrize("lie", ["instant", "slow", "imitated", "other rate"])
def test_it_never_claims_a_lock_that_it_lacks(lie):
    panel = FaultyPanel(50)
    panel.before = {
        "instant": lambda lit: 0.0002,
        "slow": lambda lit: 0.02,
        "imitated": imitate_vsync(panel, 0.02),
        "other rate": lambda lit: 0.019 - (panel.now() + 1e-9) % 0.019,
    }[lie]
    presenter = Presenter(panel)  # which has been promised vsync
    panel.may_lock = False
    shown, timing = present(panel, 10, presenter)
    assert not timing.locked
    assert "paced by timer" in str(timing)
    assert [each.onset_s for each in shown] == pytest.approx(panel.onsets_s)
    assert len(shown) == 10


@pytest.mark.parametrize("flip_s", [0, 0.01, 0.0125, 0.014, 1 / 60])
def test_a_lost_lock_is_owned_up_to_and_later_regained(flip_s):
    panel = FaultyPanel()
    presenter = Presenter(panel)
    assert present(panel, 3, presenter)[1].locked
    panel.may_lock, panel.before = False, lambda lit: flip_s
    assert not present(panel, 8, presenter)[1].locked
    panel.may_lock, panel.before = True, lambda lit: 0
    run(presenter, panel, 30)
    assert presenter.timing.locked


def test_by_timer_it_keeps_the_pace_and_distrusts_a_stalled_flip():
    panel = FaultyPanel(vsync=False)
    panel.before = lambda lit: 0.05 if lit == {15} else 0.002
    shown, timing = present(panel, 20)
    assert [b - a for a, b in pairwise(panel.onsets_s[5:15])] == pytest.approx([0.25] * 9)
    assert [each.flash.number for each in shown if not each.trusted] == [15]
    assert timing.dropped == 3


@pytest.mark.parametrize("vsync", [True, False])
def test_a_still_scene_costs_no_flips_and_few_steps(vsync):
    panel = FaultyPanel(vsync=vsync)
    presenter = Presenter(panel)
    run(presenter, panel, 1)
    flips, start_s = len(panel.seen), panel.now()
    for _ in range(1200):
        presenter.show(Scene())
        presenter.step()
    assert len(panel.seen) == flips
    assert panel.now() - start_s == pytest.approx(60)


def test_the_latest_scene_waits_for_the_flash_to_end():
    panel = FaultyPanel()
    presenter = Presenter(panel)
    presenter.queue(flash(0))
    while panel.glass.lit is None:
        presenter.step()
    presenter.show(Scene(text="a"))
    presenter.step()
    presenter.show(Scene(text="ab"))
    run(presenter, panel, 0.2)
    assert [scene.text for scene in panel.composed] == ["", "ab"]
    assert (panel.glass.scene.text, panel.glass.lit) == ("ab", None)


def test_a_cancelled_flash_never_shows_though_its_frame_was_prepared():
    panel = FaultyPanel()
    presenter = Presenter(panel)
    presenter.queue(flash(0, not_before_s=1))
    run(presenter, panel, 0.9)
    presenter.cancel()
    presenter.show(Scene(banner="Paused"))
    panel.press(held=True)
    run(presenter, panel, 1)
    assert presenter.drain() == [Button(held=True)]
    assert not panel.onsets_s
    assert panel.glass.scene.banner == "Paused"


@given(
    st.floats(48, 144),
    st.booleans(),
    st.lists(st.tuples(st.floats(0, 5), st.floats(15, 200), st.floats(20, 200)), max_size=12),
)
def test_every_flash_shows_once_in_order_apart_and_never_early(refresh_hz, vsync, plans):
    panel = FaultyPanel(refresh_hz, vsync=vsync)
    presenter = Presenter(panel)
    flashes = [
        Flash(number, frozenset({0}), on_ms, on_ms + off_ms, not_before_s)
        for number, (not_before_s, on_ms, off_ms) in enumerate(plans)
    ]
    for each in flashes:
        presenter.queue(each)
    while (start_s := panel.now()) < 11:
        presenter.show(Scene(progress=start_s // 0.3))
        presenter.step()
        assert panel.now() - start_s <= 0.0501
    assert [each.flash for each in presenter.drain()] == flashes
    assert all(s >= each.not_before_s for s, each in zip(panel.onsets_s, flashes, strict=True))
    assert all(a.lit is None or b.lit is None for a, b in pairwise(panel.seen))


def test_another_thread_can_feed_it_in_real_time():
    presenter = Presenter(VirtualPanel(RealClock(), vsync=False))
    flashes = [Flash(number, frozenset(), 15, 35) for number in range(10)]
    feeder = threading.Thread(target=lambda: [presenter.queue(each) for each in flashes])
    feeder.start()
    shown, deadline_s = [], RealClock().now() + 30
    while len(shown) < 10 and RealClock().now() < deadline_s:
        presenter.step()
        shown += presenter.drain()
    feeder.join()
    assert [each.flash for each in shown] == flashes


@pytest.mark.parametrize(
    ("modules", "heavy"), [(("presenter", "virtual"), "pygame"), (("window",), "PIL")]
)
def test_imports_stay_light(modules, heavy):
    imports = "".join(f"import facespell.display.{module}; " for module in modules)
    code = f"{imports}import sys; sys.exit({heavy!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
