"""Describe views of the photographs once, since the backbone costs more than all that is trained.

Each view is a file of these arrays:

    pixels   R, G, B, and the gray that the model sees
    small    the same, a cell to a pixel
    labels   the outlined things, at half the size
    tokens   the backbone's cells, and `scene`, its class token; in steps of 1 / STEPS
    pace     the photograph's own pixels to one of the view's, which tells how sharp it is
"""

import zlib
from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
from PIL import Image
from tqdm import tqdm

from huecli.core.color.space import luminance
from huecli.core.imaging.arrays import Pixels, rgb_planes
from huecli.core.model.layout import CELL
from huecli.core.model.seen import leveled
from training.backbone import Backbone
from training.drawings import drawing
from training.photos import SIDE, find_photos, has_color, labels_of, view_of, worn

GRID = 16  # tokens along the side of a view
STEPS = 32
FEW = 700  # a subfolder of fewer photographs gets two views of each, as outlined ones do
WORN = 0.35  # the share of the views that are
DRAWINGS, DRAWN = ".drawings", 25  # the folder of made-up views, and the others for each one

Maker = Callable[[np.random.Generator], tuple[Pixels, float] | None]
"""Returns a view and its pace, or None for a file that is no color photograph."""


def _photographed(
    path: Path, others: list[Path], again: bool, random: np.random.Generator
) -> tuple[Pixels, float] | None:
    if not has_color(path):
        return None
    with Image.open(path) as image:
        return view_of(path, others, again, random), min(image.size) / SIDE


def _wanted(folder: Path) -> dict[str, Maker]:
    """Return every view by its file's name."""
    wanted: dict[str, Maker] = {}
    for subfolder, others in find_photos(folder).items():
        group = "-".join(subfolder.relative_to(folder).parts) or folder.resolve().name
        for path in others:
            for number in range(1 + (len(others) < FEW or labels_of(path).exists())):
                name = f"{group}/{path.stem}.{number}.npz"
                wanted[name] = partial(_photographed, path, others, number > 0)
    for number in range(len(wanted) // DRAWN):
        wanted[f"{DRAWINGS}/{number}.0.npz"] = lambda random: (drawing(random), 1)
    return wanted


def _arrays(name: str, make: Maker) -> dict[str, np.ndarray] | None:
    random = np.random.default_rng(zlib.crc32(name.encode()))
    if (made := make(random)) is None:
        return None
    (view, pace), rgb = made, rgb_planes(made[0][..., :3])
    seen = leveled(worn(rgb, random) if random.random() < WORN else np.rint(luminance(rgb)))
    pixels = np.dstack([view[..., :3], np.rint(seen).clip(0, 255).astype(np.uint8)])
    small = Image.frombytes("CMYK", (SIDE, SIDE), pixels.tobytes()).reduce(CELL)
    return {"pixels": pixels, "small": np.asarray(small), "labels": view[::2, ::2, 3], "pace": pace}


def describe(folder: Path, views: Path, backbone: Backbone) -> None:
    """Write the views that are missing to subfolders like the photographs' own."""
    missing = [each for each in _wanted(folder).items() if not (views / each[0]).exists()]
    missing.sort(key=lambda each: zlib.crc32(each[0].encode()))  # so that any part is a sample
    made = ((name, _arrays(name, make)) for name, make in tqdm(missing, "describing", disable=None))
    left = ((views / name, arrays) for name, arrays in made if arrays)
    while some := dict(islice(left, 4)):
        grays = [each["pixels"][..., 3].astype(np.float32) for each in some.values()]
        cells, scenes = (np.rint(STEPS * each).astype(np.int8) for each in backbone(grays, GRID))
        for (file, arrays), tokens, scene in zip(some.items(), cells, scenes, strict=True):
            file.parent.mkdir(parents=True, exist_ok=True)
            with file.with_suffix(".new").open("wb") as new:
                np.savez(new, tokens=tokens, scene=scene, **arrays)
            file.with_suffix(".new").replace(file)
