"""Small copies of frames that grain, dust and exposure hardly change, and how unlike two are."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import cv2
import numpy as np

from huecli.core.film.frames.motion import LEAST_SIDE, find_flow
from huecli.core.film.frames.opencv import blur, moved, sample
from huecli.core.imaging.arrays import Pixels, Planes, Shape, full_scale
from huecli.core.imaging.resample import shape_with
from huecli.runtime.threads import single_threaded_blas

SKETCH_PIXELS = 8000  # more sees finer things, but also more grain, and is slower
BLANK = 10.0  # levels between dark and light below which a frame is blank; more hides dim scenes
SPREAD = 45  # the deviation of a sketch's tones
FAINT = 2.7  # a sketch's detail that counts half; more heeds strong edges alone
LOOK = 16, 16  # the size at which every frame is remembered; more tells more frames apart
MARGIN = 0.06  # the share of each side that is ignored, as the gate's edge is in every shot

ReadFrames = Callable[[int, int], Iterator[Pixels]]
"""Yields the stored luminance planes of a film, from one frame through another."""


class Sketch(NamedTuple):
    """A frame at a few thousand pixels."""

    tones: Pixels  # see `evened`
    contrast: float  # levels from its darkest to its lightest hundredth
    mean: float  # of its levels
    deviation: float

    @property
    def is_blank(self) -> bool:
        """Whether it shows nothing, as in the middle of a fade."""
        return self.contrast < BLANK


def shrunk(gray: Pixels, shape: Shape) -> Planes:
    """Return a stored luminance plane as levels, averaged down to this size."""
    while gray.shape[0] >= 2 * shape[0] and gray.shape[1] >= 2 * shape[1]:
        even = gray[: gray.shape[0] // 2 * 2, : gray.shape[1] // 2 * 2]
        gray = cv2.resize(even, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)  # a fast path
    levels = gray.astype(np.float32) * np.float32(255 / full_scale(gray))
    return cv2.resize(levels, (shape[1], shape[0]), interpolation=cv2.INTER_AREA)


def inner(plane: Planes) -> Planes:
    """Return a plane without its margin."""
    down, across = (int(MARGIN * side) for side in plane.shape)
    return plane[down : plane.shape[0] - down, across : plane.shape[1] - across]


def evened(levels: Planes) -> Pixels:
    """Return a plane in 8 bits, at the same brightness and contrast whatever its exposure."""
    tones = 128 + (levels - levels.mean()) * (SPREAD / (levels.std() + 0.5))
    return tones.clip(0, 255).astype(np.uint8)


def sketch_of(gray: Pixels) -> Sketch:
    shape = [min(max(side, LEAST_SIDE), 256) for side in shape_with(gray.shape, SKETCH_PIXELS)]
    levels = shrunk(inner(gray), tuple(shape))
    ranked = np.sort(levels, axis=None)
    contrast = float(ranked[-1 - len(ranked) // 100] - ranked[len(ranked) // 100])
    return Sketch(evened(levels), contrast, float(levels.mean()), float(levels.std()))


def look_of(plane: Planes) -> Planes:
    """Return the broad layout of a plane that has no margin, as one row of values."""
    return cv2.resize(plane, LOOK, interpolation=cv2.INTER_AREA).ravel()


def likeness(looks: Planes, others: Planes) -> Planes:
    """Return each look's correlation with the most alike of the others."""

    def standardized(rows: Planes) -> Planes:
        rows = rows - rows.mean(axis=1, keepdims=True, dtype=np.float32)
        return rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1)

    wanted, parts = standardized(others).T, np.array_split(looks, 1 + len(looks) // 1024)
    with single_threaded_blas():
        return np.concatenate([(standardized(part) @ wanted).max(axis=1) for part in parts])


def detail(plane: Planes, faint: float = FAINT) -> Planes:
    """Return a plane's fine structure, at about the same strength wherever it exceeds `faint`."""
    plane = plane.astype(np.float32)
    band = blur(plane, 0.7) - blur(plane, 2)
    return band / np.sqrt(blur(band * band, 2) + np.float32(faint**2))


def unlikeness(old: Sketch, new: Sketch) -> float:
    """Return the share of detail that motion leaves unexplained: about 0.9 for unrelated frames."""
    found = sample(old.tones, moved(find_flow(new.tones, old.tones, finest=1)))
    before, after = detail(found), detail(new.tones)
    energy = np.square(before).sum() + np.square(after).sum()
    return float(np.square(before - after).sum() / (energy + 0.01 * after.size))
