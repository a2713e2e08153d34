"""The parts that the trained networks are made of, on arrays of (height, width, channels)."""

import zlib
from importlib.resources import files
from typing import NamedTuple
from zipfile import BadZipFile

import numpy as np

from huecli.core.imaging.arrays import Planes, Shape
from huecli.errors import FileError
from huecli.runtime.threads import each_strip, once


@once
def learned(network: str = "head") -> dict[str, Planes]:
    """Return a shipped network's weights by name."""
    path = files(__package__) / "weights" / f"{network}.npz"
    try:
        with path.open("rb") as file:
            return {name: array.astype(np.float32) for name, array in np.load(file).items()}
    except (OSError, ValueError, EOFError, BadZipFile, zlib.error):
        raise FileError(
            path, "these weights are missing or damaged; install huecli again"
        ) from None


class Layers(NamedTuple):
    """A network's weights. Each layer is one matrix, whose last row is its bias."""

    weights: dict[str, Planes]

    def layer(self, name: str, cells: Planes) -> Planes:
        """Apply a convolution."""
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
        """Add what the cells' neighbors tell."""
        seen = self.layer(f"{name}.look", np.maximum(cells, 0))
        return cells + self.layer(f"{name}.mix", np.maximum(seen, 0))


def softmax(logits: Planes) -> Planes:
    """Turn logits into chances along their last axis, in place."""
    logits -= logits.max(axis=-1, keepdims=True)
    np.exp(np.maximum(logits, -30, out=logits), out=logits)  # denormal numbers are slow
    return np.divide(logits, logits.sum(axis=-1, keepdims=True), out=logits)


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


def halved(cells: Planes) -> Planes:
    """Average each square of four cells."""
    rows = cells[::2] + cells[1::2]
    return (rows[:, ::2] + rows[:, 1::2]) / 4


def doubled(cells: Planes) -> Planes:
    """Enlarge bilinearly to twice the height and width."""
    for _ in range(2):
        most, result = 0.75 * cells, np.empty((2 * len(cells), *cells.shape[1:]), np.float32)
        rest = 0.25 * np.concatenate([cells[:1], cells, cells[-1:]])
        np.add(most, rest[:-2], out=result[::2])
        np.add(most, rest[2:], out=result[1::2])
        cells = result.swapaxes(0, 1)
    return cells
