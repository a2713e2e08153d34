"""Give every frame its color: from the stations on either side, dimmed in fades, at full size."""

from itertools import accumulate

import cv2
import numpy as np

from huecli.core import projection
from huecli.core.arrays import Pixels, Planes, from_levels
from huecli.core.color import REC601, from_chroma
from huecli.core.film import motion
from huecli.core.film.follow import Belief, fetch, mix
from huecli.core.film.planes import box
from huecli.core.film.views import DARKEST_LEVEL, Exposure

FIT_FLOOR = 0.3  # added to both stations' misfits; more blends by time alone, which is steadier
FIT_POWER = 2.0  # more takes a pixel's color from the one station that shows it
FADE_START = 0.8  # the share of the key's highlights below which color fades; more shows flicker
BLANK_WHITE = 245.0  # shadows above this are the grain of a white frame
WHITE_START = 0.25  # as FADE_START, for the shadows' distance from white; more pales bright scenes

_TO_RGB = from_chroma(np.eye(3)[1:], np.eye(3)[0])


def flows_to_stations(steps: Planes) -> list[tuple[Planes, Planes]]:
    """Return, for each frame inside a leg, its flows to the station before and the one after."""

    def extend(rest: Planes, step: Planes) -> Planes:
        return motion.chain(step, rest)

    back = accumulate(steps[:-1], extend)
    ahead = list(accumulate(map(motion.reverse, steps[:0:-1]), extend))
    return list(zip(back, ahead[::-1], strict=True))


def between(
    gray: Planes, before: Belief, after: Belief, flows: tuple[Planes, Planes], progress: float
) -> Planes:
    """Blend two stations' chroma along the motion, by time and by which of them shows a place."""
    old, old_misfit, _ = fetch(before, gray, flows[0], False)
    new, new_misfit, _ = fetch(after, gray, flows[1], False)
    odds = ((box(old_misfit, 3) + FIT_FLOOR) / (box(new_misfit, 3) + FIT_FLOOR)) ** FIT_POWER
    odds *= progress / (1 - progress)
    return mix(old, new, odds / (1 + odds))


def fading(own: Exposure, keyed: Exposure) -> float:
    """Return how much of the keys' color is left in a frame that fades to black or to white."""
    dark = (own.highlights - DARKEST_LEVEL) / FADE_START, keyed.highlights - DARKEST_LEVEL
    light = (BLANK_WHITE - own.shadows) / WHITE_START, BLANK_WHITE - keyed.shadows
    return min([1.0] + [max(left, 0) / whole for left, whole in (dark, light) if whole > 0])


def rendered(gray: Planes, chroma: Planes, method: str, depth: int) -> Pixels:
    """Return RGB pixels of this luminance. Only colors outside the cube need the projection."""
    size = gray.shape[::-1]
    planes = [cv2.resize(plane, size, interpolation=cv2.INTER_CUBIC) for plane in chroma]
    rgb = cv2.transform(cv2.merge([gray, *planes]), _TO_RGB)
    beyond = np.flatnonzero(cv2.inRange(rgb, np.zeros(3), np.full(3, 255.0)) == 0)
    colors = rgb.reshape(-1, 3)
    project = projection.BY_NAME[method]
    colors[beyond] = project(colors[beyond].T.copy(), gray.ravel()[beyond], REC601).T
    return cv2.convertScaleAbs(rgb) if depth == 8 else from_levels(rgb, depth)
