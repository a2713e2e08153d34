"""Album pages, made of the sample photographs."""

import numpy as np
from PIL import Image, ImageDraw, ImageOps

from tests.support import rounded, sample, scaled

CREAM, BLACK, WHITE = (232, 220, 186), (34, 32, 30), (245, 245, 247)
PHOTOS = [scaled(sample(name), 240, 170) for name in ("coffee", "chelsea", "astronaut")]
APART = [(160, 130, 5), (460, 140, -8), (300, 370, 2)]  # each print's center, and its angle


def with_rim(photo, width=12):
    return np.array(ImageOps.expand(Image.fromarray(photo), width, (240, 236, 226)))


def striped(color):
    stripes = np.arange(640)[:, None] // 6 % 2 * 20 - 10
    return np.broadcast_to(np.add(color, stripes), (500, 640, 3))


def page_of(photos, places=APART, paper=CREAM, caption=True):
    """Return a page of 640x500, and each print's corners as x + iy, from its top left."""
    page = Image.fromarray(rounded(np.broadcast_to(paper, (500, 640, 3))))
    outlines = []
    for photo, (x, y, angle) in zip(photos, places, strict=False):
        turned = Image.fromarray(photo).convert("RGBA").rotate(angle, Image.BICUBIC, expand=True)
        left, top = x - turned.width // 2, y - turned.height // 2
        page.paste(turned, (left, top), turned)
        height, width = photo.shape[:2]
        corners = np.array([-1, 1, 1, -1]) * width / 2 + np.array([-1, -1, 1, 1]) * height / 2 * 1j
        center = complex(left + turned.width / 2, top + turned.height / 2)
        outlines.append(center + corners * np.exp(-1j * np.radians(angle)))
    if caption:
        ImageDraw.Draw(page).text((470, 400), "May 1928", (60, 70, 170), font_size=24)
    noise = np.random.default_rng(0).normal(0, 1.5, (500, 640, 1))
    return rounded(np.array(page) + noise), outlines
