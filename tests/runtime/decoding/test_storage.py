from dataclasses import replace

import pytest

from facespell.runtime.decoding.container import LIMIT_BYTES, pack
from facespell.runtime.decoding.model import load_model, save_model
from facespell.runtime.decoding.shelf import ModelShelf
from facespell.runtime.errors import UserError
from tests.runtime.decoding.synthetic import simulated_examples, simulated_model


@pytest.fixture(scope="module")
def model():
    return simulated_model()


def named(model, name, adapted=False):
    return replace(model, preset=name, calibrated=model.discriminant if adapted else None)


@pytest.mark.parametrize("preset", ["everyday", "red-face"])
def test_a_saved_model_judges_the_same(preset, tmp_path):
    save_model(path := tmp_path / "model", saved := simulated_model(preset=preset))
    loaded, epochs = load_model(path), simulated_examples(1, preset)[0].epochs
    assert [loaded.judge(e).score for e in epochs] == [saved.judge(e).score for e in epochs]
    assert (loaded.features, loaded.stop, loaded.montage) == (
        saved.features,
        saved.stop,
        saved.montage,
    )
    assert path.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda content: b"", "not a facespell model"),
        (lambda content: b"PK\x03\x04" + content, "not a facespell model"),
        (lambda content: content[:-100], "damaged"),
        (lambda content: content[:3000] + bytes([content[3000] ^ 1]) + content[3001:], "damaged"),
        (lambda content: content.replace(b"model 1", b"model 2", 1), "format 2"),
        (lambda content: content.ljust(LIMIT_BYTES + 1), "limit"),
    ],
)
def test_a_bad_file_is_named(model, tmp_path, spoil, words):
    save_model(path := tmp_path / "model", model)
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(UserError, match=words):
        load_model(path)


def test_a_sound_file_of_something_else_is_refused(tmp_path):
    (tmp_path / "model").write_bytes(pack({"preset": 3}))
    with pytest.raises(UserError, match="damaged"):
        load_model(tmp_path / "model")


def test_a_damaged_model_falls_back_to_the_one_before(model, tmp_path):
    shelf = ModelShelf(tmp_path / "models")
    assert shelf.load() == (None, "")
    for each in named(model, "old"), named(model, "new"), named(model, "learnt", adapted=True):
        shelf.store(each)
        assert (shelf.load()[0].preset, shelf.load()[1]) == (each.preset, "")
    for file, expected in ("adapted", "new"), ("calibrated", "old"), ("previous", None):
        (tmp_path / "models" / f"{file}.model").write_bytes(b"\0" * 100)
        loaded, notice = shelf.load()
        assert (loaded and loaded.preset) == expected
        assert notice


def test_rolling_back_returns_to_the_calibration_and_no_further(model, tmp_path):
    shelf = ModelShelf(tmp_path)
    for name in "old", "new":
        shelf.store(named(model, name))
        shelf.store(named(model, "learnt", adapted=True))
        shelf.store(named(model, "learnt more", adapted=True))
    assert shelf.roll_back().preset == "new"
    assert shelf.roll_back() is None
    assert shelf.load()[0].preset == "new"
