"""Run the trained head on the backbone's features. training/model.py is the same in PyTorch.

Arrays are (height, width, channels). Each layer is one matrix, whose last row is its bias.
"""

from functools import cache
from importlib.resources import files

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.model.layout import CELL, TAPS
from huecli.core.network.efficientnet import activations
from huecli.core.threads import each_strip, single_threaded_blas

STRIP_CELLS = 1024  # few enough for the processor's cache


@cache
def learned() -> dict[str, Planes]:
    """Return the shipped weights by name."""
    with files(__package__).joinpath("weights.npz").open("rb") as file:
        return {name: array.astype(np.float32) for name, array in np.load(file).items()}


def _layer(name: str, cells: Planes) -> Planes:
    weights, shape = learned()[name], cells.shape[:2]
    if len(weights) - 1 > cells.shape[2]:  # it reads each cell's eight neighbors too
        padded = np.pad(cells, [(1, 1), (1, 1), (0, 0)])
        cells = np.lib.stride_tricks.sliding_window_view(padded, (3, 3), (0, 1))
        cells = np.moveaxis(cells, 2, 4)
    result = np.empty((*shape, weights.shape[1]), np.float32)

    def fill(rows: slice) -> None:
        products = cells[rows].reshape(-1, len(weights) - 1) @ weights[:-1]
        np.add(products.reshape(result[rows].shape), weights[-1], out=result[rows])

    each_strip(fill, shape, STRIP_CELLS)
    return result


def _residual(name: str, cells: Planes) -> Planes:
    seen = _layer(f"{name}.look", np.maximum(cells, 0))
    return cells + _layer(f"{name}.mix", np.maximum(seen, 0))


def _doubled(cells: Planes) -> Planes:
    """Enlarge bilinearly to twice the height and width."""
    for _ in range(2):
        most, result = 0.75 * cells, np.empty((2 * len(cells), *cells.shape[1:]), np.float32)
        rest = 0.25 * np.concatenate([cells[:1], cells, cells[-1:]])
        np.add(most, rest[:-2], out=result[::2])
        np.add(most, rest[2:], out=result[1::2])
        cells = result.swapaxes(0, 1)
    return cells


@single_threaded_blas()
def outputs_for(gray: Planes) -> Planes:
    """Return the channels that OUTPUTS names, for a luminance plane with sides divisible by 32."""
    blocks = iter(activations(gray, sum(TAPS, ())))
    at4, at8, at16, at32 = (np.dstack([next(blocks) for _ in taps]) for taps in TAPS)
    cells = _layer("in32", at32) + _layer("scene", at32.mean(axis=(0, 1), keepdims=True))
    cells = _residual("second32", _residual("first32", cells))
    height = np.linspace(-8, 8, len(at16), dtype=np.float32)[:, None]
    at16 = np.dstack([at16, np.broadcast_to(height, at16.shape[:2])])
    cells = _residual("only16", _doubled(_layer("up16", cells)) + _layer("in16", at16))
    coarse = _residual("only8", _doubled(_layer("up8", cells)) + _layer("in8", at8))
    tones = gray.reshape(len(at4), CELL, -1, CELL).swapaxes(1, 2).reshape(*at4.shape[:2], -1)
    at4 = np.dstack([at4, (tones - 127) / 16])
    cells = _residual("only4", _doubled(_layer("up4", coarse)) + _layer("in4", at4))
    return _layer("out4", np.maximum(cells, 0)) + _doubled(_layer("out8", coarse))
