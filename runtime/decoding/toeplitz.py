"""Linear discriminant analysis for few epochs and many channels.

The background EEG is stationary, so an epoch's covariance is block-Toeplitz (Sosulski and
Tangermann 2022). Only its first lags are estimated; the rest are those of the autoregression
that they define. The response comes from few sources, so its weak singular values are shrunk.

All that is needed of the epochs are sums, which makes folds, new data and lost channels cheap.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from facespell.runtime.decoding.arrays import Floats, Mask, inverse_root
from facespell.runtime.decoding.discriminant import Discriminant

_ORDER = 4  # bins; at 32 a second they span a cycle of alpha
_RIDGE = 2e-3  # on the spatially whitened covariance


@dataclass(frozen=True, eq=False)
class Moments:
    """Weighted sums over epochs. Index 0 is for non-targets, and 1 for targets."""

    counts: Floats  # (2,)
    sums: Floats  # (2, bins, channels)
    products: Floats  # (lags, channels, channels): of each bin with the one `lag` later

    def __add__(self, other: "Moments") -> "Moments":
        return Moments(
            self.counts + other.counts, self.sums + other.sums, self.products + other.products
        )

    def __mul__(self, weight: float) -> "Moments":
        return Moments(self.counts * weight, self.sums * weight, self.products * weight)

    @property
    def means(self) -> Floats:
        return self.sums / self.counts[:, None, None]


def moments_of(epochs_uv: Floats, is_target: Mask, weights: Floats) -> Moments:
    """From (epochs, bins, channels)."""
    by_class = np.array([~is_target, is_target]) * weights
    products = _lagged_products(epochs_uv, weights)
    return Moments(by_class.sum(axis=1), np.tensordot(by_class, epochs_uv, 1), products)


def fit_toeplitz(moments: Moments, kept: Mask) -> Discriminant:
    """The discriminant that gives no weight to channels other than those `kept`."""
    means = moments.means[:, :, kept]
    bins = means.shape[1]
    products = moments.products[:, kept][:, :, kept] - _lagged_products(means, moments.counts)
    whitening = inverse_root(products[0] / (moments.counts.sum() * bins))
    lags = whitening @ products @ whitening / (moments.counts.sum() * bins)
    lags[0] = (1 + _RIDGE) * np.eye(len(whitening))
    covariance = _block_toeplitz(lags)
    difference = (means[1] - means[0]) @ whitening
    error = float(np.sqrt((1 / moments.counts).sum()))
    response = _denoise(difference / error, _extend(lags, covariance, bins))
    solution = _solve(covariance, response)
    solution /= np.sqrt(np.vdot(solution, response))
    weights = np.zeros(moments.sums.shape[1:])
    weights[:, kept] = solution @ whitening
    return Discriminant.between(moments.means, weights)


def _lagged_products(epochs: Floats, weights: Floats) -> Floats:
    _, bins, channels = epochs.shape
    by_bin = np.ascontiguousarray(epochs.transpose(1, 0, 2)) * np.sqrt(weights)[:, None]
    return np.array(
        [
            by_bin[: bins - lag].reshape(-1, channels).T @ by_bin[lag:].reshape(-1, channels)
            for lag in range(min(_ORDER + 1, bins))
        ]
    )


def _block_toeplitz(lags: Floats) -> Floats:
    count, channels, _ = lags.shape
    both_ways = np.concatenate([lags[:0:-1].transpose(0, 2, 1), lags])
    blocks = both_ways[np.arange(count) - np.arange(count)[:, None] + count - 1]
    return np.asarray(blocks.transpose(0, 2, 1, 3).reshape(count * channels, -1))


def _extend(lags: Floats, covariance: Floats, bins: int) -> Floats:
    """All `bins` lags, by the Yule-Walker recursion."""
    order, past = len(lags) - 1, -lags.shape[1]
    predictor = np.linalg.solve(covariance[:past, :past], covariance[:past, past:])
    extended = list(lags)
    while len(extended) < bins:
        extended.append(np.hstack(extended[-order:]) @ predictor)
    return np.array(extended)


def _denoise(difference: Floats, lags: Floats) -> Floats:
    """Whiten in time and in space, then damp the singular values that noise alone would reach."""
    bins, channels = difference.shape
    apart = np.abs(np.arange(bins) - np.arange(bins)[:, None])
    in_time = inverse_root(lags.trace(axis1=1, axis2=2)[apart] / channels)
    share = np.bincount(apart.ravel(), (in_time @ in_time).ravel()) / bins
    spatial = np.tensordot(share, lags, 1)
    in_space = inverse_root((spatial + spatial.T) / 2)
    left, values, right = np.linalg.svd(in_time @ difference @ in_space, full_matrices=False)
    edge = np.sqrt(bins) + np.sqrt(channels)  # Marchenko and Pastur's
    values = values**5 / (values**4 + edge**4)
    courses, patterns = np.linalg.solve(in_time, left), np.linalg.solve(in_space, right.T)
    return np.asarray(courses * values @ patterns.T)


def _solve(covariance: Floats, response: Floats) -> Floats:
    """Σ⁻¹ × response without forming Σ: whiten each bin given those before, then go back."""
    channels, size = response.shape[1], len(covariance)
    whitening = np.linalg.inv(np.linalg.cholesky(covariance))
    windows = sliding_window_view(response.ravel(), size)[::channels]
    solution = np.zeros(response.size)
    solution[:size] = whitening @ windows[0] @ whitening
    innovation = whitening[-channels:]
    for index, part in enumerate(windows[1:] @ innovation.T @ innovation, start=1):
        solution[index * channels :][:size] += part
    return solution.reshape(response.shape)
