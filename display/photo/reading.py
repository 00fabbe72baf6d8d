"""Read a photograph as a phone saves it, upright and small, in little memory."""

import math
import warnings
from pathlib import Path

import numpy as np
from PIL import ExifTags, Image, ImageOps, UnidentifiedImageError

from facespell.display.scene import DisplayError

_WORKING_SIDE_PX = 1600
_LARGEST_BYTES = 200_000_000
_MOST_MEGAPIXELS = {"JPEG": 110, "MPO": 110, "PNG": 52}  # a JPEG shrinks as it is decoded
_STRIP_ROWS = 32
_BRANDS = {b"avi": "an AVIF picture", b"crx": "a raw camera file"}
_BRANDS |= dict.fromkeys((b"hei", b"hev", b"mif", b"msf"), "a HEIC picture")
_SIGNATURES = {b"%PDF": "a PDF document", b"\xff\x0a": "a JPEG XL picture", b"<svg": "a drawing"}
_SIGNATURES |= {b"\0\0\0\x0cJXL": "a JPEG XL picture", b"PK\3\4": "a ZIP archive"}


def read_photo(path: Path) -> Image.Image:
    """RGBA, at most 1600 pixels a side."""
    size_bytes = path.stat().st_size
    if not path.is_file() or not size_bytes:
        raise DisplayError(f"{path} is empty or is not a file; name a JPEG or PNG photograph.")
    if size_bytes > _LARGEST_BYTES:
        raise _too_large(path, f"{_LARGEST_BYTES // 10**6} MB")
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of odd EXIF data, and of sizes that are checked here
        if kind := _foreign_kind(file.read(12)):
            raise _unreadable(path, kind)
        try:
            with Image.open(file) as image:
                return _decode(path, image)
        except Image.DecompressionBombError:
            raise _too_large(path, "110 megapixels (52 for a PNG)") from None
        except UnidentifiedImageError:
            raise _unreadable(path, "no picture of a known kind") from None
        except (OSError, SyntaxError, ValueError) as error:
            raise DisplayError(f"{path} is damaged ({error}); copy it again.") from error


def _decode(path: Path, image: Image.Image) -> Image.Image:
    most = _MOST_MEGAPIXELS.get(image.format or "")
    if most is None:
        raise _unreadable(path, f"a picture in the {image.format} format")
    if image.width * image.height > most * 10**6:
        raise _too_large(path, f"{most} megapixels")
    image.draft(None, (_WORKING_SIDE_PX // 2,) * 2)
    small = _shrink(image)
    orientation = ExifTags.Base.Orientation
    small.getexif()[orientation] = image.getexif().get(orientation, 1)
    ImageOps.exif_transpose(small, in_place=True)
    return small


def _shrink(image: Image.Image) -> Image.Image:
    """Strip by strip, because Pillow would copy the whole picture to convert it."""
    factor = math.ceil(max(image.size) / _WORKING_SIDE_PX)
    small = Image.new("RGBA", (math.ceil(image.width / factor), math.ceil(image.height / factor)))
    for top in range(0, image.height, _STRIP_ROWS * factor):
        strip = image.crop((0, top, image.width, min(top + _STRIP_ROWS * factor, image.height)))
        if strip.mode.startswith("I"):  # 16-bit grey, which `convert` would clip
            strip = Image.fromarray((np.asarray(strip) >> 8).astype(np.uint8))
        small.paste(strip.convert("RGBA").reduce(factor), (0, top // factor))
    return small


def _foreign_kind(start: bytes) -> str | None:
    if start[4:8] == b"ftyp":
        return _BRANDS.get(start[8:11], "a video")
    return next((kind for mark, kind in _SIGNATURES.items() if start.startswith(mark)), None)


def _unreadable(path: Path, kind: str) -> DisplayError:
    hint = " (on an iPhone: Settings, Camera, Formats, Most Compatible)" if "HEIC" in kind else ""
    return DisplayError(f"Cannot read {path}, which is {kind}; save it as JPEG or PNG{hint}.")


def _too_large(path: Path, limit: str) -> DisplayError:
    return DisplayError(f"{path} is over the limit of {limit}; save a smaller copy.")
