import struct
import zlib

import numpy as np
import pytest
from PIL import Image, ImageOps

from facespell.display.photo.cutout import cut_out
from facespell.display.photo.finding import Head, find_head
from facespell.display.photo.reading import read_photo
from facespell.display.scene import DisplayError
from tests.display.portraits import lit_from_the_side, portrait

TRUE_HEAD = Head(300, 360, 150)  # in the default portrait


@pytest.mark.parametrize(
    ("seed", "at", "unit", "tilt_deg", "mode"),
    [
        (100, (0.3, 0.3), 0.12, 0, "RGB"),
        (101, (0.6, 0.6), 0.3, 12, "L"),
        (102, (0.5, 0.5), 0.48, -5, "RGB"),
        (103, (0.65, 0.4), 0.2, -14, "L"),
    ],
)
def test_a_face_of_any_tone_is_found_in_a_cluttered_room(seed, at, unit, tilt_deg, mode):
    photo = portrait(seed, at=at, unit=unit, tilt_deg=tilt_deg, background=None)
    head = find_head(lit_from_the_side(photo, 0.5, 1).convert(mode).convert("RGBA"))
    assert (head.x_px, head.y_px) == pytest.approx((600 * at[0], 800 * at[1]), abs=120 * unit)
    assert head.unit_px == pytest.approx(600 * unit, rel=0.18)
    assert head.tilt_deg == pytest.approx(tilt_deg, abs=8)


def test_a_place_picks_one_of_two_faces():
    photo = portrait(size=(600, 300), at=(0.45, 0.5))
    photo.paste(portrait(1, size=(180, 300)), (420, 0))
    assert find_head(photo).x_px == pytest.approx(270, abs=15)
    assert find_head(photo, at=(0.8, 0.5)).x_px == pytest.approx(510, abs=15)


def test_the_background_is_gone_even_from_a_loose_crop():
    face = np.asarray(cut_out(portrait(), Head(300, 360, 175)), int)
    wall = (face[..., 2] > face[..., 0] + 60) & (face[..., 3] > 40)
    assert wall.sum() < 50
    assert face[120:260, 90:200, 3].min() == 255
    assert not face[face[..., 3] == 0].any()


def test_dim_light_from_one_side_is_evened():
    even = np.asarray(cut_out(portrait(), TRUE_HEAD), float)
    mended = np.asarray(cut_out(lit_from_the_side(portrait(), 0.2, 0.8), TRUE_HEAD), float)
    for cheek in (np.s_[200:230, 60:90, :3], np.s_[200:230, 198:228, :3]):
        assert mended[cheek].mean() == pytest.approx(even[cheek].mean(), rel=0.05)


def test_dark_skin_is_not_bleached():
    pale, dark = (np.asarray(cut_out(portrait(seed), TRUE_HEAD))[210, 80, :3] for seed in (0, 3))
    assert dark.mean() < 0.6 * pale.mean()


@pytest.mark.parametrize("suffix", ["jpg", "png"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_rotation_is_applied(tmp_path, orientation, suffix):
    exif, path = Image.Exif(), tmp_path / f"me.{suffix}"
    exif[0x0112] = orientation
    portrait(size=(90, 120), at=(0.3, 0.3)).convert("RGB").save(path, exif=exif)
    with Image.open(path) as saved:
        assert (
            read_photo(path).tobytes() == ImageOps.exif_transpose(saved).convert("RGBA").tobytes()
        )


@pytest.mark.parametrize(
    ("mode", "name"),
    [("L", "a.jpg"), ("CMYK", "a.jpg"), ("P", "a.png"), ("LA", "a.png"), ("I;16", "a.png")],
)
def test_every_kind_of_pixel_reads_alike(tmp_path, mode, name):
    grey = portrait(size=(90, 120)).convert("L")
    deep = Image.fromarray(np.asarray(grey).astype(np.uint16) * 257)
    (deep if mode == "I;16" else grey.convert(mode)).save(tmp_path / name)
    read = np.asarray(read_photo(tmp_path / name).convert("L"), int)
    assert np.abs(read - np.asarray(grey)).mean() < 4


def test_transparency_is_kept(tmp_path):
    portrait(background=(255, 0, 255, 0)).save(tmp_path / "me.png")
    face = np.asarray(cut_out(read_photo(tmp_path / "me.png"), Head(300, 360, 260)))
    assert face[200, [25, 144, 263], 3].tolist() == [0, 255, 0]


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (b"\0\0\0\x18ftypheic\0\0\0\0", "HEIC.*iPhone"),
        (b"\0\0\0\x18ftypavif\0\0\0\0", "AVIF"),
        (b"\0\0\0\x14ftypqt  \0\0\0\0", "a video"),
        (b"%PDF-1.7", "PDF"),
        (b"Dear all", "no picture"),
        (b"", "empty"),
        ("WEBP", "WEBP"),
        ("GIF", "GIF"),
    ],
)
def test_another_format_is_named_whatever_the_file_is_called(tmp_path, content, named):
    path = tmp_path / "me.jpg"
    if isinstance(content, str):
        Image.new("RGB", (99, 99)).save(path, content)
    else:
        path.write_bytes(content)
    with pytest.raises(DisplayError, match=f"me.jpg.*{named}"):
        read_photo(path)


@pytest.mark.parametrize("name", ["me.jpg", "me.png"])
def test_half_a_file_is_refused(tmp_path, name):
    path = tmp_path / name
    portrait(size=(200, 200)).convert("RGB").save(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(DisplayError, match="damaged"):
        read_photo(path)


@pytest.mark.parametrize("side_px", [7500, 14000])
def test_too_many_pixels_are_refused(tmp_path, side_px):
    (tmp_path / "vast.png").write_bytes(empty_png(side_px))
    with pytest.raises(DisplayError, match="megapixels"):
        read_photo(tmp_path / "vast.png")


def empty_png(side_px):
    header = b"IHDR" + struct.pack(">IIBBBBB", side_px, side_px, 8, 2, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n\0\0\0\r%b%b\0\0\0\0IDAT" % (header, zlib.crc32(header).to_bytes(4))
