"""The parts that the trained networks are made of, on arrays of (height, width, channels)."""

import zlib
from collections.abc import Callable
from importlib.resources import files
from typing import NamedTuple
from zipfile import BadZipFile

import numpy as np

from huecli.core.imaging.arrays import Planes, Shape
from huecli.core.model.layout import ROUNDING
from huecli.errors import FileError
from huecli.runtime.threads import each_strip, once


@once
def learned(network: str = "head") -> dict[str, Planes]:
    path = files(__package__) / "weights" / f"{network}.npz"
    try:
        with path.open("rb") as file:
            return {name: array.astype(np.float32) for name, array in np.load(file).items()}
    except (OSError, ValueError, EOFError, BadZipFile, zlib.error):
        cause = "these weights are missing or damaged; install huecli again"
        raise FileError(path, cause) from None


class Layers(NamedTuple):
    """A network's weights. Each layer is one matrix, whose last row is its bias."""

    weights: dict[str, Planes]

    def layer(self, name: str, cells: Planes) -> Planes:
        weights, (height, width, depth) = self.weights[name], cells.shape
        if len(weights) - 1 > depth:  # it reads each cell's eight neighbors too
            padded = np.pad(cells, [(1, 1), (1, 1), (0, 0)])
            cells = np.lib.stride_tricks.sliding_window_view(padded, (3, 3), (0, 1))
            cells = np.moveaxis(cells, 2, 4)
        result = np.empty((height, width, weights.shape[1]), np.float32)

        def fill(rows: slice) -> None:
            products = cells[rows].reshape(-1, len(weights) - 1) @ weights[:-1]
            np.add(products.reshape(result[rows].shape), weights[-1], out=result[rows])

        each_strip(fill, (height, width * weights.shape[1]))
        return result

    def residual(self, name: str, cells: Planes) -> Planes:
        seen = self.layer(f"{name}.look", np.maximum(cells, 0))
        return cells + self.layer(f"{name}.mix", np.maximum(seen, 0))


def exponentials(values: Planes) -> Planes:
    """Raise e to values up to 0, in place, but not down to denormal numbers, which are slow."""
    return np.exp(np.maximum(values, -30, out=values), out=values)


def softmax(logits: Planes) -> Planes:
    """Turn logits into chances along their last axis, in place."""
    exponentials(np.subtract(logits, logits.max(axis=-1, keepdims=True), out=logits))
    return np.divide(logits, logits.sum(axis=-1, keepdims=True), out=logits)


def distances_to(others: Planes) -> Callable[[Planes], Planes]:
    """Return a function that gives the distance of each row of an array from each of these."""
    # One product gives the squares: |p - q|² = -2 p·q + |p|² + |q|².
    lengths = np.einsum("nk,nk->n", others, others) + ROUNDING
    table = np.vstack([-2 * others.T, np.ones_like(lengths), lengths])

    def distances(rows: Planes) -> Planes:
        own = np.einsum("nk,nk->n", rows, rows)
        squares = np.column_stack([rows, own, np.ones_like(own)]) @ table
        return np.sqrt(np.abs(squares, out=squares), out=squares)

    return distances


def distances(first: Planes, second: Planes) -> Planes:
    return distances_to(second)(first)


def patches(cells: Planes, side: int) -> Planes:
    """Make one cell of each square of cells or pixels, with its values row by row."""
    height, width = len(cells) // side, cells.shape[1] // side
    return cells.reshape(height, side, width, -1).swapaxes(1, 2).reshape(height, width, -1)


def resampled(cells: Planes, shape: Shape) -> Planes:
    """Bring cells bilinearly to a grid that is not much coarser."""
    for axis, size in enumerate(shape):
        last = cells.shape[axis] - 1
        places = ((np.arange(size) + 0.5) * (last + 1) / size - 0.5).clip(0, last)
        before = places.astype(np.intp)
        first, change = (cells.take(each, axis) for each in (before, np.minimum(before + 1, last)))
        change -= first
        change *= (places - before).astype(np.float32).reshape(-1, *[1] * (2 - axis))
        cells = np.add(first, change, out=first)
    return cells


def interpolated(cells: Planes, y: Planes, x: Planes) -> Planes:
    """Return the rows of (height, width, depth) cells at these shares of the height and width."""
    height, width = cells.shape[:2]
    y, x = (y * height - 0.5).clip(0, height - 1.001), (x * width - 0.5).clip(0, width - 1.001)
    top, left = y.astype(np.intp), x.astype(np.intp)
    down, across = ((part % 1).astype(np.float32)[:, None] for part in (y, x))
    above, below = (
        cells[row, left] * (1 - across) + cells[row, left + 1] * across for row in (top, top + 1)
    )
    return above + down * (below - above)


def halved(cells: Planes) -> Planes:
    """Average each square of four cells."""
    rows = cells[::2] + cells[1::2]
    return (rows[:, ::2] + rows[:, 1::2]) / 4


def doubled(cells: Planes) -> Planes:
    return resampled(cells, (2 * len(cells), 2 * cells.shape[1]))
