import io

import pytest

from facespell.display.scene import Scene
from facespell.display.virtual import Glass
from facespell.runtime.keyboard.layout import load_layout
from facespell.runtime.paradigms.preset import preset_names
from facespell.runtime.simulation.terminal import TerminalScreen
from tests.support import facespell


def demo(*options):
    return facespell("demo", "--fast", "--headless", "--json", *options)


def test_the_everyday_keyboard_types_a_sentence_the_same_way_for_a_seed():
    first, second = (demo("--text", "I need 2 pillows, Zoe.", "--seed", 4).json for _ in range(2))
    assert first["text"].lower() == "i need 2 pillows, zoe."
    assert first == second


def test_it_types_german():
    assert demo("--layout", "german", "--text", "Müde füße").json["text"].lower() == "müde füße"


@pytest.mark.parametrize("preset", [name for name in preset_names() if name != "everyday"])
def test_every_preset_of_the_papers_copy_spells_far_above_chance(preset):
    result = demo("--preset", preset, "--copy", "--allow-fast-flashing")
    assert result.json["accuracy"] >= 0.4
    assert ("drawn face stands in" in result.err) == (preset in ("self-face", "famous-face"))


def test_the_simulated_person_is_as_hard_to_read_as_a_real_one(tmp_path):
    for seed in (1, 7):
        demo(
            "--preset", "red-face", "--text", "A", "--seed", seed, "--record", tmp_path / str(seed)
        )
    first, second = (min(tmp_path.glob(f"{seed}/*calibration*.bdf")) for seed in (1, 7))
    model = tmp_path / "model"
    assert facespell("train", first, "--model", model, "--preset", "red-face").code == 0
    assert 0.87 <= facespell("evaluate", second, "--model", model, "--json").json["auc"] <= 0.92


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--preset", "mismatch-face"], "photosensitive"),
        (["--text", "☃"], "characters that have keys"),
        (["--soa-ms", "fast"], "expected a number"),
        (["--seed", "-1"], "0 or more"),
    ],
)
def test_a_bad_option_is_named(options, message):
    result = demo(*options)
    assert result.code == 1
    assert message in result.json["error"]


def test_the_terminal_shows_the_text_and_the_lit_keys():
    screen = TerminalScreen(stream := io.StringIO())
    screen(Glass(0, Scene(text="HI", grid=load_layout("matrix").grid), frozenset({1})))
    assert stream.getvalue().startswith("> HI_")
    assert stream.getvalue().count("\x1b[7m") == stream.getvalue().count("\x1b[7m   B   ") == 1


def test_recordings_add_up_in_one_folder_and_name_the_keys_chosen(tmp_path):
    for seed in (1, 2):
        demo("--text", "hi", "--seed", seed, "--record", tmp_path)
    calibrations = sorted(tmp_path.glob("*calibration*.bdf"))
    assert len(calibrations) == 2
    events = next(tmp_path.glob("*_events.tsv"))
    assert facespell("train", calibrations[0], "--model", events).code == 1
    assert facespell("train", *calibrations, "--model", tmp_path / "model").code == 0
    replayed = facespell("evaluate", calibrations[0], "--model", tmp_path / "model", "--json").json
    assert all(each["symbol"] for each in replayed["selections"] if each["chosen"] is not None)
