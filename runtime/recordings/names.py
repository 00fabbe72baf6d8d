"""The files of one recording: NAME_eeg.bdf, NAME_events.tsv and NAME_eeg.json."""

import re
from pathlib import Path

SIGNAL_ENDINGS = ("_eeg.bdf", "_eeg.edf", ".bdf", ".edf")
EVENTS_ENDINGS = ("_events.tsv", "_events.csv", "_events.txt")


def recording_name(path: Path) -> str:
    return re.sub(r"_(eeg|events)$", "", path.stem, flags=re.IGNORECASE)


def events_path(path: Path) -> Path:
    return path.with_name(recording_name(path) + EVENTS_ENDINGS[0])


def sidecar_path(path: Path) -> Path:
    return path.with_name(f"{recording_name(path)}_eeg.json")


def find_beside(path: Path, endings: tuple[str, ...]) -> Path | None:
    """The recording's file with the first of these endings, in whatever letter case."""
    wanted = [path.with_name(recording_name(path) + ending) for ending in endings]
    if exact := [each for each in wanted if each.exists()]:
        return exact[0]
    present = {each.name.lower(): each for each in path.parent.iterdir()}
    return next(filter(None, (present.get(each.name.lower()) for each in wanted)), None)
