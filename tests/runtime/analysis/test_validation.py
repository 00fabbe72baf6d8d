import numpy as np
import pytest
from scipy import stats

from facespell.runtime.analysis import validation
from facespell.runtime.analysis.comparison import difference_p_value, speed
from facespell.runtime.analysis.conditions import gather
from facespell.runtime.analysis.validation import (
    HeldOut,
    accuracy_interval,
    chance_p_value,
    cross_validate,
    curve_of,
)
from tests.runtime.analysis.synthetic import saved


def held_out(*llrs):
    """Three cells flashed singly, in turn. The first is the target."""
    lit = np.tile(np.eye(3, dtype=bool), (len(llrs) // 3, 1))
    return HeldOut(np.array(llrs, float), np.array(llrs, float), lit, 0)


def test_no_model_is_tested_on_a_selection_that_it_learned_from(tmp_path, monkeypatch):
    (condition,), _ = gather([saved(tmp_path, selections=7)], None, print)
    learned, tested, train, test = [], [], validation.train, validation._test

    def spy_train(examples, *rest):
        learned[:] = examples
        return train(examples, *rest)

    def spy_test(model, example):
        assert not set(example.epochs) & {epoch for each in learned for epoch in each.epochs}
        tested.append(example)
        return test(model, example)

    monkeypatch.setattr(validation, "train", spy_train)
    monkeypatch.setattr(validation, "_test", spy_test)
    cross_validate(condition, condition.examples)
    assert tested == condition.examples
    assert condition.soa_s == pytest.approx(0.252)


def test_the_curve_shares_ties_and_charges_short_selections_only_their_time():
    curve = curve_of([held_out(0, 0, 0), held_out(1, 2, 0, 3, 0, 0)], soa_s=0.5, pause_s=2)
    np.testing.assert_allclose(curve.accuracy, [1 / 6, 2 / 3])
    np.testing.assert_allclose(curve.seconds, [3.5, 4.25])


def test_chance_allows_for_folds_that_share_their_training():
    # Eight of eight is 5⅓ more than guessing gives, which counts as 3½ more: seven or eight.
    expected = stats.binom.sf(6, 8, 1 / 3)
    assert chance_p_value([held_out(1, 0, 0)] * 8) == pytest.approx(expected, abs=0.0015)
    assert chance_p_value([held_out(0, 0, 0)] * 3) == 1


def test_the_interval_is_wilsons():
    expected = stats.binomtest(8, 10).proportion_ci(method="wilson")
    assert accuracy_interval(0.8, 10) == pytest.approx(expected, abs=1e-4)


def test_speed_counts_up_to_the_lead_that_lasts():
    wavering = held_out(1, 2, 0, 3, 0, 0)
    assert speed(wavering, 6, soa_s=1, pause_s=2) == pytest.approx(np.log2(3) * 60 / 6)
    assert speed(wavering, 3, soa_s=1, pause_s=2) == 0


def test_the_permutation_test_agrees_with_an_exact_one():
    one, other = np.array([9.0, 7, 8, 3, 6]), np.array([1.0, 5, 2, 4, 6])
    exact = stats.permutation_test((one, other), lambda a, b: a.mean() - b.mean()).pvalue
    assert difference_p_value(one, other) == pytest.approx(exact, abs=0.01)
    assert difference_p_value(np.ones(5), np.ones(5)) == 1
