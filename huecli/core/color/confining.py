"""Keep a result inside a mask, and the picture as it was outside."""

import numpy as np

from huecli.core.color.projection import oblique
from huecli.core.color.space import luminance
from huecli.core.imaging.arrays import Pixels, Planes, rgb_planes, store_planes
from huecli.runtime.threads import each_strip


def confine(result: Pixels, gray: Planes, image: Pixels, mask: Pixels) -> None:
    """Mix `image` back into `result`, in place, as far as a uint8 mask of their size is black.

    `gray` is the result's luminance. Projecting the mixture takes out what rounding left.
    """

    def fill(rows: slice) -> None:
        share = mask[rows] / np.float32(255)
        own = rgb_planes(image[rows]).clip(0, 255)
        new = rgb_planes(result[rows])
        own_gray = luminance(own)
        mixed = oblique(own + share * (new - own), own_gray + share * (gray[rows] - own_gray))
        np.copyto(mixed, own, where=share == 0)
        np.copyto(mixed, new, where=share == 1)
        store_planes(mixed, result[rows])

    each_strip(fill, result.shape)
