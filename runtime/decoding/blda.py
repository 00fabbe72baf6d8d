"""Bayesian linear discriminant analysis (Hoffmann et al. 2008), the papers' classifier."""

import numpy as np

from facespell.runtime.decoding.arrays import Floats, Mask

_MOST_ROUNDS = 500
_SETTLED = 1e-7
_TINY = 1e-30


def fit_blda(features: Floats, is_target: Mask) -> Floats:
    """Weights for (epochs, features), regularised by maximising the evidence."""
    count = len(features)
    labels = np.where(is_target, count / is_target.sum(), -count / (~is_target).sum())
    features = features - features.mean(axis=0)
    if features.shape[1] > count:  # XXᵀ has the eigenvalues of XᵀX, and is smaller
        power, basis = np.linalg.eigh(features @ features.T)
        ridge = _best_ridge(power.clip(0), (labels @ basis) ** 2 * power.clip(0), labels)
        return np.asarray(basis @ (labels @ basis / (power + ridge)) @ features)
    gram, moment = features.T @ features, labels @ features
    del features  # with 64 channels, the decomposition needs the room
    power, basis = np.linalg.eigh(gram)
    ridge = _best_ridge(power.clip(0), (moment @ basis) ** 2, labels)
    return np.asarray(basis @ (moment @ basis / (power + ridge)))


def _best_ridge(power: Floats, z_squared: Floats, labels: Floats) -> float:
    """α/β, the prior's precision over the noise's, at MacKay's fixed point."""
    ridge = power.mean() + _TINY
    for _ in range(_MOST_ROUNDS):
        gamma = (power / (power + ridge)).sum()
        weight_norm = (z_squared / (power + ridge) ** 2).sum()
        residual = labels @ labels - (z_squared / (power + ridge)).sum() - ridge * weight_norm
        alpha = gamma / (weight_norm + _TINY)
        beta = (len(labels) - gamma) / max(residual, _TINY)
        # Without a response the ridge grows for ever; with few epochs it can vanish.
        last, ridge = ridge, np.clip(alpha / beta, 1e-9 * power.mean() + _TINY, 1e9 * power.max())
        if abs(ridge - last) <= _SETTLED * ridge:
            break
    return float(ridge)
