"""Sum up marked pixels as hints: few enough to fit a model to."""

from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Indices, Planes

COLOR_STEP = 24  # marks in one cell stay separate hints if their chromas differ by about this
LANDMARK = 3  # one hint of each color in this many cells squared counts as this much nearer


class Hints(NamedTuple):
    """Small clumps of marked pixels; the first axis of every field counts them."""

    rows: Planes
    columns: Planes
    features: Planes
    chroma: Planes
    trust: Planes  # above 0 and up to 1
    prominence: Planes  # how many times nearer than it is a hint seems when neighbors are chosen


def _clumps(rows: Planes, columns: Planes, chroma: Planes, cell: int) -> tuple[Indices, Indices]:
    """Group points by cell and rough color; return each group's first point and each's group."""
    red, blue = np.rint(chroma / COLOR_STEP).astype(int) % 64
    place = (rows // cell).astype(int) << 24 | (columns // cell).astype(int)
    key = place << 12 | red << 6 | blue
    _, first, group = np.unique(key, return_index=True, return_inverse=True)
    return first, group


def find_hints(features: Planes, chroma: Planes, trust: Planes, cell: int) -> Hints:
    """Average the marked pixels into at most one hint for each cell and color."""
    y, x = np.nonzero(trust)
    weight = trust[y, x] / trust.max()
    _, group = _clumps(y, x, chroma[:, y, x], cell)
    total = np.bincount(group, weight)

    def means(*values: Planes) -> Planes:
        return np.stack([np.bincount(group, weight * v) / total for v in values]).astype(np.float32)

    rows, columns, mean_trust = means(y, x, np.maximum(weight, 1e-4))
    colors, own = means(*chroma[:, y, x]), means(*features[:, y, x]).T.copy()
    prominence = np.ones_like(rows)
    prominence[_clumps(rows, columns, colors, LANDMARK * cell)[0]] = LANDMARK
    return Hints(rows, columns, own, colors.T.copy(), mean_trust, prominence)
