"""Replay recordings against a model, in order, as if live. Targets are used only to score."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import get_args

from facespell.runtime.cli.command import Outcome, tell
from facespell.runtime.decoding.model import Model, load_model, montage_difference
from facespell.runtime.decoding.preparation import arranged_like, mains_of
from facespell.runtime.decoding.replay import Replayed, replay
from facespell.runtime.decoding.stopping import StopRule, make_rule
from facespell.runtime.decoding.tally import Tally
from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.preset import Pace
from facespell.runtime.recordings.read import read_recording
from facespell.runtime.recordings.recording import Recording, Selection, Target


@dataclass(frozen=True)
class _Row:
    recording: str
    chosen: int | None
    symbol: str | None  # of the chosen cell, where the file tells
    flashes: int
    confidence: float
    target: Target


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("recordings", nargs="+", type=Path, metavar="REC")
    parser.add_argument("--model", required=True, type=Path, metavar="FILE")
    parser.add_argument(
        "--pace", type=str.lower, choices=get_args(Pace), help="default: the model's own"
    )


def run(arguments: Namespace) -> Outcome:
    model = load_model(arguments.model)
    rule, tally = _rule(model, arguments.pace), Tally()
    rows: list[_Row] = []
    one_page = True
    scores: list[float | None] = []
    for path in arguments.recordings:
        recording = arranged_like(read_recording(path), model.montage)
        if difference := montage_difference(model.montage, recording.montage):
            raise UserError(
                f"{path} does not fit the model, which is for {difference}; "
                "train a model on recordings like it."
            )
        one_page &= bool(recording.symbols)
        _warn_of_mains(path, recording, model)
        results = replay(recording, model, rule)
        tally.add(recording.selections, results)
        rows += [_row(recording, *pair) for pair in zip(recording.selections, results, strict=True)]
        scores += [each.score if each else None for result in results for each in result.evidence]
    # Where the pages change, the keys are words and commands, which do not join up into a text.
    symbols = [row.symbol for row in rows if row.symbol is not None and one_page]
    data = {
        "scores": scores,
        "selections": [asdict(row) for row in rows],
        "text": "".join(symbols) if symbols else None,
        "auc": tally.auc,
        "accuracy": tally.accuracy,
        "right": tally.right,
        "wrong": tally.wrong,
        "none": tally.none,
        "false": tally.false,
    }
    lines = [_line(number, row) for number, row in enumerate(rows, 1)]
    lines += [f"Text: {data['text']}"] if symbols else []
    return Outcome("\n".join(lines + _summary(tally, scores)), data)


def _rule(model: Model, pace: Pace | None) -> StopRule:
    if pace and model.stop.rule != "posterior":
        raise UserError(f"A {model.preset} model stops as its paper does; leave out --pace.")
    return make_rule(replace(model.stop, pace=pace or model.stop.pace))


def _warn_of_mains(path: Path, recording: Recording, model: Model) -> None:
    if (heard_hz := mains_of(recording, otherwise_hz=model.mains_hz)) != model.mains_hz:
        tell(f"{path} hums at {heard_hz} Hz, unlike the model; train with --mains {heard_hz}.")


def _row(recording: Recording, selection: Selection, result: Replayed) -> _Row:
    cell, confidence = result.decision.cell, result.decision.confidence
    symbols = selection.symbols or recording.symbols
    symbol = symbols[cell] if cell is not None and cell < len(symbols) else None
    return _Row(recording.name, cell, symbol, result.decision.flashes, confidence, selection.target)


def _line(number: int, row: _Row) -> str:
    choice = "nothing" if row.chosen is None else f"cell {row.chosen}"
    symbol = f" ({row.symbol})" if row.symbol else ""
    target = "" if row.target is None else f"; target {row.target}"
    return f"{number:4}  {choice}{symbol} after {row.flashes} flashes{target}"


def _summary(tally: Tally, scores: list[float | None]) -> list[str]:
    lines = [f"Rejected {scores.count(None)} of {len(scores)} flashes."]
    if scores.count(None) > len(scores) / 2:
        lines[0] += " The signal is unlike the calibration's; check its units, gain and electrodes."
    if tally.accuracy is not None:
        auc = "" if tally.auc is None else f"; AUC {tally.auc:.3f}"
        counts = f"{tally.right} right, {tally.wrong} wrong, {tally.none} not chosen"
        lines.append(f"Accuracy {tally.accuracy:.0%} ({counts}){auc}.")
    if tally.idle:
        lines.append(f"False choices: {tally.false} in {tally.idle} idle selections.")
    return lines
