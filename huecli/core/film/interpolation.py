"""Give a frame its color from the anchors on either side, and bring that to full size."""

import cv2
import numpy as np

from huecli.core.arrays import Planes
from huecli.core.color import from_chroma
from huecli.core.film.opencv import box
from huecli.core.film.propagation import Estimate, mix, warp
from huecli.core.render import Colored

SHOWN_FLOOR = 0.3  # added to both anchors' misfits; more blends by time alone, which is steadier
SHOWN_POWER = 2.0  # more takes a pixel's color from the one anchor that shows it
SHOWN_WINDOW = 3  # side of the area over which misfits are averaged for this

_TO_RGB = from_chroma(np.eye(3)[1:], np.eye(3)[0])


def between(
    gray: Planes, before: Estimate, after: Estimate, flows: tuple[Planes, Planes], progress: float
) -> Planes:
    """Blend two anchors' chroma along the motion, by time and by which of them shows a place."""
    old, new = warp(before, gray, flows[0]), warp(after, gray, flows[1])
    old_misfit, new_misfit = (
        box(warped.misfit, SHOWN_WINDOW) + SHOWN_FLOOR for warped in (old, new)
    )
    odds = (old_misfit / new_misfit) ** SHOWN_POWER * (progress / (1 - progress))
    return mix(old.chroma, new.chroma, odds / (1 + odds))


def enlarged(chroma: Planes, gray: Planes) -> Colored:
    """Return the colors of a frame whose chroma may have any size."""
    size = gray.shape[::-1]
    planes = [gray, *(cv2.resize(plane, size, interpolation=cv2.INTER_CUBIC) for plane in chroma)]

    def colors(rows: slice) -> Planes:
        pixels = cv2.transform(cv2.merge([plane[rows] for plane in planes]), _TO_RGB)
        rgb = np.empty((3, *pixels.shape[:2]), np.float32)
        cv2.split(pixels, [*rgb])
        return rgb

    return Colored(colors, gray, has_luminance=True)
