"""The config file."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, Self

from facespell.display.window import DisplaySettings
from facespell.firmware_bridge.amplifiers.settings import AmplifierSettings
from facespell.firmware_bridge.links.settings import LinkSettings
from facespell.runtime.paradigms.preset import DEFAULT_PRESET, Pace, require_range
from facespell.runtime.storage.schema import convert, read_toml

SYSTEM_CONFIG = Path("/etc/facespell/config.toml")
LARGEST_CAP_MB = 1_000_000


@dataclass(frozen=True)
class RecordingSettings:
    enabled: bool = True
    cap_mb: int = 2000

    def __post_init__(self) -> None:
        require_range("cap_mb", self.cap_mb, 10, LARGEST_CAP_MB)


@dataclass(frozen=True)
class Config:
    preset: str = DEFAULT_PRESET
    pace: Pace | None = None
    layout: str | None = None
    phrases: str | None = None
    sleep_after_min: float = 5
    keep_learning: bool = True
    mains_hz: Literal[50, 60] | None = None
    allow_fast_flashing: bool = False
    lsl_markers: bool = False
    amplifier: AmplifierSettings = field(default_factory=AmplifierSettings)
    display: DisplaySettings = field(default_factory=DisplaySettings)
    link: tuple[LinkSettings, ...] = ()
    recording: RecordingSettings = RecordingSettings()
    # These are laid over the preset's own tables, and checked there.
    stimulus: dict[str, Any] = field(default_factory=dict)
    flashing: dict[str, Any] = field(default_factory=dict)
    features: dict[str, Any] = field(default_factory=dict)
    stop: dict[str, Any] = field(default_factory=dict)
    calibration: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_range("sleep_after_min", self.sleep_after_min, 1, 24 * 60)

    def with_source(self, source: str) -> Self:
        return replace(self, amplifier=replace(self.amplifier, source=source))

    @property
    def link_ports(self) -> set[str]:
        """The search for the amplifier's dongle must leave these alone."""
        return {link.target for link in self.link if link.kind == "serial"}

    @property
    def preset_changes(self) -> dict[str, Any]:
        return {
            "stimulus": self.stimulus,
            "flashing": self.flashing,
            "features": self.features,
            "stop": self.stop | ({"pace": self.pace} if self.pace else {}),
            "calibration": self.calibration,
        } | ({"layout": self.layout} if self.layout else {})


def find_config(path: Path | None) -> Path | None:
    """The file named, or else the appliance's where there is one."""
    return path or (SYSTEM_CONFIG if SYSTEM_CONFIG.exists() else None)


def load_config(path: Path | None) -> Config:
    path = find_config(path)
    return convert(read_toml(path), Config, str(path)) if path else Config()
