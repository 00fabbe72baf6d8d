"""Learn a model from recordings whose targets are known, and say how well it should type.

Groups and timing come from the recordings; features and the stop rule from the preset.
"""

import shutil
from argparse import ArgumentParser, Namespace
from itertools import count
from pathlib import Path

from facespell.firmware_bridge.amplifiers.signal import MAINS_HZ, Montage
from facespell.runtime.cli.command import Outcome, tell
from facespell.runtime.cli.options import add_preset, chosen_preset
from facespell.runtime.decoding.examples import Example, examples_of
from facespell.runtime.decoding.model import Model, load_model, montage_difference, save_model
from facespell.runtime.decoding.preparation import Repeats, arranged_like, mains_of
from facespell.runtime.decoding.training import train
from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.preset import Features
from facespell.runtime.recordings.names import EVENTS_ENDINGS, SIGNAL_ENDINGS
from facespell.runtime.recordings.read import read_recording


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("recordings", nargs="+", type=Path, metavar="REC")
    parser.add_argument("--model", required=True, type=Path, metavar="FILE", help="to write")
    add_preset(parser)
    parser.add_argument(
        "--mains", type=int, choices=MAINS_HZ, help="in Hz (default: as heard in the recording)"
    )


def run(arguments: Namespace) -> Outcome:
    preset, path = chosen_preset(arguments), arguments.model
    _check_destination(path, arguments.recordings)
    examples, montage, mains_hz = _gather(arguments.recordings, preset.features, arguments.mains)
    model = train(examples, preset, montage, mains_hz)
    found, occupied = model.assessment, path.exists() and path.stat().st_size > 0
    # The papers have no test for a response, and their figures count the people who show none.
    written = found.verdict != "none" or preset.features.classifier == "blda"
    backup, note = _back_up(path, model) if written and occupied else (None, "")
    if written:
        save_model(path, model)
    unused = [
        name for name, used in zip(montage.channels, model.screen.used, strict=True) if not used
    ]
    lines = [
        found.sentence,
        f"AUC {found.auc:.3f}, left out in turn from {len(examples)} selections.",
        f"Flat or railed, and not used: {', '.join(unused)}." if unused else "",
        f"Wrote {path}." if written else "No model was written.",
        note,
    ]
    data = {
        "verdict": found.verdict,
        "message": f"{found.sentence} {note}".strip(),
        "auc": found.auc,
        "predicted_accuracy": found.accuracy,
        "selections": len(examples),
        "unused_channels": unused,
        "mains_hz": mains_hz,
        "model": str(path) if written else None,
        "backup": str(backup) if backup else None,
    }
    return Outcome("\n".join(filter(None, lines)), data, ok=written)


def _check_destination(path: Path, recordings: list[Path]) -> None:
    if not path.parent.is_dir() or (path.exists() and not path.is_file()):
        raise UserError(f"A model cannot be written to {path}; name a file in an existing folder.")
    named = path.exists() and any(each.exists() and path.samefile(each) for each in recordings)
    if named or path.name.lower().endswith((*SIGNAL_ENDINGS, *EVENTS_ENDINGS, ".dat", "_eeg.json")):
        raise UserError(f"{path} is a name for one of the recordings; give the model its own.")


def _gather(
    paths: list[Path], features: Features, mains_hz: int | None
) -> tuple[list[Example], Montage, int]:
    """One recording is in memory at a time. The first sets the channels and the mains."""
    montage: Montage | None = None
    repeats, examples = Repeats(), []
    for path in paths:
        recording = read_recording(path)
        montage, mains_hz = montage or recording.montage, mains_hz or mains_of(recording)
        recording = arranged_like(recording, montage)
        if difference := montage_difference(montage, recording.montage):
            raise UserError(
                f"{path} differs from {paths[0]}, which has {difference}; train on one."
            )
        recording, note = repeats.leave_out(recording, str(path))
        if note:
            tell(note)
        examples += examples_of(recording, features, mains_hz)
        del recording
    assert montage
    assert mains_hz
    return examples, montage, mains_hz


def _back_up(path: Path, new: Model) -> tuple[Path, str]:
    """Copy what is about to be replaced to a name that is free, and say which looks better."""
    backup = next(name for n in count(1) if not (name := Path(f"{path}.{n}.bak")).exists())
    shutil.copy2(path, backup)
    try:
        old_auc = load_model(path).assessment.auc
    except UserError:
        return backup, f"The file that was there is kept as {backup}."
    better = ", and scored better in its own calibration" if old_auc > new.assessment.auc else ""
    return backup, f"The previous model is kept as {backup}{better} (AUC {old_auc:.3f})."
