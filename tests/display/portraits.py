"""Synthetic photographs. They share no code and no exact proportions with the drawn face."""

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

SKINS = ((238, 200, 176), (205, 155, 120), (150, 100, 70), (96, 62, 46))
WALL = (40, 150, 200)


def head(rng, skin):
    """RGBA, 600 pixels square, with the nose in the middle and 200 pixels to the unit."""
    image = Image.new("RGBA", (600, 600))
    draw = ImageDraw.Draw(image)

    def oval(x, y, width, height, colour):
        box = (x - width, y - height, x + width, y + height)
        draw.ellipse([300 + 200 * side for side in box], colour)

    def shade(share):
        return tuple(round(share * level) for level in skin)

    hair = tuple(rng.integers(20, 70) + np.array([20, 8, 0]))
    eye_x, eye_y, mouth_y, width = rng.normal((0.33, -0.27, 0.45, 0.74), 0.02)
    oval(0, 1.1, 0.4, 0.5, shade(0.75))
    oval(0, -0.62, width + 0.1, 0.8, hair)
    oval(0, -0.06, width, 1.0, skin)
    for x in (-eye_x, eye_x):
        oval(x, eye_y, 0.2, 0.11, shade(0.8))
        oval(x, eye_y, 0.13, 0.045, (200, 195, 190))
        oval(x, eye_y, 0.062, 0.055, (35, 25, 20))
        oval(1.05 * x, eye_y - 0.18, 0.2, rng.uniform(0.02, 0.04), hair)
        oval(x / 4, 0.2, 0.06, 0.03, shade(0.5))
    oval(0, mouth_y, rng.uniform(0.22, 0.32), 0.06, (shade(0.75)[0], *shade(0.5)[1:]))
    return image


def portrait(seed=0, *, size=(600, 800), at=(0.5, 0.45), unit=0.25, tilt_deg=0, background=WALL):
    """`unit` is a share of the shorter side. With `background` None the room is cluttered."""
    rng = np.random.default_rng(seed)
    photo = Image.new("RGBA", size, background or (170, 160, 150))
    draw = ImageDraw.Draw(photo)
    for _ in range(0 if background else 60):
        corner = rng.uniform(-0.1, 1, 2) * size
        box = [*corner, *(corner + rng.uniform(0.02, 0.3, 2) * min(size))]
        (draw.ellipse, draw.rectangle)[rng.integers(2)](box, tuple(rng.integers(20, 240, 3)))
    if unit:
        side = round(3 * unit * min(size))
        face = head(rng, SKINS[seed % 4]).rotate(-tilt_deg, Image.Resampling.BICUBIC)
        corner = (round(at[0] * size[0] - side / 2), round(at[1] * size[1] - side / 2))
        photo.alpha_composite(face.resize((side, side)), corner)
    pixels = np.asarray(photo.filter(ImageFilter.GaussianBlur(1)), float)
    pixels[..., :3] += rng.normal(0, 3, (*size[::-1], 1))
    return Image.fromarray(pixels.clip(0, 255).astype(np.uint8))


def lit_from_the_side(photo, left, right):
    pixels = np.asarray(photo, float)
    pixels[..., :3] *= np.geomspace(left, right, photo.width)[:, None]
    return Image.fromarray(pixels.clip(0, 255).astype(np.uint8))
