"""A preset: everything that makes one paradigm differ from another."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from facespell.display.scene import Stimulus
from facespell.runtime.errors import UserError, suggest
from facespell.runtime.storage.schema import convert, parse_toml

DEFAULT_PRESET = "everyday"
_TRIALS_TO_WAKE = 5  # in fewer, a guarded key could never gather its evidence
_FOLDER = Path(__file__).parent / "presets"

Groups = Literal["rows-columns", "scattered", "binomial", "single", "adaptive"]
Pace = Literal["careful", "balanced", "fast"]


def require_range(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise ValueError(
            f"{name} is {str(value).removesuffix('.0'):.20}, but must be from {low:g} to {high:g}"
        )


@dataclass(frozen=True)
class Flashing:
    groups: Groups
    on_ms: float
    soa_ms: float
    pause_s: float  # from a selection's last flash to the next one's first

    def __post_init__(self) -> None:
        require_range("soa_ms", self.soa_ms, 50, 2000)
        require_range("on_ms", self.on_ms, 15, self.soa_ms - 20)
        require_range("pause_s", self.pause_s, 1, 30)


@dataclass(frozen=True)
class Features:
    low_hz: float
    high_hz: float
    notch: bool
    start_ms: float
    end_ms: float
    bin_rate_hz: float  # kept as near as a whole step of samples allows
    average: bool  # average each bin, or keep its first sample
    clip_percent: float  # winsorize at this percentile and its mirror; 0 does not
    classifier: Literal["blda", "toeplitz"]

    def __post_init__(self) -> None:
        require_range("low_hz", self.low_hz, 0.1, 5)
        require_range("high_hz", self.high_hz, 8, 45)
        require_range("start_ms", self.start_ms, 0, 500)
        require_range("end_ms", self.end_ms, self.start_ms + 200, 1200)
        require_range("bin_rate_hz", self.bin_rate_hz, 10, 128)
        require_range("clip_percent", self.clip_percent, 0, 25)


@dataclass(frozen=True)
class Stop:
    rule: Literal["same-twice", "fixed", "posterior"]
    max_trials: int
    pace: Pace = "balanced"  # of the posterior rule

    def __post_init__(self) -> None:
        require_range(
            "max_trials", self.max_trials, _TRIALS_TO_WAKE if self.detects_idle else 1, 50
        )

    @property
    def detects_idle(self) -> bool:
        """The papers' rules always choose something, so with them nobody could stay asleep."""
        return self.rule == "posterior"


@dataclass(frozen=True)
class CalibrationPlan:
    runs: int
    cues: int  # in each run
    trials: int  # for each cue
    rest_s: float  # between runs
    ends_itself: bool = False  # as soon as the model is good enough

    def __post_init__(self) -> None:
        require_range("runs", self.runs, 1, 10)
        require_range("cues", self.cues, math.ceil(3 / self.runs), 20)
        require_range("trials", self.trials, 1, 30)
        require_range("rest_s", self.rest_s, 0, 600)


@dataclass(frozen=True)
class Preset:
    name: str
    layout: str  # a keyboard that ships with facespell, or a file
    stimulus: Stimulus
    flashing: Flashing
    features: Features
    stop: Stop
    calibration: CalibrationPlan


def preset_names() -> list[str]:
    return sorted(file.stem for file in _FOLDER.glob("*.toml"))


def load_preset(name: str, changes: dict[str, Any] | None = None, source: str = "preset") -> Preset:
    """The named preset with `changes`, which are shaped like its file, laid over it."""
    name = name.strip().lower()
    if name not in preset_names():
        raise UserError(f"There is no preset {name!r}; {suggest(name, preset_names())}")
    return convert(_overlay(_table(name), changes or {}) | {"name": name}, Preset, source)


def _table(name: str) -> dict[str, Any]:
    table = parse_toml((_FOLDER / f"{name}.toml").read_text("utf-8"), name)
    return _overlay(_table(table.pop("like")), table) if "like" in table else table


def _overlay(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for given, value in changes.items():
        key = given.lower().replace("-", "_")
        nested = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _overlay(base[key], value) if nested else value
    return merged
