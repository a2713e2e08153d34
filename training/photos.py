"""Find the photographs to train on, and make worn gray views of them."""

import io
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageOps
from tqdm import tqdm

from huecli.core.arrays import Planes, rgb_planes
from huecli.core.color import luminance, to_chroma
from huecli.core.filters import blur
from huecli.core.model.layout import UNIT

SIDE = 256  # of a view
LARGEST = 560  # the most pixels that a photograph's shorter side gets in a view
LEAST_COLOR = 2.0  # levels by which chroma must stray from a function of the tone
HELD_OUT = 50  # one photograph in this many is kept for checking


class View(NamedTuple):
    """A square of a photograph."""

    tone: Planes  # what the model sees, from -1 to 1
    gray: Planes  # the true luminance
    chroma: Planes  # the true chroma, in the model's unit


def read_photo(path: Path, side: int) -> Image.Image:
    with Image.open(path) as image:
        image.draft("RGB", (side, side))
        image = ImageOps.exif_transpose(image).convert("RGB")
    return image.reduce(max(1, min(image.size) // side))


def _has_color(path: Path) -> bool:
    """Tell a color photograph from a gray or toned one, and from any other file."""
    try:
        rgb = rgb_planes(np.asarray(read_photo(path, 32))).reshape(3, -1)
    except (OSError, Image.DecompressionBombError):
        return False
    tones, chroma = np.vander(luminance(rgb) / 255, 3), to_chroma(rgb).T
    return bool((chroma - tones @ np.linalg.lstsq(tones, chroma)[0]).std() > LEAST_COLOR)


def find_photos(folder: Path) -> tuple[list[Path], list[Path]]:
    """Return the color photographs under a folder: those to train on, and those to check with."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    photos = [path for path in tqdm(files, "reading", disable=None) if _has_color(path)]
    held = {path for path in photos if zlib.crc32(path.name.encode()) % HELD_OUT == 0}
    return [path for path in photos if path not in held], sorted(held)


class Album:
    """Photographs by subfolder. Each counts by the root of its size, so a few portraits matter."""

    def __init__(self, photos: list[Path]) -> None:
        folders: dict[Path, list[Path]] = {}
        for path in photos:
            folders.setdefault(path.parent, []).append(path)
        self._folders = list(folders.values())
        self._weights = np.sqrt([len(folder) for folder in self._folders])

    def pair(self, random: np.random.Generator) -> list[Path]:
        """Draw two photographs from one subfolder, to serve as each other's source."""
        index = random.choice(len(self._folders), p=self._weights / self._weights.sum())
        return [self._folders[index][n] for n in random.integers(len(self._folders[index]), size=2)]


def _crop(image: Image.Image, random: np.random.Generator) -> Planes:
    """Zoom, turn and cut a square from the left part of a photograph."""
    shorter = min(image.size)
    scale = random.uniform(SIDE, np.clip(1.4 * shorter, 1.4 * SIDE, LARGEST)) / shorter
    if random.random() < 0.12:
        scale *= random.uniform(0.4, 0.8)  # from afar, with mirror images around it
    image = image.resize([round(scale * size) for size in image.size], Image.Resampling.BILINEAR)
    if random.random() < 0.2:
        rim = SIDE // 4
        wide = Image.fromarray(np.pad(image, [(rim, rim), (rim, rim), (0, 0)], "reflect"))
        image = ImageOps.crop(wide.rotate(random.normal(0, 9), Image.Resampling.BILINEAR), rim)
    short = [(0, max(0, SIDE - size)) for size in image.size[::-1]]
    pixels = np.pad(image, [*short, (0, 0)], "reflect")
    top = random.integers(len(pixels) - SIDE + 1)
    left = random.integers((pixels.shape[1] - SIDE) // 2 + 1)
    return rgb_planes(pixels[top : top + SIDE, left : left + SIDE])


def worn(rgb: Planes, random: np.random.Generator) -> Planes:
    """Return a gray as old film, a faded print or a poor scan would give it."""
    red, green, blue = random.dirichlet([1.5, 3, 1]).tolist()
    gray = luminance(rgb, (red, green, blue)) if random.random() < 0.5 else luminance(rgb)
    gray = (gray.clip(0) / 255) ** float(np.exp(random.normal(0, 0.25)))
    if random.random() < 0.5:
        gray = blur(gray, random.uniform(0.4, 1.5))
    black, white = random.uniform(-15, 50), random.uniform(195, 270)
    grain = blur(random.standard_normal(gray.shape, np.float32), random.uniform(0.2, 0.9))
    gray = black + (white - black) * gray + 10 * random.random() ** 2 * grain / grain.std()
    image, file = Image.fromarray(np.rint(gray).clip(0, 255).astype(np.uint8)), io.BytesIO()
    image.save(file, "JPEG", quality=int(random.integers(40, 100)))
    return np.asarray(Image.open(file), np.float32)


def two_views(path: Path, random: np.random.Generator) -> list[View]:
    """Return a view of a photograph and one of its mirror image.

    The left half of one shows other things than the left half of the other, so each can be the
    other's source. Some photographs are darkened in their middle tones, as darker skin is.
    """
    image, views = read_photo(path, LARGEST), []
    if random.random() < 0.25:
        curve = 255 * np.linspace(0, 1, 256) ** random.uniform(0.8, 1.7) * random.uniform(0.7, 1)
        image = image.point(np.rint(curve).astype(int).tolist() * 3)
    for each in image, ImageOps.mirror(image):
        rgb = _crop(each, random)
        if random.random() < 0.12:
            rgb *= random.uniform(0.35, 0.9)  # underexposed
        gray = luminance(rgb)
        seen = worn(rgb, random) if random.random() < 0.3 else np.rint(gray)
        views.append(View((seen[None] - 127) / 128, gray[None], to_chroma(rgb) / UNIT))
    return views
