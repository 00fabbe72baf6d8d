import pytest

from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.preset import load_preset


@pytest.mark.parametrize(
    ("name", "groups", "on_ms", "soa_ms", "low_hz", "rule"),
    [
        ("classic", "rows-columns", 100, 250, 0.5, "same-twice"),
        ("face", "binomial", 100, 250, 0.5, "same-twice"),
        ("green-face", "binomial", 100, 250, 1, "same-twice"),
        ("famous-face", "scattered", 100, 250, 0.1, "fixed"),
        ("mismatch-face", "single", 200, 300, 0.1, "same-twice"),
    ],
)
def test_presets_are_as_published(name, groups, on_ms, soa_ms, low_hz, rule):
    preset = load_preset(name)
    flashing = preset.flashing
    assert (flashing.groups, flashing.on_ms, flashing.soa_ms) == (groups, on_ms, soa_ms)
    assert (preset.features.low_hz, preset.stop.rule) == (low_hz, rule)


def test_one_setting_changes_and_the_rest_stay():
    stimulus = load_preset("red-face", {"stimulus": {"Transparency": 0.2}}).stimulus
    assert (stimulus.tint, stimulus.transparency) == ("red", 0.2)


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("redface", {}, "did you mean 'red-face'"),
        ("../face", {}, "no preset"),
        ("face", {"stimulus": {"tint": "gren"}}, "did you mean 'green'"),
        ("face", {"flashing": {"on_ms": 250}}, "on_ms is 250, but must be from 15 to 230"),
        ("face", {"flashing": {"soa_ms": float("nan")}}, "soa_ms is nan"),
    ],
)
def test_a_bad_preset_or_setting_is_named(name, changes, message):
    with pytest.raises(UserError, match=message):
        load_preset(name, changes)
