"""Interpolate colors between hints by ordinary kriging in a space of features.

Each node of a coarse grid gets its own model, fitted to the hints around it with a linear
variogram, and may not leave the range of their colors. A pixel blends the four models at the
corners of its tile.
"""

from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Indices, Planes
from huecli.core.jit import kernel
from huecli.core.threads import parallel_map

NEIGHBORS = 48  # hints in one model
ROUNDING = 0.02  # the variogram is sqrt(distance² + ROUNDING), so it has no spike at a hint
NUGGET = 0.02  # how far the result may miss a fully trusted hint
COLOR_STEP = 24  # marks in one cell stay separate hints if their chromas differ by about this
LANDMARK = 3  # one hint of each color in this many cells squared counts as this much nearer


class Hints(NamedTuple):
    """Small clumps of marked pixels; the first axis counts them."""

    places: Planes  # row, column, and the factor on their squared distance from a node
    features: Planes
    chroma: Planes
    nuggets: Planes


def _clumps(places: Planes, chroma: Planes, cell: int) -> tuple[Indices, Indices]:
    """Group points by cell and rough color; return each group's first point and each's group."""
    parts = [*(places // cell).astype(int), *np.rint(chroma / COLOR_STEP).astype(int) % 64]
    key = ((parts[0] << 24 | parts[1]) << 6 | parts[2]) << 6 | parts[3]
    _, first, group = np.unique(key, return_index=True, return_inverse=True)
    return first, group


def find_hints(features: Planes, chroma: Planes, trust: Planes, cell: int) -> Hints:
    """Average the marked pixels into at most one hint for each cell and color."""
    y, x = np.nonzero(trust)
    weight = trust[y, x] / trust.max()
    _, group = _clumps(np.stack([y, x]), chroma[:, y, x], cell)
    total = np.bincount(group, weight)
    values = [y, x, weight, *chroma[:, y, x], *features[:, y, x]]
    means = np.stack([np.bincount(group, weight * value) / total for value in values])
    nuggets = NUGGET + 0.2 * (1 / np.maximum(means[2], 1e-4) - 1)
    means[2] = 1
    means[2, _clumps(means[:2], means[3:5], LANDMARK * cell)[0]] = LANDMARK**-2
    parts = means[:3].T, means[5:].T, means[3:5].T, nuggets
    return Hints(*(np.ascontiguousarray(part, np.float32) for part in parts))


@kernel
def _pose(
    places: Planes, features: Planes, y: int, tile: int, chosen: Indices, systems: Planes
) -> None:
    """For each node of row y, choose the nearest hints and write the variogram between them."""
    nodes, count = chosen.shape
    distances = np.empty(count, np.float32)
    for node in range(nodes):
        mine = chosen[node]
        for rank in range(count):
            distances[rank] = np.inf
        for hint in range(len(places)):
            down, across = places[hint, 0] - y, places[hint, 1] - node * tile
            distance, rank = (down * down + across * across) * places[hint, 2], count - 1
            if distance < distances[rank]:
                while rank and distances[rank - 1] > distance:
                    distances[rank], mine[rank] = distances[rank - 1], mine[rank - 1]
                    rank -= 1
                distances[rank], mine[rank] = distance, hint
        for i in range(count):
            for j in range(i + 1):
                square = ROUNDING
                for k in range(features.shape[1]):
                    square += (features[mine[i], k] - features[mine[j], k]) ** 2
                systems[node, i, j] = systems[node, j, i] = np.sqrt(square)


@kernel
def _blend(
    features: Planes, hint_features: Planes, chosen: Indices, weights: Planes, bounds: Planes,
    top: int, tile: int, out: Planes,
) -> None:  # fmt: skip
    """Fill one row of tiles from the models of the two rows of nodes that bound it."""
    depth, height, width = features.shape
    count, rows = chosen.shape[2], min(tile, height - top)
    patch = np.empty((depth, tile * tile), np.float32)
    square, first, second = np.empty((3, tile * tile), np.float32)
    for left in range(0, width, tile):
        columns = min(tile, width - left)
        size = rows * columns
        for k in range(depth):
            for y in range(rows):
                for x in range(columns):
                    patch[k, y * columns + x] = features[k, top + y, left + x]
        for corner in range(4):
            lower, right = corner // 2, corner % 2
            mine, weight = chosen[lower, left // tile + right], weights[lower, left // tile + right]
            for at in range(size):
                first[at], second[at] = weight[count, 0], weight[count, 1]
            for rank in range(count):
                for at in range(size):
                    square[at] = ROUNDING
                for k in range(depth):
                    value, row = hint_features[mine[rank], k], patch[k]
                    for at in range(size):
                        square[at] += (row[at] - value) * (row[at] - value)
                a, b = weight[rank, 0], weight[rank, 1]
                for at in range(size):
                    distance = np.sqrt(square[at])
                    first[at] += a * distance
                    second[at] += b * distance
            low, high = bounds[lower, left // tile + right]
            for at in range(size):
                first[at] = min(max(first[at], low[0]), high[0])
                second[at] = min(max(second[at], low[1]), high[1])
            for y in range(rows):
                for x in range(columns):
                    share = (1 - abs(y / tile - lower)) * (1 - abs(x / tile - right))
                    out[0, top + y, left + x] += share * first[y * columns + x]
                    out[1, top + y, left + x] += share * second[y * columns + x]


def krige(features: Planes, hints: Hints, tile: int) -> Planes:
    """Return the two chroma planes that the hints imply for these feature planes."""
    height, width = features.shape[1:]
    count, nodes = min(NEIGHBORS, len(hints.places)), -(-width // tile) + 1

    def fit(y: int) -> tuple[Indices, Planes]:
        # Visiting the hints nearest this row first leaves the kernel little to sort.
        order = np.argsort(np.square(hints.places[:, 0] - y) * hints.places[:, 2], kind="stable")
        chosen, systems = np.zeros((nodes, count), np.int64), np.ones((nodes, count + 1, count + 1))
        _pose(hints.places[order], hints.features[order], y, tile, chosen, systems)
        chosen = order[chosen]
        systems[:, range(count), range(count)] -= hints.nuggets[chosen]
        systems[:, count, count] = 0
        sides = np.pad(hints.chroma[chosen], [(0, 0), (0, 1), (0, 0)])
        return chosen, np.linalg.solve(systems, sides).astype(np.float32)

    models = parallel_map(fit, range(0, height + tile, tile))
    chosen, weights = (np.ascontiguousarray(part) for part in zip(*models, strict=True))
    bounds = np.stack([hints.chroma[chosen].min(axis=2), hints.chroma[chosen].max(axis=2)], axis=2)
    out = np.zeros((2, height, width), np.float32)

    def fill(row: int) -> None:
        pair = slice(row, row + 2)
        _blend(
            features,
            hints.features,
            chosen[pair],
            weights[pair],
            bounds[pair],
            row * tile,
            tile,
            out,
        )

    parallel_map(fill, range(len(models) - 1))
    return out
