"""Estimate where one picture lies in another of the same scene, from their luminance planes.

The other may have any size, a margin or a little cropped off, and other tones, sharpness or paint.
Only scale and shift are found, not rotation. Both planes are reduced to their detail, which tone
curves hardly change. Cross-correlation at many scales finds the place roughly, and robust
Gauss-Newton steps on ever larger copies bring it to a small fraction of a pixel.
"""

from math import ceil, floor
from typing import NamedTuple

import numpy as np
from PIL import Image

from huecli.core.imaging.arrays import Planes, Shape
from huecli.core.imaging.filters import blur
from huecli.core.imaging.resample import BICUBIC, resize, shape_with

SEARCH_PIXELS = 3000  # the size searched at; more tells repeating patterns apart, and is slower
FINEST_PIXELS = 200_000  # the size of the last steps; more is more exact, and slower
SMALLEST_SIDE = 8  # pixels below which a plane has too little in it to be placed
# The picture's size in the other, where 1 just fits inside it. Closer steps miss less.
SIZES = np.geomspace(0.25, 1.5, 46).tolist()
GOOD_FIT = 0.8  # a fit that the whole frame needs to spare the search; more searches more often
GRAIN = 3.0  # levels of detail that count half; more listens to strong edges alone
OUTLIER = 0.15  # squared difference in detail that quarters a place's weight; more heeds paint more
MOST_STEPS, SETTLED = 8, 0.05  # steps at one size, which end at a move of so many pixels


class Box(NamedTuple):
    """A rectangle in a plane's pixels, counted from its top left corner. It may reach outside."""

    top: float
    left: float
    bottom: float
    right: float

    @classmethod
    def around(cls, shape: Shape) -> "Box":
        """Return the whole frame of a plane of this (height, width)."""
        return cls(0, 0, shape[0], shape[1])

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def width(self) -> float:
        return self.right - self.left

    def within(self, frame: "Box", shape: Shape) -> "Box":
        """Return this box in the pixels of a plane of `shape` that fills `frame`."""
        down, across = shape[0] / frame.height, shape[1] / frame.width
        top, left = (self.top - frame.top) * down, (self.left - frame.left) * across
        return Box(top, left, top + self.height * down, left + self.width * across)


class Registration(NamedTuple):
    """Where a picture's frame lies in another plane, and how well the two agree there.

    `fit` is the correlation of their detail where they overlap: above 0.8 for copies of one
    picture, even with strokes on them, and below 0.3 for unrelated pictures or a blank.
    """

    box: Box
    fit: float


def cut(planes: Planes, box: Box, shape: Shape) -> Planes:
    """Resample what lies in the box to `shape`, repeating the border where it reaches outside."""
    if planes.ndim == 3:
        return np.stack([cut(plane, box, shape) for plane in planes])
    above, before = max(0, -floor(box.top)), max(0, -floor(box.left))
    below, after = max(0, ceil(box.bottom) - len(planes)), max(0, ceil(box.right) - planes.shape[1])
    wide = np.pad(planes.astype(np.float32, copy=False), [(above, below), (before, after)], "edge")
    corners = box.left + before, box.top + above, box.right + before, box.bottom + above
    return np.array(Image.fromarray(wide).resize((shape[1], shape[0]), BICUBIC, corners))


def covered(other: Shape, box: Box, shape: Shape) -> Planes:
    """Tell which pixels of such a cut have their centers inside a plane of the shape `other`."""
    seen = Box.around(other).within(box, shape)
    y, x = np.arange(shape[0])[:, None] + 0.5, np.arange(shape[1]) + 0.5
    return (y > seen.top) & (y < seen.bottom) & (x > seen.left) & (x < seen.right)


def _detail(plane: Planes) -> Planes:
    """Return the plane's fine structure, at about the same contrast everywhere."""
    band = blur(plane, 0.8) - blur(plane, 2)
    return band / np.sqrt(blur(band * band, 2) + np.float32(GRAIN**2 / 4))


