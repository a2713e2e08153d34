"""The parts that the trained heads are made of, on arrays of (height, width, channels)."""

from importlib.resources import files
from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.threads import each_strip, once


@once
def learned(file_name: str = "weights.npz") -> dict[str, Planes]:
    """Return shipped weights by name."""
    with files(__package__).joinpath(file_name).open("rb") as file:
        return {name: array.astype(np.float32) for name, array in np.load(file).items()}


class Layers(NamedTuple):
    """A head's weights. Each layer is one matrix, whose last row is its bias."""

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


def patches(cells: Planes, side: int) -> Planes:
    """Make one cell of each square of cells or pixels, with its values row by row."""
    height, width = len(cells) // side, cells.shape[1] // side
    return cells.reshape(height, side, width, -1).swapaxes(1, 2).reshape(height, width, -1)


def doubled(cells: Planes) -> Planes:
    """Enlarge bilinearly to twice the height and width."""
    for _ in range(2):
        most, result = 0.75 * cells, np.empty((2 * len(cells), *cells.shape[1:]), np.float32)
        rest = 0.25 * np.concatenate([cells[:1], cells, cells[-1:]])
        np.add(most, rest[:-2], out=result[::2])
        np.add(most, rest[2:], out=result[1::2])
        cells = result.swapaxes(0, 1)
    return cells
