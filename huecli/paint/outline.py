"""Draw a mask's outline for the part of the picture that is in view."""

from typing import Any, NamedTuple

import imagecodecs
import numpy as np
from PIL import Image

from huecli.core.imaging.arrays import Box, Shape
from huecli.core.imaging.boxes import box_shape, grown, intersection, whole_box
from huecli.core.imaging.filters import dilate
from huecli.core.imaging.resample import BILINEAR
from huecli.core.regions.mask import Mask

MOST_PIXELS = 16e6  # of an outline; a denser display gets a thicker line


class Window(NamedTuple):
    """The part of the picture that is in view."""

    box: Box
    scale: float  # the display's pixels for each of the picture's

    @classmethod
    def parse(cls, sent: Any) -> "Window":
        """Check a window from the page; raise ValueError, TypeError or KeyError if it is none."""
        left, top, right, bottom = map(int, sent["box"])
        scale = float(sent["scale"])
        if not 0 < scale < 1000:
            raise ValueError("there is no such scale")
        return cls(np.s_[top:bottom, left:right], scale)

    def within(self, shape: Shape) -> Box:
        """Return the box, as far as it lies in a picture of this shape."""
        return intersection(self.box, whole_box(shape))


def outline(mask: Mask, window: Window) -> tuple[bytes, Box] | None:
    """Return a PNG of a white line with a dark rim outside it, and the box that it lies on."""
    margin = 1 + round(3 / window.scale)
    box = intersection(grown(mask.box, margin, mask.shape), window.within(mask.shape))
    height, width = box_shape(box)
    if mask.is_empty or not height or not width:
        return None
    scale = min(window.scale, (MOST_PIXELS / (height * width)) ** 0.5)
    size = max(1, round(width * scale)), max(1, round(height * scale))
    alpha = np.asarray(Image.fromarray(mask.within(box)).resize(size, BILINEAR, reducing_gap=2))
    inside = alpha > alpha.max() // 2
    line = dilate(inside, 1)
    shadow = dilate(line, 1) & ~line
    line &= ~inside
    levels = np.dstack([line * np.uint8(255), line * np.uint8(255) | shadow * np.uint8(150)])
    return bytes(imagecodecs.png_encode(levels, level=1)), box
