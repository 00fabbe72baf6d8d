"""Artefacts: which channels of an epoch to distrust, and what to put in their place."""

from dataclasses import dataclass

import numpy as np

from facespell.runtime.decoding.arrays import Floats, Mask

_WILD = 6  # times a channel's usual RMS
_MOST_LOST = 0.4  # of the channels; beyond this, the epoch is rejected
_RIDGE = 1e-3  # of each channel's variance, since bridged or re-referenced channels are dependent


def rms_uv(epochs_uv: Floats) -> Floats:
    """(..., bins, channels) to (..., channels)."""
    power: Floats = np.einsum("...tc,...tc->...c", epochs_uv, epochs_uv) / epochs_uv.shape[-2]
    return np.sqrt(power)


@dataclass(frozen=True, eq=False)
class Screen:
    used: Mask  # (channels,): those that worked during calibration
    usual_uv: Floats  # (channels,): the median epoch's RMS

    def lost(self, epoch_rms_uv: Floats, dead: Mask) -> Mask:
        """(..., channels): those that the model uses, and that are dead or wild."""
        return self.used & (dead | (epoch_rms_uv > _WILD * self.usual_uv))

    def rejects(self, lost: Mask) -> Mask:
        return np.asarray(lost.sum(axis=-1) > _MOST_LOST * self.used.sum())


def fit_screen(epoch_rms_uv: Floats, dead: Mask) -> Screen:
    """From (epochs, channels). A channel that is mostly dead, or always wild, goes unused."""
    usual_uv = np.ma.median(np.ma.array(epoch_rms_uv, mask=dead), axis=0).filled(0)
    used = dead.mean(axis=0) < 0.5
    if used.any():
        used &= usual_uv < _WILD**2 * np.median(usual_uv[used])
    return Screen(used, usual_uv)


def mending(covariance: Floats, kept: Mask) -> Floats:
    """(channels, channels) that replaces every other channel by its regression on those kept."""
    among = covariance[np.ix_(kept, kept)]
    matrix = np.zeros_like(covariance)
    matrix[kept] = np.linalg.solve(among + _RIDGE * np.diag(among.diagonal()), covariance[kept])
    matrix[:, kept] = np.eye(len(kept))[:, kept]
    return matrix
