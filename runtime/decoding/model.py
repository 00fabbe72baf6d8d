"""A trained model, and its file."""

import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from facespell.firmware_bridge.amplifiers.signal import Montage
from facespell.native import UV_PER_COUNT, Scorer
from facespell.runtime.decoding.arrays import Floats
from facespell.runtime.decoding.assessment import Assessment
from facespell.runtime.decoding.epochs import Epoch
from facespell.runtime.decoding.evidence import Evidence
from facespell.runtime.decoding.screen import Screen, rms_uv
from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.preset import Features, Stop
from facespell.runtime.storage.atomic import replace_file


@dataclass(frozen=True, eq=False)
class Model:
    preset: str
    montage: Montage
    mains_hz: int
    features: Features
    stop: Stop
    assessment: Assessment
    screen: Screen
    weights: Floats
    bias: float
    limits_uv: Floats
    separation: float

    def judge(self, epoch: Epoch) -> Evidence | None:
        """None if the epoch is rejected."""
        if self.screen.rejects(self.screen.lost(rms_uv(epoch.counts * UV_PER_COUNT), epoch.dead)):
            return None
        return Evidence(self._scorer.score(epoch.counts), self.separation)

    def require_fit(self, montage: Montage) -> None:
        if montage != self.montage:
            raise UserError("The model is for other channels or another rate; calibrate again.")

    @cached_property
    def _scorer(self) -> Scorer:
        return Scorer(self.weights, self.bias, *self.limits_uv)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_scorer"}


def save_model(path: Path, model: Model) -> None:
    pack = lambda a: (a.dtype.str, a.shape, a.tobytes()) if a.ndim else a.item()  # noqa: E731
    replace_file(path, zlib.compress(msgspec.msgpack.encode(model, enc_hook=pack)))


def load_model(path: Path) -> Model:
    unpack = lambda _, v: np.frombuffer(v[2], v[0]).reshape(v[1])  # noqa: E731
    try:
        content = zlib.decompress(path.read_bytes())
        return msgspec.msgpack.decode(content, type=Model, dec_hook=unpack)
    except (zlib.error, msgspec.DecodeError):
        raise UserError(f"{path} is damaged or no model; train it again.") from None
