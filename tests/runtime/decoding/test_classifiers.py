import numpy as np
import pytest
from scipy import signal
from sklearn.linear_model import BayesianRidge
from sklearn.metrics import roc_auc_score

from facespell.runtime.decoding.assessment import area_under_curve
from facespell.runtime.decoding.blda import fit_blda
from facespell.runtime.decoding.toeplitz import fit_toeplitz, moments_of

BINS, CHANNELS, POLE = 20, 4, 0.7
ALL = np.ones(CHANNELS, bool)
MIXING = np.eye(CHANNELS) + 0.5
RESPONSE = np.outer(np.exp(-0.5 * ((np.arange(BINS) - 9) / 2) ** 2), [1, -1, 0.5, 2])


def epochs_and_labels(count, seed=0):
    white = np.random.default_rng(seed).normal(size=(count, 3 * BINS, CHANNELS))
    noise = signal.lfilter([np.sqrt(1 - POLE**2)], [1, -POLE], white, axis=1)[:, -BINS:] @ MIXING
    is_target = np.arange(count) % 6 == 0
    return noise + RESPONSE * is_target[:, None, None], is_target


def fitted(epochs, is_target, kept=ALL):
    return fit_toeplitz(moments_of(epochs, is_target, np.ones(len(epochs))), kept)


@pytest.mark.parametrize("count", [600, 60], ids=["more epochs", "more features"])
def test_blda_agrees_with_bayesian_ridge(count):
    epochs, is_target = epochs_and_labels(count)
    features, labels = epochs.reshape(count, -1), np.where(is_target, 6, -1.2)
    no_priors = dict.fromkeys(["alpha_1", "alpha_2", "lambda_1", "lambda_2"], 0)
    ridge = BayesianRidge(tol=1e-12, max_iter=5000, alpha_init=1, lambda_init=100, **no_priors)
    expected = ridge.fit(features, labels).coef_
    np.testing.assert_allclose(fit_blda(features, is_target), expected, atol=1e-5)


def test_toeplitz_approaches_the_best_possible_discriminant():
    apart = np.abs(np.arange(BINS) - np.arange(BINS)[:, None])
    covariance = np.kron(POLE**apart, MIXING.T @ MIXING)
    best = np.sqrt(RESPONSE.ravel() @ np.linalg.solve(covariance, RESPONSE.ravel()))
    weights = fitted(*epochs_and_labels(6000)).weights.ravel()
    deviation = np.sqrt(weights @ covariance @ weights)
    assert deviation == pytest.approx(1, abs=0.05)
    assert weights @ RESPONSE.ravel() / deviation > 0.98 * best


def test_toeplitz_beats_blda_on_few_epochs():
    (epochs, is_target), (test, truth) = epochs_and_labels(120), epochs_and_labels(3000, seed=1)
    ours = fitted(epochs, is_target).scores(test)
    theirs = test.reshape(3000, -1) @ fit_blda(epochs.reshape(120, -1), is_target)
    assert area_under_curve(ours, truth) > area_under_curve(theirs, truth)


def test_scores_do_not_depend_on_how_channels_are_mixed():
    epochs, is_target = epochs_and_labels(300)
    mixed = epochs @ np.random.default_rng(1).normal(0, 30, (CHANNELS, CHANNELS))
    expected = fitted(epochs, is_target).scores(epochs)
    np.testing.assert_allclose(fitted(mixed, is_target).scores(mixed), expected, atol=1e-6)


def test_leaving_a_channel_out_is_like_never_having_had_it():
    epochs, is_target = epochs_and_labels(300)
    weights = fitted(epochs, is_target, np.array([True, True, True, False])).weights
    assert not weights[:, 3].any()
    np.testing.assert_allclose(weights[:, :3], fitted(epochs[..., :3], is_target, ALL[:3]).weights)


def test_moments_add_up():
    epochs, is_target = epochs_and_labels(300)
    halves = [
        moments_of(epochs[p], is_target[p], np.ones(150)) for p in (slice(150), slice(150, 300))
    ]
    together = fit_toeplitz(halves[0] + halves[1], ALL)
    np.testing.assert_allclose(together.weights, fitted(epochs, is_target).weights)


def test_auc_agrees_with_scikit_learn_despite_ties():
    rng = np.random.default_rng(0)
    is_target = rng.random(500) < 0.2
    scores = (rng.normal(size=500) + is_target).round()
    assert area_under_curve(scores, is_target) == pytest.approx(roc_auc_score(is_target, scores))
