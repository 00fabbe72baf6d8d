from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from facespell.runtime.decoding.epochs import window_of
from facespell.runtime.decoding.stopping import make_rule
from tests.runtime.decoding import idling, reference
from tests.runtime.decoding.artefacts import ARTEFACTS, cyton_uv
from tests.runtime.decoding.reference import PAIRS, blind_replay, measure_pairs, model, recording

SOME_PAIRS = [PAIRS["matrix"][2], PAIRS["menu"][0], PAIRS["menu"][-1]]


@pytest.mark.parametrize(("task", "published_auc"), [("matrix", 0.766), ("menu", 0.895)])
def test_the_papers_preset_matches_the_papers_method(task, published_auc):
    assert measure_pairs(PAIRS[task], "red-face")["auc"] == pytest.approx(published_auc, abs=0.015)


def test_everyday_meets_its_targets():
    matrix, menu = measure_pairs(PAIRS["matrix"]), measure_pairs(PAIRS["menu"])
    assert matrix["auc"] >= 0.825
    assert matrix["net_bits_per_min"] >= 33
    assert matrix["wrong_of_choices"] <= 0.12
    assert menu["auc"] >= 0.965
    assert menu["net_bits_per_min"] >= 27
    assert menu["wrong_of_choices"] <= 0.02
    assert menu["false_per_min"] <= 0.1


def test_the_kernels_scores_match_a_float64_path():
    trained, test = model("eeg3_1.dat", "red-face"), recording("eeg3_2.dat")
    band = signal.butter(3, [1, 30], "band", fs=256, output="sos")
    sos = np.vstack([signal.tf2sos(*signal.iirnotch(50, 30, 256)), band])
    filtered_uv = signal.sosfilt(sos, test.eeg_uv - test.eeg_uv[0], axis=0).clip(*trained.limits_uv)
    window = window_of(trained.features, 256)
    onsets = np.array([flash.sample for each in test.selections for flash in each.flashes])
    epochs_uv = filtered_uv[onsets[:, None] + window.step * np.arange(window.bins)]
    scores = [each.score for result in blind_replay(test, trained) for each in result.evidence]
    assert np.corrcoef(scores, trained.discriminant.scores(epochs_uv))[0, 1] > 0.9999


def test_artefacts_cost_time_rather_than_mistakes():
    """On clean signal the pace allows one choice in twenty to be wrong; here, one in a hundred."""
    results = {name: measure_pairs(SOME_PAIRS, spoil=spoil) for name, spoil in ARTEFACTS.items()}
    mistakes = sum(each["wrong"] + each["false"] for each in results.values())
    assert mistakes <= 0.01 * sum(each["right"] for each in results.values())
    assert results.pop("all_railing")["none"] == 19
    assert all(each["right"] >= 5 for each in results.values())


def test_the_papers_preset_chooses_nothing_from_a_railed_amplifier():
    result = measure_pairs(SOME_PAIRS[:2], "red-face", spoil=ARTEFACTS["all_railing"])
    assert result["right"] == result["wrong"] == result["false"] == 0


def test_losing_a_channel_costs_little():
    spoilt = measure_pairs(SOME_PAIRS, spoil=ARTEFACTS["pz_railing"])
    assert spoilt["auc"] > measure_pairs(SOME_PAIRS)["auc"] - 0.03


@pytest.mark.parametrize("spoil", [reference.with_shuffled_flashes, reference.with_wrong_targets])
def test_shuffled_labels_show_no_response(spoil):
    rng = np.random.default_rng(0)
    for name, _ in SOME_PAIRS * 2:
        assert reference.trained_on(spoil(recording(name), rng)).assessment.verdict == "none"


def test_learning_over_three_days_is_no_worse_than_the_frozen_model():
    frozen, learning = map(reference.measure, reference.three_days(first_run=1).values())
    assert learning["auc"] >= frozen["auc"]
    assert learning["right"] - learning["wrong"] >= frozen["right"] - frozen["wrong"]


def test_an_hour_of_real_idle_eeg_and_artefacts_wakes_nobody():
    """The benchmark's `idle` study runs whole nights."""
    source, test = PAIRS["menu"][0]
    stretches = [*idling.idle_stretches(recording(test)), cyton_uv()]
    evidence = idling.evidence_at_random(stretches, model(source))
    rule = make_rule(model(source).stop)
    assert idling.choices_while_idle(rule, [1], evidence, 1, frozenset({0})) == []


@pytest.mark.parametrize("preset", ["everyday", "red-face"])
def test_a_decision_does_not_depend_on_the_eeg_after_it(preset):
    source, test = PAIRS["menu"][0]
    trained, test = model(source, preset), recording(test)
    decisions = [result.decision for result in blind_replay(test, trained)]
    for index in (0, 3, 8):
        last = test.selections[index].flashes[decisions[index].flashes - 1]
        end = last.sample + window_of(trained.features, 256).span
        eeg_uv = np.vstack([test.eeg_uv[:end], -3 * test.eeg_uv[: end - 1 : -1]])
        changed = [
            result.decision for result in blind_replay(replace(test, eeg_uv=eeg_uv), trained)
        ]
        assert changed[: index + 1] == decisions[: index + 1]
        assert changed != decisions
