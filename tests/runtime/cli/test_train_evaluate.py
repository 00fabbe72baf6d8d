from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from facespell.runtime.decoding.model import load_model
from tests.runtime.decoding.reference import path_of
from tests.runtime.decoding.synthetic import simulated
from tests.runtime.recordings.writing import write_recording
from tests.support import facespell


def saved(folder, name, recording):
    write_recording(path := folder / f"{name}_eeg.bdf", recording)
    return path


def retargeted(recording, target):
    return replace(
        recording, selections=tuple(replace(s, target=target) for s in recording.selections)
    )


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trained")
    assert (
        facespell("train", saved(folder, "a", simulated()), "--model", folder / "model").code == 0
    )
    return folder / "model"


def evaluated(model, *words):
    return facespell("evaluate", *words, "--model", model, "--json").json


def assert_refused(result, words):
    assert result.code == 1
    assert words in result.err
    assert result.err.count("\n") == 1


def test_one_bci2000_file_spells_the_other(tmp_path):
    facespell("train", path_of("eeg3_1.dat"), "--model", tmp_path / "model")
    result = evaluated(tmp_path / "model", path_of("eeg3_2.dat"))
    assert [each["chosen"] for each in result["selections"]] == [31, 12, 10, 35]
    assert (result["text"], result["accuracy"], len(result["scores"])) == ("6MK?", 1, 720)


def test_targets_are_used_only_to_score(model, tmp_path):
    test = simulated(1)
    known = evaluated(model, saved(tmp_path, "known", test))
    assert known["auc"] > 0.8
    for target in (None, "idle", 3):
        other = evaluated(model, saved(tmp_path, str(target), retargeted(test, target)))
        assert other["scores"] == known["scores"]
        for ours, theirs in zip(other["selections"], known["selections"], strict=True):
            assert (ours["chosen"], ours["flashes"]) == (theirs["chosen"], theirs["flashes"])
        assert (other["auc"] is None) == (other["accuracy"] is None) == (target != 3)


def test_several_files_are_replayed_in_order(model, tmp_path):
    paths = [saved(tmp_path, str(seed), simulated(seed, selections=2)) for seed in (1, 2)]
    first, second = (evaluated(model, path)["scores"] for path in paths)
    assert evaluated(model, *paths)["scores"] == first + second
    assert "Accuracy" in facespell("evaluate", *paths, "--model", model).out


def test_the_pace_can_be_changed(model, tmp_path):
    path = saved(tmp_path, "b", simulated(1))
    fast, careful = (evaluated(model, path, "--pace", p)["selections"] for p in ("fast", "careful"))
    assert sum(each["flashes"] for each in fast) < sum(each["flashes"] for each in careful)


def test_dead_signal_has_null_scores_and_chooses_nothing(model, tmp_path):
    test = simulated(1, selections=2)
    result = evaluated(model, saved(tmp_path, "dead", replace(test, eeg_uv=0 * test.eeg_uv)))
    assert set(result["scores"]) == {each["chosen"] for each in result["selections"]} == {None}
    assert (result["auc"], result["accuracy"]) == (None, 0)


def test_channels_are_matched_by_name(model, tmp_path):
    test = simulated(1, selections=2)
    montage = replace(test.montage, channels=test.montage.channels[::-1])
    turned = replace(test, montage=montage, eeg_uv=test.eeg_uv[:, ::-1].copy())
    expected = evaluated(model, saved(tmp_path, "a", test))["scores"]
    assert evaluated(model, saved(tmp_path, "b", turned))["scores"] == expected


@pytest.mark.parametrize(
    ("other", "words"), [({"rate_hz": 256}, "250 Hz"), ({"channels": 4}, "8 channels")]
)
def test_another_amplifier_is_refused(model, tmp_path, other, words):
    path = saved(tmp_path, "other", simulated(selections=2, **other))
    assert_refused(facespell("evaluate", path, "--model", model), words)
    first = model.with_name("a_eeg.bdf")
    assert_refused(facespell("train", first, path, "--model", tmp_path / "model"), words)


def test_training_needs_targets_and_a_place_for_the_model(tmp_path):
    path = saved(tmp_path, "a", retargeted(simulated(), None))
    assert_refused(facespell("train", path, "--model", tmp_path / "model"), "known targets")
    assert_refused(facespell("train", path, "--model", tmp_path), "name a file")
    assert_refused(facespell("train", path, "--model", path), "one of the recordings")


def test_no_response_is_said_and_replaces_nothing(tmp_path):
    path, model = saved(tmp_path, "a", simulated(response_uv=0)), tmp_path / "model"
    model.write_text("precious")
    result = facespell("train", path, "--model", model, "--json")
    assert (result.code, result.json["verdict"], result.json["model"]) == (1, "none", None)
    assert "No response" in result.json["message"]
    assert model.read_text() == "precious"


def test_the_papers_method_says_no_response_but_still_gives_a_model(tmp_path):
    path = saved(tmp_path, "a", simulated(response_uv=0))
    result = facespell("train", path, "--model", tmp_path / "model", "--preset", "red-face")
    assert result.code == 0
    assert "No response" in result.out
    assert load_model(tmp_path / "model").assessment.verdict == "none"


def test_a_better_model_survives_being_replaced(tmp_path):
    model = tmp_path / "model"
    facespell("train", saved(tmp_path, "strong", simulated(response_uv=12)), "--model", model)
    better = model.read_bytes()
    weak = saved(tmp_path, "weak", simulated(response_uv=5))
    first, _ = (facespell("train", weak, "--model", model, "--json") for _ in range(2))
    assert first.code == 0
    assert "better" in first.json["message"]
    assert Path(first.json["backup"]).read_bytes() == better != model.read_bytes()


def test_a_recording_given_twice_counts_once(tmp_path):
    path = saved(tmp_path, "a", simulated())
    assert (
        facespell("train", path, path, "--model", tmp_path / "m", "--json").json["selections"] == 8
    )


@pytest.mark.parametrize(("words", "expected"), [((), 60), (("--mains", 50), 50)])
def test_the_mains_is_heard_unless_given(tmp_path, words, expected):
    source = simulated()
    hum_uv = 30 * np.sin(2 * np.pi * 60 * np.arange(len(source.eeg_uv)) / 250)[:, None]
    path = saved(tmp_path, "a", replace(source, eeg_uv=source.eeg_uv + hum_uv))
    facespell("train", path, "--model", tmp_path / "model", *words)
    assert load_model(tmp_path / "model").mains_hz == expected


def test_selections_of_one_signal_each_count_once_however_they_are_split(tmp_path):
    whole = simulated()
    parts = {"early": whole.selections[:5], "late": whole.selections[3:]}
    paths = [saved(tmp_path, name, replace(whole, selections=part)) for name, part in parts.items()]
    unlabelled = saved(tmp_path, "unlabelled", retargeted(whole, None))
    result = facespell("train", unlabelled, *paths, "--model", tmp_path / "m", "--json")
    assert result.json["selections"] == 8
    assert "late_eeg.bdf" in result.err
