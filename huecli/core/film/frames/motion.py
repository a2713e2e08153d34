"""Find where each place of a frame lies in another, and how well the two then agree.

A *flow* is two planes on the motion grid: how far right and down each place has to go.
"""

import cv2
import numpy as np

from huecli.core.film.frames.opencv import box, moved, outside, sample
from huecli.core.imaging.arrays import Planes

LEAST_SIDE = 32  # of a picture, as the flow needs room for its patches
WINDOW = 5  # side of the patches that are compared; more is surer, and less exact at outlines
CONTRAST_FLOOR = 12.0  # variance that any patch is granted; more forgives grain and flat mismatches
TONE_SHARE = 0.3  # how much a patch's mean counts beside its pattern; more minds changing light


def _exposed_like(gray: Planes, other: Planes) -> Planes:
    return other * ((cv2.mean(gray)[0] + 1) / (cv2.mean(other)[0] + 1))


def find_flow(gray: Planes, other: Planes, finest: int = 0, like: Planes | None = None) -> Planes:
    """Return the flow from `gray` to `other` by dense inverse search (Kroeger et al., 2016).

    It is sought down to a size that is halved `finest` times, and also near the flow `like`.
    """
    search = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_ULTRAFAST)
    search.setFinestScale(finest)
    first, second = (cv2.convertScaleAbs(plane) for plane in (gray, _exposed_like(gray, other)))
    start = None if like is None else cv2.merge([*like])
    return np.stack(cv2.split(search.calc(first, second, start)))  # type: ignore[arg-type]


def reverse(flow: Planes) -> Planes:
    """Return the flow that leads back. It is meaningless for what the other frame uncovers."""
    back = -flow
    for _ in range(2):
        back = -sample(flow, moved(back))
    return back


def chain(first: Planes, second: Planes) -> Planes:
    return first + sample(second, moved(first))


def refine(flow: Planes, gray: Planes, other: Planes) -> Planes:
    """Correct a rough flow from `gray` to `other`, which may stretch and turn as it likes."""
    return chain(find_flow(gray, sample(other, moved(flow))), flow)


def misfit(gray: Planes, found: Planes, places: Planes) -> Planes:
    """Compare each pixel's patch with what was `found` at `places` in another frame.

    The result is 0 where they are equal but for exposure, and 1 where they are unrelated.
    """
    found = _exposed_like(gray, found)
    gap, total = gray - found, gray + found
    gap_squared = np.square(box(gap, WINDOW))
    pattern = box(gap * gap, WINDOW) - gap_squared
    contrast = (pattern + box(total * total, WINDOW) - np.square(box(total, WINDOW))) / 2
    result = (pattern + TONE_SHARE * gap_squared) / (contrast + CONTRAST_FLOOR)
    result[outside(places)] = 1
    return result.clip(0, 1)
