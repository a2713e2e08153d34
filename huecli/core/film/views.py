"""The reduced copies of a frame that the method works on, and their sizes."""

from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Planes, Shape
from huecli.core.film.planes import scaled
from huecli.core.resample import divided, shape_with, working_shape

COMPARED_MEGAPIXELS = 0.1  # more tells finer detail apart, and minds grain and blur more
MOTION_PIXELS = 26_000  # more follows thinner things, slowly
LEAST_SIDE = 32  # of the motion grid; the flow needs room for its patches
EVEN_LEVEL = 220.0  # the luminance that every frame's highlights are brought to
DARKEST_LEVEL = 24.0  # highlights below this are the grain of a black frame
EXTREMES = 2.0  # the percent of a frame that is darker than its shadows, or above its highlights


class Grids(NamedTuple):
    """Three sizes of a shot's frames, largest first."""

    color: Shape
    compared: Shape
    motion: Shape


class Exposure(NamedTuple):
    """The luminances that a frame spans, apart from specks."""

    shadows: float
    highlights: float

    @property
    def gain(self) -> float:
        """Return the factor that evens out flicker and fades."""
        return EVEN_LEVEL / max(self.highlights, DARKEST_LEVEL)


def grids_for(shape: Shape, megapixels: float) -> Grids:
    """Color is carried at half the keys' size, as video stores it, unless they are small."""
    half = divided(working_shape(shape, megapixels), 2)
    compared = working_shape(shape, COMPARED_MEGAPIXELS)
    color = half if half[0] * half[1] > 0.7 * compared[0] * compared[1] else compared
    compared = working_shape(color, COMPARED_MEGAPIXELS)
    motion = (
        compared if compared[0] * compared[1] < MOTION_PIXELS else shape_with(shape, MOTION_PIXELS)
    )
    return Grids(color, compared, tuple(max(LEAST_SIDE, side) for side in motion))


def evened(gray: Planes, grids: Grids) -> tuple[Planes, Exposure]:
    """Return a frame on the compared grid at the standard exposure, and the exposure it had."""
    small = scaled(gray, grids.compared)
    exposure = Exposure(*np.percentile(small[::3, ::3], (EXTREMES, 100 - EXTREMES)).tolist())
    return small * exposure.gain, exposure
