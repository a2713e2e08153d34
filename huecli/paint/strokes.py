"""Strokes as the page sends them, and the pixels that they cover."""

import math
import re
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Indices, Planes, Shape
from huecli.core.imaging.filters import smoothstep

LEAST_RADIUS = 0.71  # a disk this large holds some pixel's center wherever it lies
SCALLOP = 0.05  # pixels by which a stroke's edge may sag between the disks that make it
FARTHEST = 1e6  # no size or coordinate is larger
MOST_RUNS = 2e7  # of pixels in one stroke, before they are merged; bounds the memory for it
CORE = 0.3  # the share of a soft brush's radius that has its whole opacity, as in page/trace.js
TOOLS = "hard", "soft", "repaint", "repaint all"


class Stroke(NamedTuple):
    """A round brush's path, in pixels of the upright picture; the first one spans 0 to 1."""

    color: tuple[int, ...] | None  # sRGB from 0 to 255, or None for the eraser
    size: float  # the brush's diameter
    points: tuple[tuple[float, float], ...]  # across and down
    tool: str = "hard"  # the repainting ones take the marks that the points lie on
    opacity: float = 1.0  # of the soft brush

    @classmethod
    def parse(cls, sent: Any) -> "Stroke":
        """Check a stroke from the page; raise ValueError, TypeError or KeyError if it is none."""
        color, size = sent["color"], float(sent["size"])
        points = tuple((float(x), float(y)) for x, y in sent["points"])
        tool, opacity = sent.get("tool", "hard"), float(sent.get("opacity", 1))
        if color is not None and not re.fullmatch("#[0-9a-f]{6}", color):
            raise ValueError("a color is written #rrggbb")
        if not (0 < size < FARTHEST and points and all(math.hypot(*p) < FARTHEST for p in points)):
            raise ValueError("a stroke needs a size and points")
        if tool not in TOOLS or not 0 < opacity <= 1 or (color is None and tool != "hard"):
            raise ValueError("there is no such tool")
        return cls(color and tuple(bytes.fromhex(color[1:])), size, points, tool, opacity)

    @property
    def radius(self) -> float:
        return max(LEAST_RADIUS, self.size / 2)


def _along(points: Planes) -> Planes:
    """Return the length of a path up to each of its points."""
    return np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])


def _centers(points: Planes, spacing: float) -> Planes:
    """Return the points of a path, and more between them at this spacing."""
    along = _along(points)
    if along[-1] / spacing > MOST_RUNS:
        raise MemoryError
    places = np.concatenate([along, np.arange(0, along[-1], spacing)])
    return np.stack([np.interp(places, along, axis) for axis in points.T])


def covered(stroke: Stroke, shape: Shape) -> Indices:
    """Return the flat indices, in ascending order, of the pixels whose centers a stroke covers.

    The stroke is a chain of disks, and each disk a run of pixels on each of its rows. Merging the
    runs costs as much as the stroke is large, however large the layer is.
    """
    (height, width), radius = shape, stroke.radius
    x, y = _centers(np.array(stroke.points) - 0.5, (8 * SCALLOP * radius) ** 0.5)[..., None]
    if len(x) * radius > MOST_RUNS / 2:
        raise MemoryError
    row = np.ceil(y - radius) + np.arange(int(2 * radius) + 1)
    squares = radius**2 - np.square(row - y)
    half = np.sqrt(squares.clip(0))
    left, right = np.ceil(x - half).clip(0, width), (np.floor(x + half) + 1).clip(0, width)
    used = (squares >= 0) & (left < right) & (row >= 0) & (row < height)
    starts, stops = ((row * width + side)[used].astype(np.intp) for side in (left, right))
    order = np.argsort(starts)
    starts, stops = starts[order], np.maximum.accumulate(stops[order])
    starts[1:] = np.maximum(starts[1:], stops[:-1])
    lengths = stops - starts
    return np.repeat(stops - np.cumsum(lengths), lengths) + np.arange(lengths.sum())


def softness(stroke: Stroke, shape: Shape, where: Indices) -> Planes:
    """Return a soft stroke's opacity on the pixels that it covers.

    It depends on the distance to the path alone, so a stroke does not build up on itself.
    """
    points, radius = np.array(stroke.points) - 0.5, stroke.radius
    corners = np.unique(_along(points) // (CORE * radius), return_index=True)[1]
    nearness = np.zeros(shape, np.float32)  # only the pages that are touched take memory
    for start, end in pairwise(points[[*corners, -1]]):
        low = (np.minimum(start, end) - radius).clip(0, shape[::-1]).astype(int)
        high = (np.maximum(start, end) + radius + 1).clip(0, shape[::-1]).astype(int)
        x, y = ((np.arange(low[n], high[n]) - start[n]).astype(np.float32) for n in (0, 1))
        across, down = (end - start).tolist()
        share = ((x * across + y[:, None] * down) / (across**2 + down**2 + 1e-9)).clip(0, 1)
        distance = np.hypot(x - share * across, y[:, None] - share * down)
        window = nearness[low[1] : high[1], low[0] : high[0]]
        np.maximum(window, 1 - distance / max(radius, 1), out=window)
    return stroke.opacity * smoothstep(nearness.ravel()[where], 0, 1 - CORE)
