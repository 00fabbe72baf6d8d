"""The config, with the preset, layout and phrases that it names, all read and checked."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from facespell.firmware_bridge.links.settings import require_distinct
from facespell.runtime.errors import PLAIN_ERRORS, UserError, describe
from facespell.runtime.keyboard.layout import Layout, load_layout
from facespell.runtime.keyboard.phrases import load_phrases
from facespell.runtime.paradigms.preset import Preset, load_preset
from facespell.runtime.paradigms.safety import require_safe
from facespell.runtime.service.config import Config, load_config
from facespell.runtime.storage.atomic import PRIVATE_FOLDER, replace_file

Build = Callable[[Config, str], "Setup"]  # from a config and the name of its source

_CONFIG, _LAYOUT, _PHRASES = "config.toml", "layout.toml", "phrases.txt"
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Setup:
    config: Config
    preset: Preset
    layout: Layout
    phrases: tuple[str, ...]
    notice: str = ""


def make_setup(config: Config, source: str = "Bad option") -> Setup:
    preset = load_preset(config.preset, config.preset_changes, source)
    layout = load_layout(preset.layout)
    require_distinct(config.link)
    require_safe(preset, layout.grid, opted_in=config.allow_fast_flashing)
    return Setup(config, preset, layout, load_phrases(config.phrases, layout.language))


def read_setup(path: Path, build: Build = make_setup) -> Setup:
    """A layout or phrases file that the config names is looked for beside it."""
    config = load_config(path)
    config = _with_files(config, lambda given, _: path.parent / given)
    return build(config, str(path))


def read_or_recall_setup(path: Path, last_good: Path, build: Build) -> Setup:
    """A broken edit must not leave the person mute, so the files that last worked stand in."""
    remembered = (last_good / _CONFIG).exists()
    try:
        if remembered and not path.stat().st_size and (last_good / _CONFIG).stat().st_size:
            raise UserError(f"{path} is empty, as after a failed save; write it again.")
        setup = read_setup(path, build)
    except PLAIN_ERRORS as error:
        if not remembered:
            raise
        config = _with_files(load_config(last_good / _CONFIG), lambda _, copy: last_good / copy)
        notice = f"Using the last settings that worked. {describe(error)}"
        return replace(build(config, str(path)), notice=notice)
    try:
        _remember(path, setup.config, last_good)
    except OSError as error:
        _log.warning("Could not keep a copy of the settings: %s", error)
    return setup


def _is_file(layout: str | None) -> bool:
    """As opposed to the name of a layout that ships."""
    return layout is not None and ("." in layout or "/" in layout)


def _with_files(config: Config, locate: Callable[[str, str], Path]) -> Config:
    if config.layout and _is_file(config.layout):
        config = replace(config, layout=str(locate(config.layout, _LAYOUT)))
    if config.phrases:
        config = replace(config, phrases=str(locate(config.phrases, _PHRASES)))
    return config


def _remember(path: Path, config: Config, last_good: Path) -> None:
    last_good.mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
    layout = config.layout if _is_file(config.layout) else None
    # The config goes last, so that it never names a copy that is not there yet.
    for name, source in ((_LAYOUT, layout), (_PHRASES, config.phrases), (_CONFIG, path)):
        if source:
            content, copy = Path(source).read_bytes(), last_good / name
            if not copy.exists() or copy.read_bytes() != content:
                replace_file(copy, content)
