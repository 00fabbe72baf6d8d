"""A trained model: it judges epochs, and is kept in a file."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache, partial
from pathlib import Path

import numpy as np

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.native import Scorer
from facespell.runtime.decoding.arrays import Floats
from facespell.runtime.decoding.assessment import Assessment
from facespell.runtime.decoding.container import pack, read_container
from facespell.runtime.decoding.discriminant import Discriminant
from facespell.runtime.decoding.epochs import Epoch
from facespell.runtime.decoding.evidence import Evidence
from facespell.runtime.decoding.scale import Scale
from facespell.runtime.decoding.screen import Screen
from facespell.runtime.decoding.toeplitz import Moments, fit_toeplitz
from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.preset import Features, Stop
from facespell.runtime.storage.atomic import replace_file

_CACHED_SCORERS = 64


@dataclass(frozen=True, eq=False)
class Model:
    preset: str
    montage: Montage
    mains_hz: int
    features: Features
    stop: Stop
    assessment: Assessment  # of the calibration
    screen: Screen
    limits_uv: Floats  # (2, channels), for winsorizing
    discriminant: Discriminant
    scale: Scale
    moments: Moments | None  # None for the papers' method, which neither refits nor adapts
    calibrated: Discriminant | None = None  # once adapted, the one that it started from

    @property
    def adapted(self) -> bool:
        return self.calibrated is not None

    def judge(self, epoch: Epoch) -> Evidence | None:
        """None if the epoch is rejected."""
        if (inspection := self.screen.inspect(epoch)) is None:
            return None
        scorer, share = self._scorer_for(inspection.kept.tobytes())
        noise = inspection.noise if self.moments else 1
        z, separation = self.scale.standardize(scorer.score(epoch.counts), noise, share)
        return Evidence(z, separation, epoch.onset_s, self.scale.echo, inspection.spoilt)

    def require_fit(self, montage: Montage) -> None:
        if difference := montage_difference(self.montage, montage):
            raise UserError(f"The model is for {difference}; calibrate again with this set-up.")

    @cached_property
    def _scorer_for(self) -> Callable[[bytes], tuple[Scorer, float]]:
        # It holds no reference to the model, which would make a cycle.
        make = partial(_make_scorer, self.discriminant, self.moments, self.limits_uv)
        return lru_cache(_CACHED_SCORERS)(make)

    def __getstate__(self) -> dict[str, object]:
        """For the pipe to the trainer, without the kernel's handles."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


def _make_scorer(
    whole: Discriminant, moments: Moments | None, limits_uv: Floats, kept_bytes: bytes
) -> tuple[Scorer, float]:
    """The best scorer on the channels kept, and the share of the separation that it retains."""
    kept = np.frombuffer(kept_bytes, np.bool_)  # it came as bytes, which the cache can hash
    refit = fit_toeplitz(moments, kept) if moments and not kept.all() else whole
    share = min(1, refit.separation / whole.separation)
    return Scorer(refit.weights, refit.bias, *limits_uv), share


def montage_difference(wanted: Montage, given: Montage) -> str:
    """In words, or empty if they agree."""
    if not math.isclose(wanted.rate_hz, given.rate_hz, rel_tol=1e-4):
        return f"a rate of {wanted.rate_hz:g} Hz, not {given.rate_hz:g} Hz"
    if len(wanted.channels) != len(given.channels):
        return f"{len(wanted.channels)} channels, not {len(given.channels)}"
    names = [name.casefold() for name in given.channels]
    if missing := [name for name in wanted.channels if name.casefold() not in names]:
        return f"other channels (there is no {missing[0]} among {', '.join(given.channels)})"
    same_order = names == [name.casefold() for name in wanted.channels]
    return "" if same_order else f"channels in another order ({', '.join(wanted.channels)})"


def save_model(path: Path, model: Model) -> None:
    replace_file(path, pack(model))


def load_model(path: Path) -> Model:
    return read_container(path, Model)
