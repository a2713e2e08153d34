"""Sum up marked pixels as hints: few enough to fit a model to."""

from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.imaging.masks import distance_to_marked

COLOR_STEP = 24  # marks in one cell stay separate hints if their tints differ by about this
MOST_HINTS = 700  # in one solve; more is finer, and slower
CELLS_ACROSS = 18  # the most hints on a stroke across the picture


class MarkPlanes(NamedTuple):
    """The marks at the working size."""

    tint: Planes
    light: Planes  # the share of its tint that a mark's own color shows
    trust: Planes  # 0 where there is no mark, and up to 1
    spacing: float  # the mean distance from unmarked pixels to a mark


class Hints(NamedTuple):
    """Small clumps of marked pixels; the first axis of all but the last two fields counts them."""

    rows: Planes
    columns: Planes
    gray: Planes  # the luminance of the ground under them
    tint: Planes
    trust: Planes  # above 0 and up to 1; less for a faint mark, and for a dark one
    pixels: Indices  # the row, the column and the hint of each marked pixel
    cover: Planes  # a plane over which each hint's pixels add up to its opacity

    def painted(self, values: Planes) -> Planes:
        """Return planes of values as `Description.sharpened` takes marks."""
        return np.stack([*values * self.cover, self.cover])


def mark_spacing(trust: Planes) -> float:
    """Return the mean distance from unmarked pixels to a mark."""
    marked = np.pad(trust > 0, [(0, size % 2) for size in trust.shape])
    marked = marked[::2] | marked[1::2]
    marked = marked[:, ::2] | marked[:, 1::2]
    total = float(distance_to_marked(marked).sum())
    return max(2.0, 2 * total / max(1, int(np.count_nonzero(~marked))))


def find_hints(marked: MarkPlanes, gray: Planes, cell: int, step: float = COLOR_STEP) -> Hints:
    """Average the marked pixels into at most one hint for each cell and color."""
    y, x = np.nonzero(marked.trust)
    weight = np.maximum(marked.trust[y, x] / marked.trust.max(), 1e-4)
    red, blue = np.rint(marked.tint[:, y, x] / step).astype(int) % 64
    key = (y // cell << 24 | x // cell) << 12 | red << 6 | blue
    group = np.unique(key, return_inverse=True)[1]
    total = np.bincount(group, weight)
    values = y, x, gray[y, x], weight, marked.light[y, x], *marked.tint[:, y, x]
    rows, columns, ground, opacity, light, *tint = (
        (np.bincount(group, weight * each) / total).astype(np.float32) for each in values
    )
    cover = np.zeros_like(gray)
    cover[y, x] = weight * (opacity / total)[group]
    trust, pixels = opacity**3 * light**2, np.stack([y, x, group])
    return Hints(rows, columns, ground, np.stack(tint, axis=1), trust, pixels, cover)


def few_hints(marked: MarkPlanes, gray: Planes) -> Hints:
    """Return hints that are as fine as one solve can take."""
    cell, step = max(1, round(gray.size**0.5 / CELLS_ACROSS)), float(COLOR_STEP)
    while len((hints := find_hints(marked, gray, cell, step)).rows) > MOST_HINTS:
        cell, step = cell + 1 + cell // 4, 1.15 * step
    return hints
