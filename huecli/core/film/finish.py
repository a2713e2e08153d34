"""Give a frame its color from the stations on either side, and bring that to full size."""

import cv2
import numpy as np

from huecli.core import projection
from huecli.core.arrays import Pixels, Planes, from_levels
from huecli.core.color import REC601, from_chroma
from huecli.core.film.follow import Belief, look, mix
from huecli.core.film.planes import box
from huecli.core.threads import strips

SHOWN_FLOOR = 0.3  # added to both stations' misfits; more blends by time alone, which is steadier
SHOWN_POWER = 2.0  # more takes a pixel's color from the one station that shows it
SHOWN_WINDOW = 3  # side of the area over which misfits are averaged for this

_TO_RGB = from_chroma(np.eye(3)[1:], np.eye(3)[0])
_BLACK, _WHITE = np.zeros(3), np.full(3, 255.0)


def between(
    gray: Planes, before: Belief, after: Belief, flows: tuple[Planes, Planes], progress: float
) -> Planes:
    """Blend two stations' chroma along the motion, by time and by which of them shows a place."""
    old, new = look(before, gray, flows[0]), look(after, gray, flows[1])
    old_misfit, new_misfit = (box(seen.misfit, SHOWN_WINDOW) + SHOWN_FLOOR for seen in (old, new))
    odds = (old_misfit / new_misfit) ** SHOWN_POWER * (progress / (1 - progress))
    return mix(old.chroma, new.chroma, odds / (1 + odds))


def rendered(gray: Planes, chroma: Planes, method: str, depth: int) -> Pixels:
    """Return RGB pixels of this luminance. Only colors outside the cube need the projection."""
    size, project = gray.shape[::-1], projection.BY_NAME[method]
    planes = [gray, *(cv2.resize(plane, size, interpolation=cv2.INTER_CUBIC) for plane in chroma)]
    result = np.empty((*gray.shape, 3), f"uint{depth}")
    for rows in strips(gray.shape):
        rgb = cv2.transform(cv2.merge([plane[rows] for plane in planes]), _TO_RGB)
        colors, beyond = rgb.reshape(-1, 3), np.flatnonzero(cv2.inRange(rgb, _BLACK, _WHITE) == 0)
        colors[beyond] = project(colors[beyond].T.copy(), gray[rows].ravel()[beyond], REC601).T
        result[rows] = cv2.convertScaleAbs(rgb) if depth == 8 else from_levels(rgb, depth)
    return result
