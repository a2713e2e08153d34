"""Make up drawings, whose things are parted by thin lines, faint steps or textures alone."""

import numpy as np
from PIL import Image, ImageDraw

from huecli.core.imaging.arrays import Indices, Pixels, Planes
from huecli.core.imaging.filters import blur, span
from huecli.core.imaging.masks import components
from training.photos import SIDE


def _shapes(random: np.random.Generator) -> Indices:
    image = Image.new("L", (SIDE, SIDE), 1)
    draw = ImageDraw.Draw(image)
    for number in range(2, random.integers(3, 10)):
        center, reach = random.uniform(0, SIDE, 2), SIDE * random.uniform(0.2, 1, 2) ** 2.5
        if random.random() < 0.3:
            draw.polygon([tuple(p) for p in center + reach * random.normal(size=(4, 2))], number)
        else:
            shape = draw.ellipse if random.random() < 0.5 else draw.rectangle
            shape([*center - reach, *center + reach], number)
    shapes = np.asarray(image)
    parts = sum(components(shapes == n) for n in np.unique(shapes)) * 10 + shapes
    return 1 + np.unique(parts, return_inverse=True)[1].reshape(shapes.shape) % 255


def _texture(random: np.random.Generator) -> Planes:
    """Return grain, stripes or bricks."""
    y, x = np.indices((SIDE, SIDE)) / random.uniform(1, 5)
    grain = blur(random.standard_normal((SIDE, SIDE), np.float32), random.uniform(0.4, 2))
    angle = random.choice([0, np.pi / 2, random.uniform(0, np.pi)])
    stripes = np.sin(y * np.cos(angle) + x * np.sin(angle))
    bricks = 3.0 * ((y % 6 < 1) | ((x + y // 6 * 6) % 12 < 1))
    return (grain / grain.std(), stripes, bricks)[random.integers(3)] * random.uniform(5, 20)


def drawing(random: np.random.Generator) -> Pixels:
    """Return R, G, B and the labels, as `view_of` does."""
    labels, is_lined, textured = _shapes(random), random.random() < 0.5, random.random() ** 2
    contrast = random.choice([0, 10, 60])
    gray = (random.uniform(70, 230) + contrast * random.normal(size=256))[labels]
    for number in np.unique(labels):
        if random.random() < textured or not (is_lined or contrast or number == 1):
            gray += (labels == number) * _texture(random)
    if is_lined:
        thin = (np.diff(labels, axis=0, prepend=labels[:1]) != 0) | (
            np.diff(labels, prepend=labels[:, :1]) != 0
        )
        gray[thin if random.random() < 0.5 else span(labels, 1) > 0] *= random.uniform(0, 0.6)
    colors = random.normal(size=(256, 3)) * random.choice([0, 0, 30]) + random.normal(0, 15, 3)
    rgb = (gray[..., None] + (colors - colors.mean(axis=1, keepdims=True))[labels]).clip(0, 255)
    return np.dstack([rgb, labels]).astype(np.uint8)
