"""Find the photographs to train on, and make square views of them as old prints would show them.

A photograph's things may be outlined in `labels/NAME.png` beside it: a number for each, and 0 for
the rest.
"""

import io
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from huecli.core.color.space import luminance, to_chroma
from huecli.core.imaging.arrays import Pixels, Planes, rgb_planes
from huecli.core.imaging.filters import blur
from training.album import album_page

SIDE = 352  # of a view
LEAST_COLOR = 2.0  # the variety of a color photograph


def read_photo(path: Path, side: int) -> Image.Image:
    with Image.open(path) as image:
        image.draft("RGB", (side, side))
        return ImageOps.exif_transpose(image).convert("RGB")


def variety(pixels: Pixels) -> float:
    """Return the levels by which a picture's chroma strays from a function of its tone."""
    rgb = rgb_planes(pixels[..., :3]).reshape(3, -1)
    tones, chroma = np.vander(luminance(rgb) / 255, 3), to_chroma(rgb).T
    return float((chroma - tones @ np.linalg.lstsq(tones, chroma)[0]).std())


def has_color(path: Path) -> bool:
    """Tell a color photograph from a gray or toned one, and from any other file."""
    try:
        image = read_photo(path, 32).resize((32, 32), Image.Resampling.BOX)
    except (OSError, Image.DecompressionBombError):
        return False
    return variety(np.asarray(image)) > LEAST_COLOR


def labels_of(path: Path) -> Path:
    return path.parent / "labels" / f"{path.stem}.png"


def find_photos(folder: Path) -> dict[Path, list[Path]]:
    """Return the files under a folder that may be photographs, by their subfolder."""
    found: dict[Path, list[Path]] = {}
    for path in sorted(folder.rglob("*")):
        if path.suffix.lower() in Image.registered_extensions() and path.parent.name != "labels":
            found.setdefault(path.parent, []).append(path)
    return found


def _square(path: Path, side: int, random: np.random.Generator) -> Pixels:
    """Return R, G, B and the labels of a square of a photograph, more often of its upper part."""
    image = read_photo(path, 2 * side)
    shorter = min(image.size)
    length = shorter * random.uniform(np.clip(0.9 * side / shorter, 0.55, 0.9), 1)
    length += (shorter - length) * random.random() ** 2
    x, y = (np.array(image.size) - length) * [random.random(), random.random() ** 1.5]
    box = np.array([x, y, x + length, y + length]).clip(0, 2 * image.size)
    rgb = np.asarray(image.resize((side, side), Image.Resampling.BICUBIC, tuple(box)))
    labels = np.zeros((side, side), np.uint8)
    if labels_of(path).exists():
        with Image.open(labels_of(path)) as drawn:
            box = (box * drawn.width / image.width).clip(0, 2 * drawn.size)
            labels = np.asarray(drawn.resize((side, side), Image.Resampling.NEAREST, tuple(box)))
    if random.random() < 0.2:  # darker in its middle tones, as darker skin is
        curve = 255 * np.linspace(0, 1, 256) ** random.uniform(0.8, 1.7) * random.uniform(0.7, 1)
        rgb = np.rint(curve).astype(np.uint8)[rgb]
    return np.dstack([rgb, labels])[:, :: random.choice([1, -1])]


def _page(path: Path, others: list[Path], random: np.random.Generator) -> Pixels:
    """Lay out several photographs small, as an album or a yearbook does."""
    paths = [path, *(others[n] for n in random.integers(len(others), size=50))]
    colored = (each for each in paths if has_color(each))
    if random.random() < 0.6:
        views = (_square(next(colored, path), 3 * SIDE // 4, random) for _ in paths)
        return album_page(views, SIDE, random)
    count = int(random.choice([2, 2, 3, 4]))
    side = -(-SIDE // count)
    rows = [
        np.hstack([_square(next(colored, path), side, random) for _ in range(count)])
        for _ in range(count)
    ]
    return np.vstack(rows)[:SIDE, :SIDE] * np.array([1, 1, 1, 0], np.uint8)


def _beside(view: Pixels, others: list[Path], path: Path, random: np.random.Generator) -> Pixels:
    """Paste the outlined things of a photograph beside and partly over a view's own.

    Half are of the same photograph, so that a coat meets its very like.
    """
    outlined = [each for each in others if labels_of(each).exists()]
    view = np.roll(view, int(SIDE * random.uniform(-0.12, 0.12)), axis=1)
    for side in random.permutation([-1, 1])[: random.integers(1, 3)]:
        other = path if random.random() < 0.5 else outlined[random.integers(len(outlined))]
        pasted, shift = _square(other, SIDE, random), int(SIDE * random.uniform(0.2, 0.4))
        pasted = np.pad(pasted[:, :-shift], [(0, 0), (shift, 0), (0, 0)])[:, ::side]
        cover = (pasted[..., 3] > 0) & ((view[..., 3] == 0) | (random.random() < 0.5))
        soft = blur(cover.astype(np.float32), 0.6)[..., None]
        numbers = np.unique(np.append(0, view[..., 3])), np.unique(np.append(0, pasted[..., 3]))
        own, new = (
            np.searchsorted(n, v[..., 3]) for n, v in zip(numbers, (view, pasted), strict=True)
        )
        rgb = np.rint(view[..., :3] * (1 - soft) + pasted[..., :3] * soft)
        view = np.dstack([rgb, np.where(cover, new + len(numbers[0]), own)]).astype(np.uint8)
    return view


def view_of(path: Path, others: list[Path], again: bool, random: np.random.Generator) -> Pixels:
    """Return R, G, B and the labels of a view. `others` are the photographs of its subfolder."""
    is_outlined = labels_of(path).exists()
    if not is_outlined and random.random() < (0.4 if again else 0.12):
        return _page(path, others, random)
    view = _square(path, SIDE, random)
    if is_outlined and again and np.mean(view[..., 3] > 0) < 0.5:
        view = _beside(view, others, path, random)
    return np.rot90(view, random.choice([1, 3])) if random.random() < 0.07 else view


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
