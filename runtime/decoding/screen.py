"""Artefacts: which channels of an epoch to distrust, and how noisy the others are."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from facespell.native import UV_PER_COUNT
from facespell.runtime.decoding.arrays import Floats, Mask, inverse_root
from facespell.runtime.decoding.epochs import Epoch
from facespell.runtime.errors import UserError

_WILD = 6**2  # times the usual power, of a channel or of a whole epoch
_LOUD = 2**2
_MOST_LOST = 0.4  # of the channels; beyond this, the epoch is rejected
_MOST_DEAD = 0.25  # of a calibration; beyond this, the channel goes unused
_SAMPLED_EPOCHS = 1000  # are plenty for a spatial covariance
_REWEIGHTINGS = 4


@dataclass(frozen=True, eq=False)
class Inspection:
    kept: Mask  # (channels,)
    noise: float  # the power of those channels, whitened; 1 is the calibration's median
    spoilt: bool  # it is loud, or a channel was wild


@dataclass(frozen=True, eq=False)
class Screen:
    used: Mask  # (channels,): those that worked during calibration
    precision: Floats  # (channels, channels): the inverse of their usual covariance, in µV⁻²

    def inspect(self, epoch: Epoch) -> Inspection | None:
        """None if the epoch is beyond use.

        A channel is wild when the others cannot explain it, as after an electrode's pop.
        Wild channels go one at a time, since one of them makes its neighbours look wild too.
        """
        kept, precision = self.used & ~epoch.dead, self.precision
        fewest = (1 - _MOST_LOST) * np.count_nonzero(self.used)
        if (alive := np.count_nonzero(kept)) < fewest:
            return None
        for channel in np.flatnonzero(self.used & epoch.dead):
            precision = _without(precision, channel)
        epoch_uv = epoch.counts * UV_PER_COUNT
        while (count := np.count_nonzero(kept)) >= fewest:
            unexplained = (epoch_uv * kept) @ precision
            power = (unexplained**2).sum(axis=0) / np.where(kept, precision.diagonal(), np.inf)
            worst = power.argmax()
            if power[worst] < _WILD * len(epoch_uv):
                noise = float(np.vdot(unexplained * kept, epoch_uv)) / (count * len(epoch_uv))
                spoilt = bool(noise > _LOUD or count < alive)
                return Inspection(kept, noise, spoilt) if 1 / _WILD < noise < _WILD else None
            kept[worst], precision = False, _without(precision, worst)
        return None


def _without(precision: Floats, channel: np.intp) -> Floats:
    """The precision of the other channels, by the Schur complement."""
    row = precision[channel]
    return np.asarray(precision - np.outer(row, row / row[channel]))


def fit_screen(epochs: Sequence[Epoch]) -> Screen:
    """An M-estimate of the covariance, in which a loud epoch weighs no more than a usual one."""
    dead = np.array([epoch.dead for epoch in epochs if epoch.usable])
    used = dead.mean(axis=0) <= _MOST_DEAD if len(dead) else np.zeros_like(epochs[0].dead)
    whole = [epoch for epoch in epochs if not epoch.dead[used].any()]
    if not (used.any() and whole):
        raise UserError(
            "The signal is flat or railed, or keeps breaking up; "
            "check the electrodes and the amplifier's range, and calibrate again."
        )
    sampled = whole[:: 1 + len(whole) // _SAMPLED_EPOCHS]
    epochs_uv = np.array([epoch.counts[:, used] for epoch in sampled]) * UV_PER_COUNT
    whitening = np.eye(epochs_uv.shape[2])
    for _ in range(_REWEIGHTINGS):
        power = _power(epochs_uv @ whitening)
        excess = (power / np.median(power)).clip(1)
        samples = np.concatenate(epochs_uv / np.sqrt(excess)[:, None, None])
        whitening = inverse_root(samples.T @ samples / len(samples))
    precision = np.zeros((len(used), len(used)))
    precision[np.ix_(used, used)] = whitening @ whitening / np.median(_power(epochs_uv @ whitening))
    return Screen(used, precision)


def _power(epochs: Floats) -> Floats:
    return np.asarray((epochs**2).mean(axis=(1, 2)))
