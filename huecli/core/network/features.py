"""Describe what each place of a picture shows, so that near descriptions mean like things."""

from collections.abc import Mapping

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.network.efficientnet import HALVING_BLOCKS, activations
from huecli.core.resample import divided, resize

CELL = 8  # pixels along the side of a described place
CENTERING = 0.5  # the share of the picture's mean that is taken off; more stresses what stands out

TEXTURES_AND_PARTS = {2: 1.0, 4: 1.0, 7: 1.0, 10: 1.0}
"""The weight of each block's output. Early blocks see texture, and late ones see objects."""


def _doubled(cells: Planes) -> Planes:
    """Put the mean of each two rows between them."""
    result = np.repeat(cells, 2, axis=0)
    result[1:-1:2] = (cells[:-1] + cells[1:]) / 2
    return result


def _halved(cells: Planes) -> Planes:
    """Keep every second row, averaged with its neighbors."""
    wide = np.concatenate([cells[:1], cells, cells[-1:]])
    return wide[1:-1:2] / 2 + (wide[:-2:2] + wide[2::2]) / 4


def describe(gray: Planes, blocks: Mapping[int, float] = TEXTURES_AND_PARTS) -> Planes:
    """Return an array (height / 8, width / 8, depth) for a luminance plane of up to about 1 MP.

    Its cells tile the picture evenly. Each block adds a vector as long as its weight.
    """
    height, width = divided(gray.shape, CELL)
    # Without its first rows and columns, the network's cells lie on the middles of the tiles.
    shifted = resize(gray, (CELL * height, CELL * width))[CELL // 2 :, CELL // 2 :]
    parts = []
    for index, cells in zip(blocks, activations(shifted, tuple(blocks)), strict=True):
        stride = 2 << sum(halving <= index for halving in HALVING_BLOCKS)
        while stride != CELL:
            change, stride = (_halved, stride * 2) if stride < CELL else (_doubled, stride // 2)
            cells = change(change(cells).swapaxes(0, 1)).swapaxes(0, 1)
        cells = cells[:height, :width]
        cells = cells - CENTERING * cells.mean(axis=(0, 1))
        lengths = np.sqrt(np.einsum("yxk,yxk->yx", cells, cells))[..., None]
        parts.append(cells * (blocks[index] / (lengths + 1e-6)))
    return np.concatenate(parts, axis=2)
