"""Lay photographs on the paper of an album or a mount, which a guess must not take for sky."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from PIL import Image, ImageDraw, ImageOps

from huecli.core.imaging.arrays import Pixels


def _paper(side: int, random: np.random.Generator) -> Image.Image:
    """Return a neutral sheet with some grain, unevenly lit."""
    tones = np.full((side, side), 255 * random.beta(1.5, 0.9), np.float32)
    for bumps, strength in (2, 14), (12, 3), (side // 2, 5):
        noise = Image.fromarray(random.standard_normal((bumps, bumps), np.float32))
        tones += strength * random.random() ** 3 * np.asarray(noise.resize((side, side)))
    return Image.fromarray(np.rint(tones).clip(0, 255).astype(np.uint8)).convert("RGB")


def _print(view: Pixels, room: int, rim: int, random: np.random.Generator) -> Image.Image:
    """Return an oblong or oval print that is transparent around it, and may lie askew."""
    size = np.rint(room * random.uniform(0.6, 0.95, 2)).astype(int).tolist()
    image = ImageOps.fit(Image.fromarray(view[..., :3]), size, centering=(0.5, 0.3))
    if random.random() < 0.15:
        cover = Image.new("L", (2 * image.width, 2 * image.height))
        ImageDraw.Draw(cover).ellipse((0, 0, *cover.size), 255)
        image.putalpha(cover.reduce(2))
    else:
        image = ImageOps.expand(image, rim, (int(random.integers(215, 256)),) * 3).convert("RGBA")
    turn = random.normal(0, 3) * (random.random() < 0.4)
    return image.rotate(turn, Image.Resampling.BICUBIC, expand=True)


def album_page(views: Iterator[Pixels], side: int, random: np.random.Generator) -> Pixels:
    """Return R, G, B and empty labels of a page, or of a part of one, as a closer look sees it."""
    page, room = _paper(side, random), int(side / random.uniform(1, 3.6))
    rim = round(room * random.uniform(0.01, 0.05)) * (random.random() < 0.6)
    starts = random.integers(-room // 2, room // 3, 2)
    for x, y in product(*(range(start, side - room // 4, room) for start in starts)):
        made = _print(next(views), room, rim, random)
        left, top = ((room - np.array(made.size)) * random.beta(3, 3, 2)).astype(int).tolist()
        page.paste(made, (x + left, y + top), made)
    return np.dstack([np.asarray(page), np.zeros((side, side), np.uint8)])
