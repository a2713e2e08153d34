"""Tell a layer's marks apart as strokes: what hangs together in one color."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.imaging.filters import dilate
from huecli.core.imaging.masks import components, drawn

OTHER_COLOR = 30.0  # levels by which a channel must differ for two touching marks to be two


class Stroke(NamedTuple):
    """A stroke at the working size."""

    pixels: Indices  # their rows and their columns
    rgb: Planes


def _by_number(numbers: Indices, pixels: Indices) -> list[Indices]:
    order = np.argsort(numbers, kind="stable")
    return np.split(pixels[:, order], np.flatnonzero(np.diff(numbers[order])) + 1, axis=1)


def pieces(pixels: Indices) -> list[Indices]:
    """Split pixels into the parts that hang together, or nearly."""
    plane, places = drawn(pixels)
    return _by_number(components(dilate(plane, 1))[*places], pixels)


def _is_meant(pixels: Indices, rgb: Planes) -> bool:
    """Tell a stroke from the fringe that JPEG or smoothing gave another: it is broad or flat."""
    is_flat = np.abs(rgb[:, *pixels] - rgb[:, *pixels[:, [pixels.shape[1] // 2]]]).max(axis=0) < 1
    return bool(is_flat.sum() > 3 + len(is_flat) / 2 or not dilate(~drawn(pixels)[0], 1).all())


def _colors_apart(pixels: Indices, rgb: Planes) -> Iterator[Indices]:
    """Yield the strokes in one piece, those of its commonest color first."""
    is_first = True
    while pixels.size:
        colors = rgb[:, *pixels]
        bins = np.ravel_multi_index(tuple((colors // 16).astype(int).clip(0, 15)), (16,) * 3)
        commonest = colors[:, bins == np.bincount(bins).argmax()].mean(axis=1, keepdims=True)
        alike = np.abs(colors - commonest).max(axis=0) <= OTHER_COLOR
        if is_first and alike.all():
            yield pixels
            return
        parts = pieces(pixels[:, alike])
        meant = [part for part in parts if _is_meant(part, rgb)]
        yield from meant or [pixels[:, alike]] * is_first
        pixels, is_first = pixels[:, ~alike], False


def strokes_of(rgb: Planes, trust: Planes) -> Iterator[Stroke]:
    """Yield the strokes among some marks, as `gather` gives them."""
    for piece in pieces(np.stack(np.nonzero(trust))) if trust.any() else ():
        for pixels in _colors_apart(piece, rgb):
            firm = pixels[:, trust[*pixels] >= trust[*pixels].max() / 2]
            yield Stroke(firm, np.sort(rgb[:, *firm])[:, firm.shape[1] // 2])
