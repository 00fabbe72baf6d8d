"""Cut a head out of its photograph, mask the background away, and even its brightness."""

import io
import math

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFilter, ImageOps
from PIL.PngImagePlugin import PngInfo

from facespell.display.drawn_face import FACE_SIZE
from facespell.display.faces import PHOTO_FORMAT, PHOTO_FORMAT_KEY
from facespell.display.photo.finding import Head, Plane
from facespell.display.scene import DisplayError

# The oval that is kept, in the head's units: from above the hairline to the chin.
_HALF_WIDTH, _HALF_HEIGHT, _RISE = 0.8, 1.1, 0.15
_PX_PER_UNIT = FACE_SIZE[1] / (2 * _HALF_HEIGHT)
_MARGIN_PX = 90  # around the cutout, from which the background's colours are learned
_CORE = 0.7  # of the oval's radius: certainly face
_BRIGHT_SKIN, _BRIGHT_HIGHLIGHTS = 200, 290


def cut_out(photo: Image.Image, head: Head) -> Image.Image:
    """RGBA, of the drawn face's size."""
    pixels = np.asarray(_upright(photo, head), float)
    colours, cover = pixels[..., :3], pixels[..., 3] / 255
    radius = _oval_radius(*cover.shape)
    core = (radius < _CORE) & (cover > 0.5)
    if core.sum() < 0.25 * (radius < _CORE).sum():
        raise DisplayError("The crop holds almost nothing; move it onto the face with --at X,Y.")
    colours = _evened(colours, core)
    cover *= ((1 - radius) / 0.06).clip(0, 1) * _foreground(colours, cover, radius)
    colours[cover < 0.5 / 255] = 0  # so that the stored file keeps nothing of the room
    levels = np.dstack([colours, 255 * cover]).clip(0, 255).round().astype(np.uint8)
    return Image.fromarray(levels[_MARGIN_PX:-_MARGIN_PX, _MARGIN_PX:-_MARGIN_PX])


def side_by_side(photo: Image.Image, head: Head, face: Image.Image) -> Image.Image:
    """The photograph with the crop marked on it, and the face that came of it."""
    marked = photo.copy()
    angles = np.linspace(0, 2 * np.pi, 90)
    oval = _HALF_WIDTH * np.cos(angles) + 1j * (_HALF_HEIGHT * np.sin(angles) - _RISE)
    points = complex(head.x_px, head.y_px) + oval * _unit_vector(head)
    outline = [(point.real, point.imag) for point in points]
    ImageDraw.Draw(marked).line(outline, "#50afff", max(2, max(photo.size) // 200), "curve")
    sheet = Image.new("RGB", (1100, 640))
    for picture, x_px in ((ImageOps.contain(marked, (600, 600)), 320), (face, 860)):
        sheet.paste(picture, (x_px - picture.width // 2, 320 - picture.height // 2), picture)
    return sheet


def png_bytes(image: Image.Image) -> bytes:
    notes = PngInfo()
    notes.add_text(PHOTO_FORMAT_KEY, f"v{PHOTO_FORMAT};")
    png = io.BytesIO()
    image.save(png, "PNG", pnginfo=notes)
    return png.getvalue()


def _unit_vector(head: Head) -> complex:
    """One unit towards the right of the head, in the photograph's pixels."""
    tilt = math.radians(head.tilt_deg)
    return head.unit_px * complex(math.cos(tilt), math.sin(tilt))


def _upright(photo: Image.Image, head: Head) -> Image.Image:
    width, height = (side + 2 * _MARGIN_PX for side in FACE_SIZE)
    factor = max(1, int(head.unit_px / _PX_PER_UNIT))  # `transform` does not smooth as it shrinks
    step = _unit_vector(head) / _PX_PER_UNIT / factor
    nose = complex(width / 2, height / 2 + _RISE * _PX_PER_UNIT)
    corner = complex(head.x_px, head.y_px) / factor - nose * step
    matrix = (step.real, -step.imag, corner.real, step.imag, step.real, corner.imag)
    return photo.reduce(factor).transform(
        (width, height), Image.Transform.AFFINE, matrix, Image.Resampling.BICUBIC
    )


def _oval_radius(height: int, width: int) -> Plane:
    """1 on the oval, which narrows to the chin."""
    y, x = np.indices((height, width)) + 0.5
    down = (y - height / 2) / (_HALF_HEIGHT * _PX_PER_UNIT)
    across = (x - width / 2) / (_HALF_WIDTH * _PX_PER_UNIT)
    return np.asarray(np.hypot(across * (1 + 0.12 * down.clip(0, 1)), down))


def _foreground(colours: Plane, cover: Plane, radius: Plane) -> Plane:
    """Peel from the oval's rim what has the surroundings' colours, or cannot be a cheek."""
    bins = (colours // 22).astype(int) @ (144, 12, 1)
    around, within = (
        np.bincount(bins[part], minlength=12**3) / max(part.sum(), 1)
        for part in ((radius > 1.25) & (cover > 0.5), radius < _CORE)
    )
    background = (around > 8 * within + 0.002)[bins]
    hues = (colours + 10) / (colours + 10).sum(axis=2, keepdims=True)
    shift = hues - np.median(hues[radius < _CORE], axis=0)
    unlike_skin = (np.abs(shift).sum(axis=2) > 0.25) & (
        shift[..., 0] < 0
    )  # lips and folds are redder
    below_hair = slice(len(radius) // 2, None)
    background[below_hair] |= unlike_skin[below_hair]
    background = (background & (radius > _CORE)) | (radius > 1)
    blurred = Image.fromarray(255 * background.astype(np.uint8)).filter(ImageFilter.GaussianBlur(5))
    kept = ((0.4 - np.asarray(blurred) / 255) * 4).clip(0, 1)
    # A face has no holes: what has face to its left and to its right stays.
    from_left, from_right = (np.maximum.accumulate(each, axis=1) for each in (kept, kept[:, ::-1]))
    return np.asarray(np.minimum(from_left, from_right[:, ::-1]))


def _evened(colours: Plane, core: NDArray[np.bool_]) -> Plane:
    """Undo light from one side, and correct the exposure."""
    grey = colours.mean(axis=2) + 1
    across = np.broadcast_to(np.linspace(-1, 1, grey.shape[1]), grey.shape)
    slope = np.polyfit(across[core], np.log(grey[core]), 1)[0]
    gain = np.exp(-slope.clip(-2, 2) * across.clip(-0.5, 0.5))
    # The whites of the eyes and the highlights limit the gain, so that dark skin stays dark.
    skin, highlights = np.percentile((grey * gain)[core], (90, 99.7))
    gain *= min(_BRIGHT_SKIN / skin, _BRIGHT_HIGHLIGHTS / highlights, 6)
    # A pixel that would overflow keeps its hue.
    return np.asarray(colours * np.minimum(gain, 255 / (colours.max(axis=2) + 1))[..., None])
