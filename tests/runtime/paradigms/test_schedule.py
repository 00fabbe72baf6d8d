import random
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from facespell.runtime.errors import UserError
from facespell.runtime.keyboard.layout import load_layout
from facespell.runtime.paradigms.preset import Flashing, load_preset, preset_names
from facespell.runtime.paradigms.safety import FlashLimiter, breaks_limit, require_safe
from facespell.runtime.paradigms.schedule import make_schedule
from tests.runtime.paradigms.test_groups import grid_of

KINDS = ["rows-columns", "scattered", "binomial", "single", "adaptive"]


def flashes(kind, grid, count, *, soa_ms=250, seed=0, posterior=None):
    schedule = make_schedule(Flashing(kind, 20, soa_ms, 2.5), grid, random.Random(seed))
    return [schedule.next_group(posterior, min(number, 3)) for number in range(count)]


def shortest_four_s(timed_groups):
    """The least time in which any cell flashed four times."""
    onsets = {}
    for onset_s, group in timed_groups:
        for cell in group:
            onsets.setdefault(cell, []).append(onset_s)
    spans = (b - a for times in onsets.values() for a, b in zip(times, times[3:], strict=False))
    return min(spans, default=np.inf)


@pytest.mark.parametrize("kind", KINDS)
@given(st.integers(1, 7), st.integers(1, 7), st.integers(50, 400), st.integers(0, 999))
def test_an_allowed_setting_never_flashes_a_cell_four_times_in_a_second(
    kind, rows, columns, soa_ms, seed
):
    grid = grid_of(rows, columns)
    preset = load_preset("face", {"flashing": {"groups": kind, "soa_ms": soa_ms, "on_ms": 20}})
    assume(not breaks_limit(preset, grid))
    posterior = np.random.default_rng(seed).dirichlet([0.2] * len(grid.keys))
    groups = flashes(kind, grid, 100, soa_ms=soa_ms, seed=seed, posterior=posterior)
    assert shortest_four_s((n * soa_ms / 1000, group) for n, group in enumerate(groups)) > 1


@given(st.lists(st.tuples(st.floats(0, 0.5), st.frozensets(st.integers(0, 3))), max_size=40))
def test_the_limiter_holds_back_any_flashes_at_all(wishes):
    limiter, shown, now_s = FlashLimiter(), [], 0
    for wait_s, group in wishes:
        now_s = max(now_s + wait_s, limiter.earliest_s(group))
        limiter.note(group, now_s)
        shown.append((now_s, group))
    assert shortest_four_s(shown) > 1


def test_of_the_presets_only_mismatch_needs_the_opt_in():
    presets = [load_preset(name) for name in preset_names()]
    unsafe = [each.name for each in presets if breaks_limit(each, load_layout(each.layout).grid)]
    assert unsafe == ["mismatch-face"]


def test_a_fast_setting_needs_the_opt_in():
    preset = load_preset("classic", {"flashing": {"soa_ms": 60, "on_ms": 30}})
    with pytest.raises(UserError, match=r"photosensitive.*--allow-fast-flashing"):
        require_safe(preset, grid_of(6, 6), opted_in=False)
    require_safe(preset, grid_of(6, 6), opted_in=True)


def test_rows_and_columns_are_shuffled_anew_for_each_trial():
    groups = flashes("rows-columns", grid_of(6, 6), 36)
    trials = [tuple(groups[start : start + 12]) for start in (0, 12, 24)]
    assert len(set(trials)) == 3
    assert len({frozenset(trial) for trial in trials}) == 1


def test_single_items_are_shuffled_within_each_half():
    cells = [min(group) for group in flashes("single", grid_of(3, 4), 24)]
    halves = [sorted(cells[start : start + 6]) for start in range(0, 24, 6)]
    assert halves == [list(range(6)), list(range(6, 12))] * 2
    assert cells[:12] != cells[12:]


@given(st.integers(1, 7), st.integers(1, 7), st.integers(50, 1000), st.booleans())
def test_adaptive_groups_never_light_a_cell_twice_running(rows, columns, soa_ms, calibrating):
    posterior = np.random.default_rng(soa_ms).dirichlet([0.1] * rows * columns)
    posterior = None if calibrating else posterior
    groups = flashes("adaptive", grid_of(rows, columns), 40, soa_ms=soa_ms, posterior=posterior)
    assert not any(a & b for a, b in pairwise(groups))


def test_adaptive_groups_keep_two_favourites_apart_and_flash_them_often():
    posterior = np.full(36, 0.001)
    posterior[[4, 20]] = 0.483
    groups = flashes("adaptive", grid_of(6, 6), 24, posterior=posterior)
    assert not any({4, 20} <= group for group in groups)
    assert sum(4 in group for group in groups) >= 8


def test_calibration_lights_every_cell_about_equally():
    groups = flashes("adaptive", grid_of(6, 7), 72)
    counts = [sum(cell in group for group in groups) for cell in range(42)]
    assert 11 <= min(counts) <= max(counts) <= 16
