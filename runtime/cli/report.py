"""Analyse one person's recordings into a self-contained HTML page.

Only selections with a known target count. Recordings of several presets are compared.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from facespell.runtime.analysis.comparison import compare
from facespell.runtime.analysis.conditions import gather
from facespell.runtime.analysis.findings import Findings, measure
from facespell.runtime.analysis.page import render
from facespell.runtime.analysis.verdict import judge
from facespell.runtime.cli.command import Outcome, tell
from facespell.runtime.errors import UserError
from facespell.runtime.paradigms.preset import DEFAULT_PRESET, load_preset
from facespell.runtime.storage.atomic import replace_file


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("recordings", nargs="+", type=Path, metavar="REC")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE.html")
    parser.add_argument(
        "--preset",
        metavar="P",
        help="analyse with this preset's features and classifier "
        f"(default: each recording's own, or else {DEFAULT_PRESET})",
    )


def run(arguments: Namespace) -> Outcome:
    out: Path = arguments.out
    _check_destination(out)
    pipeline = load_preset(arguments.preset) if arguments.preset else None
    conditions, notes = gather(arguments.recordings, pipeline, tell)
    findings = [measure(condition, tell) for condition in conditions]
    standings = compare(findings)
    verdict = judge(findings, standings)
    tell("Drawing the plots")
    replace_file(out, render(verdict, findings, standings, notes).encode(errors="replace"))
    decided = standings and all(each.beaten for each in standings[1:])
    lines = (verdict.headline, *verdict.sentences, verdict.preference, *notes, f"Wrote {out}.")
    data = {
        "out": str(out),
        "grade": verdict.grade,
        "verdict": verdict.headline,
        "best_preset": standings[0].name if decided else None,
        "presets": [_summary(each) for each in findings],
        "notes": notes,
    }
    return Outcome("\n".join(filter(None, lines)), data)


def _check_destination(out: Path) -> None:
    """Before the long work, and so that a slip of the hand cannot overwrite a recording."""
    if not out.parent.is_dir():
        raise UserError(f"The folder {out.parent} does not exist; create it, or change --out.")
    if out.exists() and not (out.is_file() and out.suffix.lower() in (".html", ".htm")):
        raise UserError(f"{out} exists and is no HTML page; give --out a name ending in .html.")


def _summary(findings: Findings) -> dict[str, object]:
    return {
        "preset": findings.condition.shown,
        "pipeline": findings.condition.pipeline.name,
        "selections": len(findings.tested),
        "grade": findings.grade,
        "p_value": findings.p_value,
        "auc": findings.auc,
        "accuracy": findings.curve.accuracy.tolist(),
        "bits_per_min": findings.curve.bits_per_min.tolist(),
        "window_auc": {each.component.name: each.auc for each in findings.contributions},
        "peak_uv": {
            each.component.name: each.peak_uv for each in findings.condition.erp.amplitudes()
        },
    }
