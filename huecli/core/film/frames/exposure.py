"""Tell flicker and fades, which move all of a frame's luminances, from a change of subject.

A frame's *levels* are a few percentiles of its luminance. Where they changed by different factors
since a key, only the least of those changes is put down to exposure.
"""

import numpy as np

from huecli.core.color.shading import shade
from huecli.core.film.frames.motion import WINDOW
from huecli.core.film.frames.opencv import box
from huecli.core.imaging.arrays import Planes

SHARES = np.array([0.02, 0.25, 0.5, 0.9, 0.995])  # of a frame that is darker than each level
MOST_GAIN = 8.0  # more follows motion deeper into a fade, and into its grain
BLANK = 24.0  # levels this near to black or white are the grain of an empty frame
DARK_START = 0.7  # the share of the key's light below which color fades; more lets flicker show
WHITE_START = 0.25  # the same for the distance from white; more pales a turn to the sky


def levels_of(gray: Planes) -> Planes:
    """Return a frame's levels, darkest first."""
    ordered = np.sort(gray[::3, ::3], axis=None)
    return ordered[(SHARES * len(ordered)).astype(int)]


def gain_for(levels: Planes, keyed: Planes) -> float:
    """Return the factor that brings a frame to the exposure of a key with white highlights."""
    lit = keyed > BLANK
    if not lit.any():
        return 1.0
    factors = keyed[lit] / np.maximum(levels[lit], 1)
    least = np.clip(1, factors.min(), factors.max())
    return min(float(least * 255 / keyed[-1]), MOST_GAIN)


def _left(levels: Planes, keyed: Planes) -> float:
    """Return the greatest share that any level keeps of its height above blank."""
    lit = keyed > 2 * BLANK
    return float(((levels[lit] - BLANK) / (keyed[lit] - BLANK)).max()) if lit.any() else 1.0


def fading(levels: Planes, keyed: Planes) -> float:
    """Return how much of a key's color is left in a frame that fades to black or to white."""
    dark, white = _left(levels, keyed) / DARK_START, _left(255 - levels, 255 - keyed) / WHITE_START
    return max(min(dark, white, 1.0), 0.0)


def shading_of(gray: Planes) -> Planes:
    """Return the share of its tint that each place of a proxy shows."""
    return shade(box(gray, WINDOW))
