from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from facespell.display.faces import load_photo
from facespell.display.photo import cutout
from tests.display.portraits import portrait
from tests.support import facespell


@pytest.fixture
def photo(tmp_path):
    portrait(1, size=(300, 400), at=(0.4, 0.35)).convert("RGB").save(tmp_path / "Mamá 1.JPG")
    return tmp_path / "Mamá 1.JPG"


def test_the_face_is_stored_pictured_and_then_flashed(photo, tmp_path):
    state = tmp_path / "state"
    preview = ("preview", "--preset", "famous-face", "--state", state, "--json", "--out")
    assert facespell(*preview, tmp_path / "before.png").json["photo_missing"]
    result = facespell("face", photo, "--as", "famous", "--state", state, "--json").json
    assert result["found"]
    assert result["at"] == pytest.approx([40, 35], abs=3)
    assert Path(result["stored"]) == state / "faces/famous.png"
    assert {Path(result[file]).stat().st_mode & 0o777 for file in ("stored", "out")} == {0o640}
    assert not facespell(*preview, tmp_path / "after.png").json["photo_missing"]
    assert (tmp_path / "before.png").read_bytes() != (tmp_path / "after.png").read_bytes()


def test_the_options_adjust_the_crop(photo, tmp_path):
    def mouth(*options):
        assert facespell("face", photo, "--state", tmp_path, *options).code == 0
        with Image.open(tmp_path / "faces/self.png") as face:
            red, green, _, cover = np.asarray(face, float).transpose(2, 0, 1)
        rows, columns = np.nonzero((red > 1.8 * green) & (red > 120) & (cover > 250))
        return np.array([columns.mean(), rows.mean(), np.sqrt(len(rows))])

    plain = mouth()
    assert mouth("--right", "10", "--down", "5%") - plain == pytest.approx([-26, -13, 0], abs=3)
    turned = mouth("--zoom", "1,2", "--tilt", "15")
    assert turned[2] / plain[2] == pytest.approx(1.2, abs=0.08)
    assert turned[0] > plain[0] + 10


def test_without_a_face_it_says_that_the_crop_is_a_guess(tmp_path):
    portrait(size=(200, 200), unit=0).save(tmp_path / "wall.png")
    result = facespell(
        "face", tmp_path / "wall.png", "--state", tmp_path, "--out", tmp_path / "o.png"
    )
    assert "a guess" in result.out
    assert str(tmp_path / "o.png") in result.out


@pytest.mark.parametrize(
    ("options", "named"),
    [
        (("--zoom", "nan"), "--zoom"),
        (("--at", "50"), "50,40"),
        (("--as", "dog"), "famous"),
        (("--out", "result.jpg"), ".png"),
        (("--out", "missing/result.png"), "missing/result.png"),
        (("--out", "faces/self.png"), "overwrite"),
        (("--right", "-200"), "almost nothing"),
    ],
)
def test_a_mistake_is_named_and_keeps_the_old_face(photo, tmp_path, monkeypatch, options, named):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "faces").mkdir()
    (tmp_path / "faces/self.png").write_bytes(b"old")
    result = facespell("face", photo, "--state", tmp_path, *options)
    assert (result.code, result.err.count("\n")) == (1, 1)
    assert named in result.err
    assert (tmp_path / "faces/self.png").read_bytes() == b"old"


def test_a_face_in_a_newer_format_is_refused_by_name(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(cutout, "PHOTO_FORMAT", 2)
    (tmp_path / "self.png").write_bytes(cutout.png_bytes(Image.new("RGBA", (8, 10))))
    assert load_photo(tmp_path / "self.png") is None
    assert "newer facespell" in caplog.text
