"""Lay the picture under a painted copy, which may be scaled, shifted, cropped or in a margin.

The picture is resampled and the copy is not, so that the strokes keep their own pixels.
"""

from typing import NamedTuple

import numpy as np

from huecli.core.color.space import luminance, luminance_of
from huecli.core.imaging.arrays import Pixels, Shape, gray_plane, is_gray, rgb_planes
from huecli.core.imaging.register import Box, cut, register
from huecli.core.imaging.resample import require_same_frame, resize_colors

LEAST_FIT = 0.2  # below it the copy is taken to fill the frame; more trusts fewer placements
PROBES = 60  # rows and columns tried to see whether the copy is in place already
STEP = 6  # levels between neighbors that would give a shift away; more needs bolder edges
SURROUND = 16  # pixels of a margin that are kept, so that the color it bleeds is known for fringe
RIM = 2  # pixels next to a margin that are not read; more drops more of a stroke that runs off


class Overlay(NamedTuple):
    """A copy and the picture, pixel on pixel."""

    copy: Pixels
    picture: Pixels
    frame: Box  # the picture's own edges in both
    fit: float  # as in `Registration`

    def inside(self) -> tuple[slice, slice]:
        """Return the rows and columns in which the copy shows the picture, clear of any margin."""
        top, left, bottom, right = map(round, self.frame)
        height, width = self.copy.shape[:2]
        return (
            slice(top + RIM if top > 0 else 0, bottom - RIM if bottom < height else height),
            slice(left + RIM if left > 0 else 0, right - RIM if right < width else width),
        )

    def framed(self, layer: Pixels, proportions: Shape) -> Pixels:
        """Return a layer that lies on the copy as one that covers just the picture."""
        frame = self.frame
        if frame == Box.around(layer.shape) and layer.shape[:2] == proportions[:2]:
            return layer
        scale = (frame.height * frame.width / (proportions[0] * proportions[1])) ** 0.5
        height, width = (max(1, round(side * scale)) for side in proportions[:2])
        y = np.floor(frame.top + (np.arange(height) + 0.5) * frame.height / height).astype(int)
        x = np.floor(frame.left + (np.arange(width) + 0.5) * frame.width / width).astype(int)
        result = layer.take(y, axis=0, mode="clip").take(x, axis=1, mode="clip")
        rows, columns = self.inside()
        result[(y < rows.start) | (y >= rows.stop)] = 0
        result[:, (x < columns.start) | (x >= columns.stop)] = 0
        return result


def _is_in_place(copy: Pixels, picture: Pixels) -> bool:
    """Tell whether most of the picture's edges are in the copy too, to the level."""
    if copy.shape[:2] != picture.shape[:2]:
        return False
    down, across = (1 + size // PROBES for size in copy.shape[:2])
    here, beyond = np.s_[:-1:down, :-1:across], np.s_[1::down, 1::across]
    tone, next_tone = (luminance(rgb_planes(picture[where])) for where in (here, beyond))
    change = luminance(rgb_planes(copy[here])) - tone
    same = np.abs(change[np.abs(next_tone - tone) > STEP]) < 1
    return bool(same.sum() > 0.7 * same.size)


def _resampled(picture: Pixels, box: Box, shape: Shape) -> Pixels:
    if box != Box.around(picture.shape):
        planes = gray_plane(picture)[None] if is_gray(picture) else rgb_planes(picture)
        planes = cut(planes, box, shape)
    elif shape != picture.shape[:2]:
        planes = resize_colors(picture, shape)[0]
    else:
        return picture
    return planes.transpose(1, 2, 0) / 255


def overlay(copy: Pixels, picture: Pixels) -> Overlay:
    """Find the picture in the copy. A copy that does not show it must have its proportions."""
    whole = Box.around(copy.shape)
    if _is_in_place(copy, picture):
        return Overlay(copy, picture, whole, 1)
    box, fit = register(luminance_of(picture), luminance_of(copy))
    if fit < LEAST_FIT:
        require_same_frame("scribbles", copy.shape, picture.shape)
        box = whole
    top, left = max(0, round(box.top) - SURROUND), max(0, round(box.left) - SURROUND)
    copy = copy[top : round(box.bottom) + SURROUND, left : round(box.right) + SURROUND]
    shape = copy.shape[:2]
    kept = Box(top, left, top + shape[0], left + shape[1])
    picture = _resampled(picture, kept.within(box, picture.shape), shape)
    return Overlay(copy, picture, box.within(kept, shape), fit)
