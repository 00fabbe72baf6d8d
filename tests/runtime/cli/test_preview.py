import pytest
from PIL import Image

from facespell.runtime.paradigms.preset import preset_names
from tests.support import facespell


def preview(folder, *options):
    result = facespell("preview", "--out", folder / "flash.png", "--state", folder, *options)
    assert result.code == 0, result.err
    with Image.open(folder / "flash.png") as picture:
        return result.out, picture.size, picture.tobytes()


def test_every_preset_has_a_picture_of_its_own(tmp_path):
    names = set(preset_names()) - {"famous-face"}  # without photographs, it is self-face
    pictures = {preview(tmp_path, "--preset", name, "--size", "800x480")[2] for name in names}
    assert len(pictures) == len(names)


def test_options_change_the_stimulus_one_by_one(tmp_path):
    changed = preview(tmp_path, "--preset", "face", "--tint", "red", "--transparency", "0.5")
    assert changed[1:] == preview(tmp_path, "--preset", "red-face")[1:]


def test_another_layout_in_portrait(tmp_path):
    assert preview(tmp_path, "--layout", "german", "--size", "480×800")[1] == (480, 800)


def test_a_missing_photograph_is_owned_up_to(tmp_path):
    said = preview(tmp_path, "--preset", "famous-face")[0]
    assert "drawn face" in said
    assert "facespell face PHOTO --as famous" in said


@pytest.mark.parametrize(
    ("options", "named"),
    [
        (("--size", "big"), "1280x720"),
        (("--size", "99999x99999"), "4096"),
        (("--out", "flash.jpg"), ".png"),
        (("--out", "missing/flash.png"), "missing/flash.png"),
    ],
)
def test_a_mistake_is_named(tmp_path, monkeypatch, options, named):
    monkeypatch.chdir(tmp_path)
    result = facespell("preview", "--preset", "face", "--out", "flash.png", *options)
    assert result.code == 1
    assert named in result.err
    assert not list(tmp_path.iterdir())
