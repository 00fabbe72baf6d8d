"""The events file: which cells flashed when, and where the signal breaks."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import msgspec

from facespell.runtime.errors import UserError
from facespell.runtime.recordings import limits
from facespell.runtime.recordings.recording import FlashEvent, Selection, Target
from facespell.runtime.recordings.table import REQUIRED, Row, read_rows

# Ours come last, so a row that reaches its last column has everything that matters.
HEADER = "\t".join((*REQUIRED, "chosen", "symbols")) + "\n"

_SECONDS = re.compile(r"\+?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,2})?")
_WHOLE = re.compile(r"(\d{1,9})(?:[.,]0+)?")
_AS_TEXT = "if a spreadsheet changed it, open the original with every column as text"


@dataclass(frozen=True)
class Events:
    selections: tuple[Selection, ...]
    boundaries: tuple[int, ...]
    cell_count: int
    symbols: tuple[str, ...]


def boundary_line(onset_s: float) -> str:
    return f"{onset_s:.6f}\t0\tboundary" + "\tn/a" * 5 + "\n"


def flash_lines(
    number: int, selection: Selection, rate_hz: float, chosen: int | None, symbols: tuple[str, ...]
) -> Iterator[str]:
    page = json.dumps(symbols, separators=(",", ":")) if symbols else None
    for flash in selection.flashes:
        cells = ",".join(map(str, sorted(flash.cells))) or None
        times = (f"{flash.sample / rate_hz:.6f}", f"{flash.duration_s:.4f}")
        values = (*times, "flash", number, cells, selection.target, chosen, page)
        yield "\t".join("n/a" if value is None else str(value) for value in values) + "\n"
        page = None


def read_events(path: Path, rate_hz: float, samples: int, *, own: bool) -> Events:
    """In our `own` recordings either file may be cut, and what both still hold is kept."""
    collector = _Collector(rate_hz, samples, own)
    for row in read_rows(path, may_be_cut=own):
        collector.add(row)
    selections = collector.selections()
    lit = frozenset().union(*collector.groups.values())
    targets = {each.target for each in selections if isinstance(each.target, int)}
    pages = set(collector.pages.values())
    cell_count = max([0, *(cell + 1 for cell in lit | targets), *map(len, pages)])
    collector.check_pairs(cell_count)
    if not own:
        _check_sense(path, selections, targets - lit, rate_hz)
    symbols = pages.pop() if len(pages) == 1 else ()
    boundaries = tuple(sorted(each for each in collector.boundaries if 0 < each < samples))
    return Events(selections, boundaries, cell_count, symbols if len(symbols) == cell_count else ())


@dataclass
class _Collector:
    rate_hz: float
    samples: int
    own: bool
    flashes: dict[int, list[FlashEvent]] = field(default_factory=dict)
    targets: dict[int, Target] = field(default_factory=dict)
    boundaries: set[int] = field(default_factory=set)
    pages: dict[int, tuple[str, ...]] = field(default_factory=dict)
    groups: dict[str, frozenset[int]] = field(default_factory=dict)  # each is parsed and held once
    pairs: list[Row] = field(default_factory=list)  # cells that look like a decimal number
    decimal_comma: bool = False

    def add(self, row: Row) -> None:
        if row["trial_type"] == "boundary":
            self.boundaries.add(round(_seconds(row, "onset") * self.rate_hz))
        elif row["trial_type"] == "flash":
            self._add_flash(row)
        elif row["cells"] and row["onset"] != "onset":
            raise row.error("trial_type", "is unknown; write flash or boundary")

    def _add_flash(self, row: Row) -> None:
        sample = round(_seconds(row, "onset") * self.rate_hz)
        if sample >= self.samples:
            if self.own:
                return
            end = f"lies after the signal's end at {self.samples / self.rate_hz:.1f} s"
            raise row.error("onset", f"{end}; use this recording's own events file, in seconds")
        self.decimal_comma |= "," in row["onset"]
        number, target = _whole(row, "selection"), _target(row)
        if self.targets.setdefault(number, target) != target:
            raise row.error("target", f"differs from the rest of selection {number}; correct it")
        duration_s = _seconds(row, "duration") if row["duration"] else 0.0
        self.flashes.setdefault(number, []).append(FlashEvent(sample, duration_s, self._cells(row)))
        if page := _symbols(row):
            self.pages[number] = page

    def _cells(self, row: Row) -> frozenset[int]:
        text = row["cells"]
        if text not in self.groups:
            if re.fullmatch(r"\d{1,3}[.,]\d{1,3}", text) and not re.search(r"\.0+$", text):
                self.pairs.append(row)
                parts = re.split(r"[.,]", text)
            else:
                parts = re.split(r"\s*,\s*", re.sub(r"^(\d+)\.0+$", r"\1", text))
            if text or not self.own:
                self.groups[text] = frozenset(_cell(row, "cells", part) for part in parts)
        return self.groups.get(text, frozenset())

    def check_pairs(self, cell_count: int) -> None:
        """A spreadsheet that takes cells "2,10" for a number saves "2,1", which is other cells."""
        for row in self.pairs:
            first, second = map(int, re.split(r"[.,]", row["cells"]))
            as_number = self.decimal_comma or "." in row["cells"]
            if as_number and (second <= first or second * 10 <= cell_count):
                raise row.error(
                    "cells",
                    "was saved as a decimal number and may have lost a zero; "
                    "open the original with every column as text",
                )

    def selections(self) -> tuple[Selection, ...]:
        found = (
            Selection(
                tuple(sorted(flashes, key=lambda flash: flash.sample)),
                self.targets[number],
                self.pages.get(number, ()),
            )
            for number, flashes in self.flashes.items()
        )
        return tuple(sorted(found, key=lambda selection: selection.flashes[0].sample))


def _check_sense(
    path: Path, selections: tuple[Selection, ...], unlit_targets: set[int], rate_hz: float
) -> None:
    if unlit_targets:
        raise UserError(f"{path} has target {min(unlit_targets)}, which never flashes; correct it.")
    onsets = (flash.sample for selection in selections for flash in selection.flashes)
    for before, after in pairwise(onsets):
        if after <= before:
            raise UserError(
                f"{path} has flashes or selections that overlap at {after / rate_hz:.2f} s; "
                "remove repeated rows, and keep all the decimals of the onsets."
            )


def _seconds(row: Row, column: str) -> float:
    if not _SECONDS.fullmatch(row[column]) or len(row[column]) > 40:
        raise row.error(column, f"is not a time in seconds, from 0 up; {_AS_TEXT}")
    return float(row[column].replace(",", "."))


def _whole(row: Row, column: str) -> int:
    if not (match := _WHOLE.fullmatch(row[column])):
        raise row.error(column, f"is not a whole number; {_AS_TEXT}")
    return int(match[1])


def _cell(row: Row, column: str, text: str) -> int:
    if not (match := _WHOLE.fullmatch(text)) or int(match[1]) >= limits.CELLS:
        raise row.error(column, f"does not name cells from 0 to {limits.CELLS - 1}; {_AS_TEXT}")
    return int(match[1])


def _target(row: Row) -> Target:
    if row["target"] == "idle":
        return "idle"
    return _cell(row, "target", row["target"]) if row["target"] else None


def _symbols(row: Row) -> tuple[str, ...]:
    """Only labels hang on these, so a list that was cut or mangled is passed over."""
    if not row["symbols"]:
        return ()
    try:
        return msgspec.json.decode(row.fields["symbols"], type=tuple[str, ...])[: limits.CELLS]
    except msgspec.DecodeError:
        return ()
