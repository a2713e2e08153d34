"""OpenCV's filters on planes and stacks of planes, many times as quick as those for stills."""

from collections.abc import Callable

import cv2
import numpy as np

from huecli.core.imaging.arrays import Planes, Shape
from huecli.runtime.threads import SharedLimit


def _one_thread() -> Callable[[], None]:
    count = cv2.getNumThreads()
    cv2.setNumThreads(1)
    return lambda: cv2.setNumThreads(count)


single_threaded_opencv = SharedLimit(_one_thread)
"""Keeps OpenCV on the calling threads, which already share out the frames."""


def _each(change: Callable[[Planes], Planes], planes: Planes) -> Planes:
    return change(planes) if planes.ndim == 2 else np.stack([change(plane) for plane in planes])


def scaled(planes: Planes, shape: Shape) -> Planes:
    """Reduce by averaging, or enlarge bilinearly."""
    if planes.shape[-2:] == shape:
        return planes
    kernel = cv2.INTER_AREA if shape[0] < planes.shape[-2] else cv2.INTER_LINEAR
    return _each(lambda plane: cv2.resize(plane, shape[::-1], interpolation=kernel), planes)


def blur(planes: Planes, sigma: float) -> Planes:
    return _each(lambda plane: cv2.GaussianBlur(plane, (0, 0), sigma), planes)


def box(planes: Planes, side: int) -> Planes:
    return _each(lambda plane: cv2.blur(plane, (side, side)), planes)


def sample(planes: Planes, places: Planes) -> Planes:
    """Read planes at `places` (x, then y), bilinearly."""
    (x, y), way = places, (cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)
    return _each(lambda plane: cv2.remap(plane, x, y, *way), planes)


def moved(flow: Planes) -> Planes:
    """Return the places that a flow (right, then down) points to."""
    places = flow.copy()
    places[0] += np.arange(flow.shape[2], dtype=np.float32)
    places[1] += np.arange(flow.shape[1], dtype=np.float32)[:, None]
    return places


def scaled_flow(flow: Planes, shape: Shape) -> Planes:
    """Bring a flow to another grid, whose pixels then measure it."""
    gains = np.array([shape[1] / flow.shape[2], shape[0] / flow.shape[1]], np.float32)
    return scaled(flow * gains[:, None, None], shape)


def outside(places: Planes) -> Planes:
    """Tell which places lie beyond the picture."""
    height, width = places.shape[1:]
    x, y = places
    return (x < -1) | (x > width) | (y < -1) | (y > height)
