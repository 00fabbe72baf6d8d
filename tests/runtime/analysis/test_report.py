import base64
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from facespell.runtime.analysis.comparison import compare
from facespell.runtime.analysis.conditions import gather
from facespell.runtime.analysis.findings import measure
from facespell.runtime.analysis.verdict import judge
from tests.runtime.analysis.synthetic import recording, saved
from tests.runtime.recordings.writing import write_recording
from tests.support import facespell, shared


def report(folder, *words):
    result = facespell("report", *words, "--out", folder / "report.html", "--json")
    assert result.code == 0, result.err
    return result, (folder / "report.html").read_text()


def pictures(page):
    sources = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', page)
    return [ElementTree.fromstring(base64.b64decode(each)) for each in sources]


def verdict_on(paths):
    findings = [measure(each, print) for each in gather(paths, None, print)[0]]
    return judge(findings, compare(findings))


def test_a_real_person(tmp_path):
    runs = [shared(f"recordings/sub-06_ses-1_task-matrix_run-{run}_eeg.bdf") for run in (1, 2)]
    result, page = report(tmp_path, *runs, "--preset", "red-face")
    (found,) = result.json["presets"]
    assert (found["preset"], found["pipeline"], found["selections"]) == (None, "red-face", 10)
    assert result.json["grade"] in ("good", "usable")
    assert found["auc"] > 0.75
    assert len(found["accuracy"]) == 15
    assert page.index(result.json["verdict"]) < page.index("<img")
    assert len(pictures(page)) == 4
    assert not re.search(r"https?:|href|<script|url\(", page)
    assert "Cross-validating" in result.err


def test_names_stay_text_and_the_response_is_found_where_it_is(tmp_path):
    names = {"channels": ("<i>$\\x$\a", "脳</text>&"), "preset": '"><script>'}
    result, page = report(tmp_path, saved(tmp_path, "<u onload=x>", **names))
    assert not re.search("<script|<i>|<u |</text>", page)
    assert "&lt;u onload=x&gt;" in page
    assert sum("脳</text>&" in "".join(each.itertext()) for each in pictures(page)) == 2
    windows = result.json["presets"][0]["window_auc"]
    assert max(windows, key=windows.get) == "P300"
    assert windows["P300"] > 0.85


def test_a_clearly_better_preset_is_named(tmp_path):
    weak = saved(tmp_path, "a", p300_uv=1.5, selections=15, preset="classic")
    strong = saved(tmp_path, "b", selections=15, seed=1, preset="red-face")
    result, page = report(tmp_path, weak, strong)
    assert result.json["best_preset"] == "red-face"
    assert "red-face suits this person best" in page


def test_equal_presets_cannot_be_told_apart_though_one_ran_longer(tmp_path):
    short = saved(tmp_path, "a", p300_uv=3, trials=3, preset="face")
    long = saved(tmp_path, "b", p300_uv=3, trials=9, seed=1, preset="red-face")
    assert verdict_on([short, long]).preference.startswith("The data cannot tell")


def test_noise_gets_no_praise_even_when_it_is_named_twice(tmp_path):
    copies = [saved(tmp_path, name, p300_uv=0) for name in "ab"]
    assert "repeats another" in gather(copies, None, print)[1][0]
    verdict = verdict_on(copies)
    assert (verdict.grade, verdict.preference) == ("none", "")


def test_an_excerpt_of_a_recording_is_not_tested_on_the_whole(tmp_path):
    made = recording()
    write_recording(path := tmp_path / "b_eeg.bdf", replace(made, selections=made.selections[:6]))
    (condition,), notes = gather([path, saved(tmp_path)], None, print)
    assert len(condition.examples) == len(made.selections)
    assert "6 of its selections" in notes[0]


def test_a_few_good_tries_are_neither_praised_nor_blamed_on_the_electrodes(tmp_path):
    assert verdict_on([saved(tmp_path, selections=3)]).grade == "unsure"


def test_a_slowly_sampled_recording_is_refused(tmp_path):
    made = recording()
    slow = replace(made, montage=replace(made.montage, rate_hz=50))
    write_recording(path := tmp_path / "a_eeg.bdf", slow)
    assert "too slowly" in facespell("report", path, "--out", tmp_path / "a.html").err


def test_channels_in_another_order_are_matched_by_name(tmp_path):
    paths = [saved(tmp_path), saved(tmp_path, "b", seed=1, p300_uv=20, channels=("Pz", "Cz"))]
    (condition,), _ = gather(paths, None, print)
    assert condition.erp.target.mean.max(axis=0).argmax() == condition.montage.channels.index("Cz")


def test_recordings_without_targets_are_noted_or_refused(tmp_path):
    made = recording(seed=1)
    free = tuple(replace(each, target=None) for each in made.selections)
    write_recording(path := tmp_path / "free_eeg.bdf", replace(made, selections=free))
    assert "not known: free_eeg.bdf" in gather([path, saved(tmp_path)], None, print)[1][0]
    assert "target is known" in facespell("report", path, "--out", tmp_path / "a.html").err


@pytest.mark.parametrize(
    ("other", "out", "cause"),
    [
        ({"channels": ("Cz", "Oz")}, "a.html", "other channels"),
        ({"symbols": tuple("0123456789")}, "a.html", "has 10 cells"),
        ({}, "nowhere/a.html", "does not exist"),
        ({}, "a_eeg.bdf", "is no HTML page"),
    ],
)
def test_mistakes_get_one_sentence(tmp_path, other, out, cause):
    paths = [saved(tmp_path), saved(tmp_path, "b", seed=1, **other)]
    result = facespell("report", *paths, "--out", tmp_path / out)
    assert result.code == 1
    assert cause in result.err.splitlines()[-1]
    assert not list(tmp_path.glob("*.html"))
