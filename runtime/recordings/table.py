"""The rows of an events file, however a spreadsheet saved it."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from facespell.runtime.errors import UserError
from facespell.runtime.recordings import limits
from facespell.runtime.storage.text import read_text

REQUIRED = ("onset", "duration", "trial_type", "selection", "cells", "target")
_MISSING = {"", "n/a", "#n/a", "na", "nan"}
_TITLE_LINES = 20  # how far down the header may stand


@dataclass(frozen=True)
class Row:
    path: Path
    line: int
    fields: dict[str, str]

    def __getitem__(self, column: str) -> str:
        """The value in lower case, or "" where there is none."""
        # A leading apostrophe is how a spreadsheet is told to keep text as text.
        value = self.fields.get(column, "").strip().lstrip("'").lower()
        return "" if value in _MISSING else value

    def error(self, column: str, complaint: str) -> UserError:
        value = self.fields[column].strip()[:40]
        return UserError(f"{self.path}, line {self.line}: {column} {value!r} {complaint}.")


def read_rows(path: Path, *, may_be_cut: bool) -> Iterator[Row]:
    """With `may_be_cut`, an unfinished last line is left out instead of refused."""
    text = read_text(path, limits.EVENTS_BYTES)
    if may_be_cut and "\n" not in text:
        return
    unfinished = text.count("\n") + 1
    lines = io.StringIO(text)
    skipped, delimiter, columns = _find_header(path, lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for values in reader:
            line = skipped + reader.line_num
            if not "".join(values).strip():
                continue
            if len(values) < len(columns) and may_be_cut and line == unfinished:
                return
            if len(values) < len(columns) or "".join(values[len(columns) :]).strip():
                raise UserError(
                    f"{path}, line {line}, has {len(values)} values for {len(columns)} columns; "
                    "copy the file again if it is cut short, or save it with tabs between columns."
                )
            yield Row(path, line, dict(zip(columns, values, strict=False)))
    except csv.Error:
        raise UserError(f"{path} has a quote that is never closed; remove it.") from None


def _find_header(path: Path, lines: Iterator[str]) -> tuple[int, str, list[str]]:
    """The header's line number, its delimiter and its column names."""
    missing = list(REQUIRED)
    for number, line in enumerate(islice(lines, _TITLE_LINES), 1):
        for delimiter in "\t;,|":
            names = line.rstrip().rstrip(delimiter).lower().split(delimiter)
            columns = [re.sub(r"[\s-]+", "_", name.strip().strip("\"'").strip()) for name in names]
            if twice := [name for name in REQUIRED if columns.count(name) > 1]:
                raise UserError(f"{path} has two columns named {twice[0]}; remove one.")
            missing = min(missing, [name for name in REQUIRED if name not in columns], key=len)
            if not missing:
                return number, delimiter, columns
    raise UserError(
        f"{path} has no column named {missing[0]}; "
        f"an events file needs a header with {', '.join(REQUIRED)}."
    )
