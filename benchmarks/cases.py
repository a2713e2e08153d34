"""Inputs with known answers, made from a color photograph."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageOps

from huecli.files.formats import png
from huecli.files.metadata import Metadata

LUMA = np.array([0.299, 0.587, 0.114], np.float32)


def read(path: Path) -> np.ndarray:
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB"))


def rounded(values: np.ndarray) -> np.ndarray:
    return np.rint(values).clip(0, 255).astype(np.uint8)


def save(pixels: np.ndarray, path: Path) -> Path:
    path.write_bytes(png.encode(pixels, Metadata()))
    return path


def psnr(result: np.ndarray, truth: np.ndarray) -> float:
    return float(10 * np.log10(255**2 / max(np.mean((result - truth.astype(float)) ** 2), 1e-6)))


def sized(photo: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """Crop and scale to (width, height), adding the fine grain that an enlargement lacks."""
    scaled = np.asarray(ImageOps.fit(Image.fromarray(photo), size))
    grain = np.random.default_rng(0).standard_normal((*size[::-1], 1), np.float32)
    return rounded(scaled + 2 * grain)


def gray(photo: np.ndarray) -> np.ndarray:
    return rounded(photo @ LUMA)


def dots(photo: np.ndarray) -> np.ndarray:
    """Return a layer with one true pixel in a hundred."""
    shown = np.zeros(photo.shape[:2], np.uint8)
    shown[5::10, 5::10] = 255
    return np.dstack([photo * (shown[..., None] > 0), shown])


def strokes(photo: np.ndarray) -> np.ndarray:
    """Return a layer of 100 short flat strokes, on the most even of 300 random places."""
    height, width = photo.shape[:2]
    unit, random = (height * width) ** 0.5 / 600, np.random.default_rng(0)
    layer = Image.new("RGBA", (width, height))
    for cell in np.ndindex(10, 10):
        starts = (cell + random.random((3, 2))) / 10 * (width, height)
        ends = (starts + random.normal(0, 25 * unit, (3, 2))).clip(0, (width - 1, height - 1))
        paths = np.linspace(starts, ends, 30, axis=1).astype(int)
        colors = photo[paths[..., 1], paths[..., 0]]
        best = colors.var(axis=1).sum(axis=1).argmin()
        color = (*rounded(colors[best].mean(axis=0)).tolist(), 255)
        ImageDraw.Draw(layer).line([*starts[best], *ends[best]], color, max(1, round(3 * unit)))
    return np.asarray(layer)


def clicks(photo: np.ndarray) -> np.ndarray:
    """Return a layer of 30 dots, each the farthest from the others in place and color."""
    side = max(2, round((photo.shape[0] * photo.shape[1]) ** 0.5 / 100))
    cells = np.asarray(Image.fromarray(photo).reduce(side))
    chroma = cells - (cells @ LUMA)[..., None]
    points = np.dstack([*np.indices(cells.shape[:2]), chroma]).reshape(-1, 5)
    layer = np.zeros((*photo.shape[:2], 4), np.uint8)
    offered = np.random.default_rng(0).permutation(len(points))[:1000]
    distance = np.full(len(offered), np.inf)
    for _ in range(30):
        place = offered[distance.argmax()]
        row, column = divmod(place, cells.shape[1])
        layer[row * side :, column * side :][:side, :side] = *cells[row, column], 255
        distance = np.minimum(distance, np.linalg.norm(points[offered] - points[place], axis=1))
    return layer


def swatches(photo: np.ndarray) -> np.ndarray:
    """Return a layer of 12 long strokes, each on one tint and in the color of its lit side."""
    height, width = photo.shape[:2]
    random, layer = np.random.default_rng(0), Image.new("RGBA", (width, height))
    starts = random.random((3000, 2)) * (width - 1, height - 1)
    ends = starts + random.normal(0, (height * width) ** 0.5 / 8, (3000, 2))
    paths = np.linspace(starts, ends.clip(0, (width - 1, height - 1)), 40, axis=1).astype(int)
    colors = photo[paths[..., 1], paths[..., 0]].astype(np.float32)
    light = (colors @ LUMA)[..., None]
    tints = (colors - light) / (light + 30)
    evenness = np.ptp(paths, axis=1).sum(axis=1) ** 0.5 / (tints.std(axis=1).sum(axis=1) + 0.1)
    kinds = np.hstack([tints.mean(axis=1), starts / (2 * width)])
    novelty = np.ones(len(paths))
    for _ in range(12):
        best = (evenness**2 * novelty).argmax()
        novelty = np.minimum(novelty, np.linalg.norm(kinds - kinds[best], axis=1))
        lit = colors[best][light[best, :, 0] >= np.median(light[best])].mean(axis=0)
        line = paths[best, [0, -1]].ravel().tolist()
        ImageDraw.Draw(layer).line(line, (*rounded(lit).tolist(), 255), max(1, width // 150))
    return np.asarray(layer)


def left_half(photo: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(photo[:, : photo.shape[1] // 2])


def right_half(photo: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(photo[:, photo.shape[1] // 2 :])


def other_view(photo: np.ndarray) -> np.ndarray:
    """Return a tilted, closer and darker view, to serve as an exemplar."""
    height, width = photo.shape[:2]
    turned = Image.fromarray(photo).rotate(5, Image.Resampling.BICUBIC)
    part = turned.crop((width // 5, height // 10, width * 9 // 10, height * 9 // 10))
    return rounded(np.asarray(part.resize((width * 7 // 8, height))) * np.float32(0.85))


def noisy(photo: np.ndarray) -> np.ndarray:
    """Add color noise of deviation 20 that leaves the luminance alone."""
    noise = 20 * np.random.default_rng(1).standard_normal(photo.shape, np.float32)
    return rounded(photo + noise - (noise @ LUMA)[..., None])
