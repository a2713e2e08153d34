"""Give a frame its color from the anchors on either side, and bring that to full size."""

import cv2
import numpy as np

from huecli.core.color.render import Colored
from huecli.core.color.space import from_chroma
from huecli.core.film.carrying.propagation import Estimate, mix
from huecli.core.film.frames.exposure import shading_of
from huecli.core.film.frames.motion import WINDOW
from huecli.core.film.frames.opencv import box, moved, outside, sample, scaled, scaled_flow
from huecli.core.imaging.arrays import Planes

SHOWN_FLOOR = 5.0  # levels added to both anchors' errors; more blends by time alone, and steadily

_TO_RGB = from_chroma(np.eye(3)[1:], np.eye(3)[0])


def unshaded(anchor: Estimate) -> Estimate:
    """Return an anchor with tint in place of its chroma."""
    shading = scaled(shading_of(anchor.gray), anchor.chroma.shape[1:])
    return anchor._replace(chroma=anchor.chroma / shading)


def _fetched(anchor: Estimate, gray: Planes, flow: Planes) -> tuple[Planes, Planes]:
    """Return an anchor's color on a frame, and how far their luminances then differ."""
    places = moved(scaled_flow(flow, gray.shape))
    error = box(cv2.absdiff(gray, sample(anchor.gray, places)), WINDOW) + SHOWN_FLOOR
    error[outside(places)] = 255
    if (shape := anchor.chroma.shape[1:]) != gray.shape:
        places = moved(scaled_flow(flow, shape))
    return sample(anchor.chroma, places), error


def between(
    anchors: tuple[Estimate, Estimate], flows: tuple[Planes, Planes], progress: float, gray: Planes
) -> Planes:
    """Blend two unshaded anchors along the motion, by time and by which of them shows a place."""
    old, old_error = _fetched(anchors[0], gray, flows[0])
    new, new_error = _fetched(anchors[1], gray, flows[1])
    odds = np.square(old_error / new_error) * (progress / (1 - progress))
    return mix(old, new, odds / (1 + odds)) * scaled(shading_of(gray), old.shape[1:])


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
