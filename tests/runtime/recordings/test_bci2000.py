import os

import numpy as np
import pytest

from facespell.runtime.recordings.read import read_recording, read_signal
from tests.runtime.recordings.samples import refusal
from tests.support import shared

# Lengths in bits, chosen so that states straddle bytes.
STATES = {"Running": 3, "StimulusCode": 16, "StimulusType": 1, "PhaseInSequence": 2}
STATES |= {"StimulusBegin": 1, "SpellerMenu": 4, "SourceTime": 16}
PARAMETERS = {
    "int SamplingRate": "0.25kHz 256Hz 1 %",
    "floatlist SourceChOffset": "2 10 0 0 % %",
    "floatlist SourceChGain": "{ a b } 0.5 0.002mV",
    "list ChannelNames": "2 Cz P%20z",
    "int NumberOfSequences": "2",
    "intlist NumMatrixRows": "1 2 6 0 %",
    "intlist NumMatrixColumns": "1 3",
    "matrix TargetDefinitions": "6 {Display Enter} A A B B %% % %e4 x // y F F",
}
GROUPS = {1: {0, 1, 2}, 2: {3, 4, 5}, 3: {0, 3}, 4: {1, 4}, 5: {2, 5}}
ORDER = [3, 1, 5, 2, 4, 4, 2, 1, 3, 5]


def write_run(path, marks=((2, 4), (1, 5)), kind="int16", without=(), dark=4, **changes):
    """A selection for each item of `marks`, the codes that are marked as targets in it."""
    rows = []
    for number, marked in enumerate(marks):
        menu = {"SpellerMenu": 1 + number % changes.get("menus", 1)}
        rows += [{"PhaseInSequence": 1}] * 50
        for code in ORDER:
            lit = menu | {
                "PhaseInSequence": 2,
                "StimulusCode": code,
                "StimulusType": code in marked,
            }
            rows += [lit | {"StimulusBegin": 1}] * 2 + [lit] * 3 + [{"PhaseInSequence": 2}] * dark
    header, vectors, bit = "\r\n[ State Vector Definition ] \r\n", [0] * len(rows), 0
    for name, bits in STATES.items():
        if name not in without:
            header += f"{name} {bits} 0 {bit // 8} {bit % 8}\r\n"
        values = changes.get(name) or [row.get(name, 0) for row in rows]
        vectors = [vector | value << bit for vector, value in zip(vectors, values, strict=True)]
        bit += bits
    header += "[ Parameter Definition ] \r\n"
    for name, value in (PARAMETERS | changes.get("parameters", {})).items():
        header += f"Some:Section {name}= {value} // a comment\r\n" if value else ""
    first = "HeaderLen= {:6} SourceCh= 2 StatevectorLen= 6"
    first = f"BCI2000V= 1.1 {first} DataFormat= {kind}" if kind else first
    header = first.format(len(first.format(0) + header) + 2) + header + "\r\n"
    signal = np.array([30, -7], {"int32": "<i4", "float32": "<f4"}.get(kind, "<i2")).tobytes()
    path.write_bytes(header.encode() + b"".join(signal + v.to_bytes(6, "little") for v in vectors))
    return path


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.dat"


@pytest.mark.parametrize(("run", "targets"), [(1, [19, 28, 14, 5]), (2, [31, 12, 10, 35])])
def test_the_sample_runs(run, targets):
    recording = read_recording(shared(f"recordings/eeg3_{run}.dat"))
    assert [(each.target, len(each.flashes)) for each in recording.selections] == [
        (target, 180) for target in targets
    ]
    assert (recording.montage.rate_hz, recording.cell_count, recording.boundaries) == (256, 36, ())
    assert run == 2 or "".join(recording.symbols[each] for each in targets) == "T3OF"


@pytest.mark.parametrize("kind", [None, "int16", "int32", "float32"])
@pytest.mark.parametrize(
    "changes", [{}, {"dark": 0}, {"without": ("PhaseInSequence", "StimulusBegin", "SpellerMenu")}]
)
def test_every_version_and_sample_type(path, kind, changes):
    recording = read_recording(write_run(path, kind=kind, **changes))
    assert (recording.montage.rate_hz, recording.montage.channels) == (250, ("Cz", "P z"))
    np.testing.assert_allclose(recording.eeg_uv, np.tile([10, -14], (len(recording.eeg_uv), 1)))
    assert [each.target for each in recording.selections] == [4, 2]
    for selection in recording.selections:
        assert [flash.cells for flash in selection.flashes] == [GROUPS[code] for code in ORDER]
    first = recording.selections[0].flashes[0]
    assert (first.sample, first.duration_s) == (50, 0.02)
    assert recording.symbols == ("A", "B", "%", "ä", "//", "F")


def test_free_spelling_has_no_targets(path):
    assert [s.target for s in read_recording(write_run(path, ((), ()))).selections] == [None, None]


def test_the_early_speller_numbers_columns_first(path):
    early = {"matrix TargetDefinitions": None, "int OnTime": "4"}
    selection = read_recording(write_run(path, [(2, 4)], parameters=early)).selections[0]
    assert (selection.flashes[0].cells, selection.target) == ({2, 5}, 1)


def test_each_menu_has_its_own_matrix(path):
    menus = {
        "matrix TargetDefinitions": "2 1 { matrix 1 2 A A } { matrix 1 { Display } B }",
        "intlist NumMatrixRows": "2 2 1",
        "intlist NumMatrixColumns": "2 3 8",
    }
    recording = read_recording(write_run(path, [(2, 4), (1, 5)], menus=2, parameters=menus))
    assert [each.flashes[0].cells for each in recording.selections] == [{0, 3}, {1}]
    assert (recording.cell_count, recording.symbols) == (8, ())
    assert "which menu" in refusal(write_run(path, without=["SpellerMenu"], parameters=menus))


def test_a_pause_is_a_boundary_but_the_clocks_wrap_is_not(path):
    clock = [(65_400 + 4 * sample + 9000 * (sample >= 150)) % 2**16 for sample in range(280)]
    assert read_recording(write_run(path, SourceTime=clock)).boundaries == (150,)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"kind": "float24"}, "type float24"),
        ({"marks": [(1, 2)]}, "not the rows and columns"),
        ({"parameters": {"intlist NumMatrixColumns": "1 2"}}, "not the rows and columns"),
        ({"parameters": {"floatlist SourceChGain": "1 0.5"}}, "damaged"),
        ({"parameters": {"int SamplingRate": "0"}}, "0 samples a second"),
        ({"StimulusCode": [0] * 280}, "holds no flashes"),
    ],
)
def test_other_files_are_refused(path, changes, cause):
    assert cause in refusal(write_run(path, **changes))


def test_another_task_has_a_signal_but_no_recording(path):
    write_run(path, parameters={"intlist NumMatrixRows": None})
    assert read_signal(path)[1].shape == (280, 2)
    assert "not from P3Speller" in refusal(path)


@pytest.mark.parametrize("length", [200, -1])
def test_a_truncated_run_is_refused(path, length):
    os.truncate(write_run(path), length % path.stat().st_size)
    assert "cut short" in refusal(path)
