"""Marks as an RGBA layer, and that layer at the size a method works at."""

import numpy as np

from huecli.core.imaging.arrays import Pixels, Planes, Shape, as_integers, to_levels
from huecli.core.imaging.resample import sampled
from huecli.runtime.threads import each_strip


def gather(layer: Pixels, shape: Shape) -> tuple[Planes, Planes]:
    """Return the marks' R, G, B planes and their trust from 0 to 1, at this size.

    A mark thinner than a pixel of the result keeps its full color and trust.
    """
    if layer.shape[0] < shape[0] or layer.shape[1] < shape[1]:
        layer = sampled(layer, shape)
    height, width = layer.shape[:2]
    planes = np.zeros((4, *shape), np.float32)

    def fill(rows: slice) -> None:
        top, bottom = (-(-row * height // shape[0]) for row in (rows.start, rows.stop))
        y, x = np.divmod(np.flatnonzero(layer[top:bottom, :, 3] > 0), width)
        values = to_levels(layer[y + top, x].T)
        cell = ((y + top) * shape[0] // height - rows.start) * shape[1] + x * shape[1] // width
        total = np.bincount(cell, values[3])
        used = np.flatnonzero(total > 0)
        for plane, value in zip(planes, values, strict=True):
            plane[rows].ravel()[used] = np.bincount(cell, value * values[3])[used] / total[used]

    each_strip(fill, shape)
    planes[3] /= 255
    return planes[:3], planes[3]


def for_editing(layer: Pixels) -> Pixels:
    """Return the layer in integers, without the colors hidden where it is transparent."""
    layer = as_integers(layer)
    return layer * (layer[..., 3:] > 0)
