"""Leave out the pixels of a layer that nobody can see.

Any mark colors a whole thing, so what resampling or a soft eraser leaves behind must not be one.
The limits are shares of other marks' alpha, so a layer that is faint all over still counts.
"""

import numpy as np

from huecli.core.imaging.arrays import Indices, Pixels, to_levels
from huecli.core.imaging.filters import dilate
from huecli.core.imaging.masks import components

LEAST_ALPHA = 2.5  # of 255; no mark is fainter
LEAST_SHARE = 0.035  # of the layer's highest alpha
RINGING = 0.12  # of the highest alpha nearby; Lanczos gives 0.06 by one stroke, 0.11 between two
BLOCKS_ACROSS = 40  # "nearby" is the neighboring blocks; fewer allows for a greater enlargement


def _block_maxima(plane: Pixels, side: int) -> Pixels:
    """Return the maximum of each square of `side` pixels."""
    rows = np.stack([plane[top : top + side].max(axis=0) for top in range(0, len(plane), side)])
    return np.maximum.reduceat(rows, np.arange(0, plane.shape[1], side), axis=1)


def _stray_pixel(faint: Indices, alpha: Pixels, side: int) -> tuple[int, int] | None:
    """Return the column and row of a faint pixel that is no fringe of a mark in `alpha`, if any."""
    faint_blocks = _block_maxima(faint, side)
    marked_blocks = _block_maxima(alpha, side) > 0
    groups = components(dilate(faint_blocks | marked_blocks, 1))
    strays = np.argwhere(faint_blocks & ~np.isin(groups, groups[marked_blocks]))
    if not len(strays):
        return None
    top, left = strays[0] * side
    row, column = np.argwhere(faint[top : top + side, left : left + side])[0]
    return int(left + column), int(top + row)


def visible_marks(layer: Pixels) -> tuple[Pixels, list[str]]:
    """Return an RGBA layer without its faint pixels, and a note if any lay apart from the marks.

    A layer that has none is returned as it is.
    """
    alpha = layer[..., 3]
    side = max(4, max(alpha.shape) // BLOCKS_ACROSS)
    peaks = to_levels(_block_maxima(alpha, side))
    limits = np.maximum(RINGING * dilate(peaks, 1), max(LEAST_ALPHA, LEAST_SHARE * peaks.max()))
    faint = np.zeros(alpha.shape, bool)
    for block_row in np.flatnonzero(peaks.any(axis=1)):
        rows = slice(block_row * side, (block_row + 1) * side)
        limit = limits[block_row].repeat(side)[: alpha.shape[1]]
        faint[rows] = (alpha[rows] > 0) & (to_levels(alpha[rows]) < limit)
    if not faint.any():
        return layer, []
    layer = layer.copy()
    layer[faint] = 0
    stray = _stray_pixel(faint, layer[..., 3], side)
    if stray is None:
        return layer, []
    return layer, [f"marks too faint to see were left out, such as at {stray[0]},{stray[1]}"]
