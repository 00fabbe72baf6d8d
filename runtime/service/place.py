"""Where the person was, apart from their text: what a restart must come back to."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import msgspec

from facespell.runtime.storage.atomic import replace_file

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Place:
    asleep: bool = False
    paused: bool = False
    version: Literal[1] = 1


def load_place(path: Path) -> Place:
    """Awake and running, if the file cannot tell: that way the person can always speak."""
    try:
        return msgspec.json.decode(path.read_bytes(), type=Place)
    except FileNotFoundError:
        return Place()
    except (OSError, msgspec.DecodeError) as error:
        _log.warning("Ignoring %s: %s", path, error)
        return Place()


def save_place(path: Path, place: Place) -> None:
    replace_file(path, msgspec.json.encode(place))
