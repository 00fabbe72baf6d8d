import csv
import io
import re

import pytest

from facespell.runtime.recordings.read import read_recording
from facespell.runtime.recordings.recording import FlashEvent, Selection
from tests.runtime.recordings.samples import EVENTS, foreign_recording, refusal

ROWS = [line.split("\t") for line in EVENTS.splitlines()]
EXPECTED = (
    Selection(
        (FlashEvent(250, 0.1, frozenset({0, 6, 12})), FlashEvent(313, 0.1, frozenset({1, 4}))), 6
    ),
    Selection((FlashEvent(625, 0.1, frozenset({0, 6})),), "idle"),
    Selection((FlashEvent(750, 0.1, frozenset({3})),), None),
)


def saved(rows=ROWS, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows(rows)
    return text.getvalue()


SAME = {
    "clean": EVENTS,
    "commas": saved(),
    "all quoted": saved(delimiter="\t", quoting=csv.QUOTE_ALL),
    "semicolons and decimal commas": saved(delimiter=";").replace(".", ","),
    "cells as decimals": EVENTS.replace("1,4", "1.4").replace("0,6\t", "0.6\t"),
    "whole numbers as decimals": re.sub(r"\t([1236])(?=[\t\n])", r"\t\1.0", EVENTS),
    "upper case": EVENTS.upper(),
    "title and blank rows": "sep=\t\nRun one\n\n" + EVENTS.replace("\n", "\n\t\t\t\t\t\n\n"),
    "other order": saved([row[::-1] for row in [ROWS[0], *ROWS[:0:-1]]]),
    "more columns": saved([["note", *row, "", ""] for row in ROWS]),
    "blank for n/a": EVENTS.replace("n/a", ""),
    "spaces": EVENTS.replace("\t", " \t ").replace(",", ", "),
    "no last line end": EVENTS.rstrip(),
    "utf-16": EVENTS.replace("\n", "\r\n").encode("utf-16"),
    "other events": EVENTS + "3.5\t0\tcue\tn/a\tn/a\tn/a\n",
}
REFUSED = {
    "lost a zero": EVENTS.replace("1,4", "2.1"),
    "may have lost": saved(delimiter=";").replace(".", ",").replace("1,4", "0,1"),
    "line 3: cells '01-apr'": EVENTS.replace("1,4", "01-apr"),
    "cells '12130'": EVENTS.replace("1,4", "12130"),
    "line 3: onset '1.252.000'": EVENTS.replace("1.252000", "1.252.000"),
    "onset '-1": EVENTS.replace("1.000000", "-1"),
    "after the signal's end": EVENTS.replace("3.000000", "4.0"),
    "no column named target": EVENTS.replace("target", "goal"),
    "two columns named cells": EVENTS.replace("target", "target\tcells"),
    "8 values for 6 columns": EVENTS.replace("\t", ","),
    "cut short": EVENTS[:-9],
    "differs from the rest": EVENTS.replace("1,4\t6", "1,4\t4"),
    "never flashes": EVENTS.replace("idle", "7"),
    "overlap": EVENTS + EVENTS.splitlines()[1],
    "write flash or boundary": EVENTS.replace("flash\t2", "flsh\t2"),
    "holds no flashes": EVENTS.splitlines()[0],
    "office document": b"PK\x03\x04",
}


@pytest.mark.parametrize("variant", SAME)
def test_a_resaved_file_gives_the_same_events(tmp_path, variant):
    recording = read_recording(foreign_recording(tmp_path, SAME[variant]))
    assert (recording.selections, recording.boundaries) == (EXPECTED, (500,))
    assert recording.cell_count == 13


@pytest.mark.parametrize("cause", REFUSED)
def test_a_changed_file_is_refused_with_its_cause(tmp_path, cause):
    assert cause in refusal(foreign_recording(tmp_path, REFUSED[cause]))


@pytest.mark.parametrize("name", ["a_events.tsv", "a_events.csv", "A_EVENTS.TSV"])
def test_either_file_names_the_recording(tmp_path, name):
    signal = foreign_recording(tmp_path)
    events = (tmp_path / "a_events.tsv").rename(tmp_path / name)
    assert read_recording(signal).selections == read_recording(events).selections == EXPECTED
    signal.unlink()
    assert "holds only events" in refusal(events)
