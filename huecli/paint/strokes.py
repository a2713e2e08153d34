"""Strokes as the page sends them, and the pixels that they cover."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from huecli.core.arrays import Indices, Planes, Shape

LEAST_RADIUS = 0.71  # a disk this large holds some pixel's center wherever it lies
SCALLOP = 0.05  # pixels by which a stroke's edge may sag between the disks that make it
FARTHEST = 1e6  # no size or coordinate is larger
MOST_RUNS = 2e7  # of pixels in one stroke, before they are merged; bounds the memory for it


class Stroke(NamedTuple):
    """A round brush's path, in pixels of the upright picture; the first one spans 0 to 1."""

    color: tuple[int, ...] | None  # sRGB from 0 to 255, or None for the eraser
    size: float  # the brush's diameter
    points: tuple[tuple[float, float], ...]  # across and down

    @classmethod
    def parse(cls, sent: Any) -> "Stroke":
        """Check a stroke from the page; raise ValueError, TypeError or KeyError if it is none."""
        color, size = sent["color"], float(sent["size"])
        points = tuple((float(x), float(y)) for x, y in sent["points"])
        if color is not None and not re.fullmatch("#[0-9a-f]{6}", color):
            raise ValueError("a color is written #rrggbb")
        if not (0 < size < FARTHEST and points and all(math.hypot(*p) < FARTHEST for p in points)):
            raise ValueError("a stroke needs a size and points")
        return cls(color and tuple(bytes.fromhex(color[1:])), size, points)

    def rows(self, scale: float) -> range:
        """Return rows that hold the stroke on a layer `scale` times the picture's height."""
        downs, reach = [y * scale for _, y in self.points], self.size * scale / 2 + 2
        return range(int(min(downs) - reach), int(max(downs) + reach))


def _centers(points: Planes, spacing: float) -> Planes:
    """Return the points of a path, and more between them at this spacing."""
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    if along[-1] / spacing > MOST_RUNS:
        raise MemoryError
    places = np.concatenate([along, np.arange(0, along[-1], spacing)])
    return np.stack([np.interp(places, along, axis) for axis in points.T])


def covered(stroke: Stroke, picture: Shape, layer: Shape, rows: range) -> Indices:
    """Return the flat indices of a layer's pixels, within these rows, whose centers it covers.

    The stroke is a chain of disks, and each disk a run of pixels on each of its rows. Merging the
    runs costs as much as the stroke is large, however large the layer is.
    """
    width, scale = layer[1], np.divide(layer[:2], picture[:2])[::-1]
    radius = max(LEAST_RADIUS, stroke.size / 2 * scale.min())
    x, y = _centers(np.array(stroke.points) * scale - 0.5, (8 * SCALLOP * radius) ** 0.5)[..., None]
    if len(x) * radius > MOST_RUNS / 2:
        raise MemoryError
    row = np.ceil(y - radius) + np.arange(int(2 * radius) + 1)
    squares = radius**2 - np.square(row - y)
    half = np.sqrt(squares.clip(0))
    left, right = np.ceil(x - half).clip(0, width), (np.floor(x + half) + 1).clip(0, width)
    used = (squares >= 0) & (left < right) & (row >= rows.start) & (row < rows.stop)
    starts, stops = ((row * width + side)[used].astype(np.intp) for side in (left, right))
    order = np.argsort(starts)
    starts, stops = starts[order], np.maximum.accumulate(stops[order])
    starts[1:] = np.maximum(starts[1:], stops[:-1])
    lengths = stops - starts
    return np.repeat(stops - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
