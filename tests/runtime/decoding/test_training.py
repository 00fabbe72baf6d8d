from dataclasses import replace

import numpy as np
import pytest

from facespell.runtime.decoding.jobs import Adapt, Calibrate
from facespell.runtime.decoding.model import save_model
from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.preset import load_preset, preset_names
from tests.runtime.decoding.reference import blind_replay, measure, trained_on
from tests.runtime.decoding.synthetic import simulated, simulated_examples, simulated_model

EVERYDAY, MONTAGE = load_preset("everyday"), simulated(selections=1).montage


def outcome(model, test):
    return measure([(test, blind_replay(test, model))])


def calibrate(examples, current=None):
    return Calibrate(examples, EVERYDAY, MONTAGE, 50, current).run()


@pytest.mark.parametrize(("channels", "rate_hz"), [(1, 200), (16, 125), (8, 1024), (64, 128)])
def test_any_amplifier_spells(channels, rate_hz, tmp_path):
    options = {"channels": channels, "rate_hz": rate_hz, "response_uv": 12}
    model = simulated_model(**options)
    assert outcome(model, simulated(1, **options))["right"] >= 7
    save_model(tmp_path / "model", model)
    assert (tmp_path / "model").stat().st_size < 500_000


@pytest.mark.parametrize("preset", preset_names())
def test_every_preset_spells(preset):
    model = simulated_model(preset=preset, response_uv=15, selections=4, channels=4)
    assert outcome(model, simulated(1, response_uv=15, selections=4, channels=4))["right"] == 4


def test_a_model_works_on_another_matrix_at_another_speed():
    test = simulated(1, shape=(5, 8), soa_s=0.1, trials=12)
    assert outcome(simulated_model(), test)["right"] >= 7


@pytest.mark.parametrize("preset", ["everyday", "red-face"])
@pytest.mark.parametrize("fault", ["average reference", "bridge", "flat", "railed"])
def test_dependent_and_dead_channels_are_survived(preset, fault):
    def spoilt(seed):
        eeg_uv = (source := simulated(seed, response_uv=12)).eeg_uv
        match fault:
            case "average reference":
                eeg_uv -= eeg_uv.mean(axis=1, keepdims=True)
            case "bridge":
                eeg_uv[:, 0] = eeg_uv[:, 1]
            case _:
                eeg_uv[:, 0] = 187_500 * (fault == "railed")
        return source

    model = trained_on(spoilt(0), preset)
    assert model.screen.used[0] == (fault not in ("flat", "railed"))
    assert outcome(model, spoilt(1))["right"] >= 7


def test_the_separation_and_the_forecast_hold_on_new_data():
    options = {"response_uv": 3.2, "trials": 15, "selections": 12}
    model, test = simulated_model(**options), simulated(1, **options | {"selections": 40})
    results = blind_replay(test, model)
    z = np.array([each.z for result in results for each in result.evidence])
    is_target = np.array([s.target in f.cells for s in test.selections for f in s.flashes])
    assert z[is_target].mean() == pytest.approx(model.scale.separation, rel=0.25)
    assert z[~is_target].std() == pytest.approx(1, abs=0.1)
    assert measure([(test, results)])["right"] / 40 == pytest.approx(
        model.assessment.accuracy, abs=0.2
    )


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda r: replace(r, selections=r.selections[:1]), "two selections"),
        (lambda r: replace(r, eeg_uv=0 * r.eeg_uv), "flat or railed"),
        (lambda r: replace(r, eeg_uv=r.eeg_uv[:1000]), "Too few flashes"),
        (lambda r: replace(r, boundaries=tuple(range(1, len(r.eeg_uv), 100))), "breaking up"),
        (lambda r: replace(r, montage=replace(r.montage, rate_hz=30)), "at another rate"),
    ],
)
def test_what_cannot_be_learnt_from_is_refused(spoil, words):
    with pytest.raises(UserError, match=words):
        trained_on(spoil(simulated()))


def test_calibration_ends_itself_sooner_for_a_stronger_response():
    def cues_needed(response_uv):
        examples = simulated_examples(response_uv=response_uv, selections=24)
        return next(n for n in range(3, 25) if calibrate(examples[:n]).enough)

    assert 3 < cues_needed(12) < cues_needed(5)


def test_calibration_says_when_there_is_no_response():
    trained = calibrate(simulated_examples(response_uv=0))
    assert (trained.model, trained.enough) == (None, False)
    assert "No response" in trained.message


def test_a_better_model_is_kept_and_a_worse_one_replaced():
    better = simulated_model(1, selections=40)
    kept = calibrate(simulated_examples(selections=3), better)
    assert kept.model is None
    assert "kept" in kept.message
    assert calibrate(simulated_examples(), simulated_model(1, response_uv=0)).model
    assert calibrate(simulated_examples(), simulated_model(1, preset="red-face")).model


def test_adapting_improves_a_short_calibration_and_the_model_does_not_grow(tmp_path):
    first = model = simulated_model(selections=4)
    sizes = set()
    for seed in range(1, 5):
        model = Adapt(model, simulated_examples(seed, selections=20, trials=3)).run().model or model
        save_model(tmp_path / "model", model)
        sizes.add((tmp_path / "model").stat().st_size)
    test = simulated(9, selections=20)
    assert outcome(model, test)["auc"] > outcome(first, test)["auc"] + 0.01
    assert model.adapted
    assert len(sizes) == 1


def test_adapting_refuses_wrong_labels_and_leaves_the_papers_method_alone():
    examples = simulated_examples(1)
    wrong = [replace(each, target=(each.target + 5) % 16) for each in examples]
    assert Adapt(simulated_model(), wrong).run().model is None
    assert Adapt(simulated_model(), []).run().model is None
    papers = simulated_model(preset="red-face")
    assert Adapt(papers, simulated_examples(1, "red-face")).run().model is None


def test_adapting_refuses_a_step_that_does_worse():
    model = simulated_model(selections=20)
    misleading = simulated_model(2, selections=20, response_uv=0).moments
    assert (
        Adapt(replace(model, moments=misleading), simulated_examples(1, selections=3)).run().model
        is None
    )
