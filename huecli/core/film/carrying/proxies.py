"""*Proxies*: the reduced copies of a shot's frames that the method works on."""

from typing import NamedTuple

from huecli.core.film.frames.exposure import gain_for, levels_of
from huecli.core.film.frames.motion import LEAST_SIDE
from huecli.core.film.frames.opencv import scaled
from huecli.core.imaging.arrays import Planes, Shape
from huecli.core.imaging.resample import divided, working_shape

COMPARED_MEGAPIXELS = 0.1  # more tells finer detail apart, and minds grain and blur more
MOTION_MEGAPIXELS = 0.026  # more follows thinner things, slowly


class Proxy(NamedTuple):
    """A frame on the compared grid, without its flicker or fade."""

    gray: Planes
    gain: float  # by which it was brightened
    levels: Planes  # from before that


class ProxyMaker:
    """Knows the three grids of a shot, and the exposure that its frames are brought to.

    Color is carried at half the keys' size, as video stores it, but not below the compared size.
    """

    def __init__(self, shape: Shape, megapixels: float, key_gray: Planes) -> None:
        half = divided(working_shape(shape, megapixels), 2)
        is_ample = half[0] * half[1] > 0.7e6 * COMPARED_MEGAPIXELS
        self.color = half if is_ample else working_shape(shape, COMPARED_MEGAPIXELS)
        self.compared = working_shape(self.color, COMPARED_MEGAPIXELS)
        self.motion = tuple(max(LEAST_SIDE, n) for n in working_shape(shape, MOTION_MEGAPIXELS))
        self._keyed = levels_of(scaled(key_gray, self.compared))

    def make(self, gray: Planes) -> Proxy:
        """Reduce a frame of any size."""
        small = scaled(gray, self.compared)
        levels = levels_of(small)
        gain = gain_for(levels, self._keyed)
        return Proxy(small * gain, gain, levels)