def _search(picture: Planes, other: Planes) -> Box:
    """Return the likeliest place, in the picture's own proportions, by cross-correlation."""
    shape = shape_with(picture.shape, SEARCH_PIXELS)
    pattern = _detail(resize(picture, shape))
    fitting = min(other.shape[0] / picture.shape[0], other.shape[1] / picture.shape[1])
    small = resize(other, shape_with(other.shape, min(other.size, FINEST_PIXELS)))
    found = [(-np.inf, Box.around(other.shape))]
    for size in SIZES:
        pixels = SEARCH_PIXELS * other.size / (picture.size * (size * fitting) ** 2)
        if pixels > FINEST_PIXELS:
            continue
        field = _detail(resize(small, shape_with(other.shape, pixels)))
        room = [16 * ceil((n + m / 2) / 16) for n, m in zip(field.shape, shape, strict=True)]
        spectrum = np.fft.rfft2(field, room) * np.fft.rfft2(pattern, room).conj()
        scores = np.roll(np.fft.irfft2(spectrum, room), (shape[0] // 2, shape[1] // 2), (0, 1))
        y, x = divmod(int(scores.argmax()), room[1])
        top, left = y - shape[0] // 2, x - shape[1] // 2
        box = Box(top, left, top + shape[0], left + shape[1])
        found.append((float(scores.max()), box.within(Box.around(field.shape), other.shape)))
    return max(found)[1]


def _step(wanted: Planes, seen: Planes, shown: Planes) -> Box:
    """Return the box in `seen` that looks most like `wanted`, to first order."""
    height, width = wanted.shape
    error = wanted - seen
    weight = shown / np.square(1 + blur(error * error, 1.5) / OUTLIER)
    down, across = np.gradient((wanted + seen) / 2)
    y = np.linspace(0, 1, height, dtype=np.float32)[:, None]
    x = np.linspace(0, 1, width, dtype=np.float32)
    slopes = np.stack([down * (1 - y), across * (1 - x), down * y, across * x])  # one for each edge
    weighted = slopes * weight
    normal = np.einsum("iyx,jyx->ij", weighted, slopes) + 0.1 * np.eye(4)
    moves = np.linalg.solve(normal, np.einsum("iyx,yx->i", weighted, error)).clip(-1.5, 1.5)
    return Box(*(moves + Box.around(wanted.shape)).tolist())


def _refine(picture: Planes, other: Planes, box: Box, pixels: float) -> Registration:
    """Move the box's edges until the details agree, working at about this many pixels."""
    shape = shape_with(picture.shape, min(pixels, picture.size, box.height * box.width))
    if min(shape) < SMALLEST_SIDE:
        return Registration(box, 0)
    wanted = _detail(cut(picture, Box.around(picture.shape), shape))
    for _ in range(MOST_STEPS):
        seen, shown = _detail(cut(other, box, shape)), covered(other.shape, box, shape)
        moved = _step(wanted, seen, shown)
        box = moved.within(Box.around(other.shape).within(box, shape), other.shape)
        if np.abs(np.subtract(moved, Box.around(shape))).max() < SETTLED:
            break
    wanted, seen = wanted[shown], seen[shown]
    energy = float(np.square(wanted).sum()) * float(np.square(seen).sum())
    return Registration(box, float((wanted * seen).sum()) / (energy**0.5 + 1))


def register(picture: Planes, other: Planes) -> Registration:
    """Find the picture in the other plane.

    `cut(other, box, picture.shape)` then lies on the picture, unless the fit is poor.
    """
    if min(*picture.shape, *other.shape) < SMALLEST_SIDE:
        return Registration(Box.around(other.shape), 0)
    full = other.shape
    picture, other = (
        resize(plane, shape_with(plane.shape, min(plane.size, most * FINEST_PIXELS)))
        for plane, most in ((picture, 4), (other, 8))
    )

    def settle(box: Box, *sizes: float) -> Registration:
        for pixels in sizes:
            box, fit = _refine(picture, other, box, pixels)
        return Registration(box, fit)

    coarse = SEARCH_PIXELS, 4 * SEARCH_PIXELS
    tried = [settle(Box.around(other.shape), *coarse)]
    if tried[0].fit < GOOD_FIT:
        tried.append(settle(_search(picture, other), *coarse))
    box, fit = settle(max(tried, key=lambda each: each.fit).box, FINEST_PIXELS / 4, FINEST_PIXELS)
    box = box.within(Box.around(other.shape), full)
    whole = (round(edge) if abs(edge - round(edge)) < 3 * SETTLED else edge for edge in box)
    return Registration(Box(*whole), fit)
