"""A soft mask at a picture's full size, small enough to keep hundreds of them."""

from dataclasses import dataclass

import imagecodecs
import numpy as np
from PIL import Image

from huecli.core.imaging.arrays import Box, Pixels, Shape
from huecli.core.imaging.boxes import bounding_box, box_shape, grown, intersection, relative_to
from huecli.core.imaging.resample import BILINEAR, scaled_box

BAND = 16  # rows that are compressed together


@dataclass(frozen=True, repr=False)
class Mask:
    """Each pixel's opacity, from 0 to 255. Two masks with the same pixels are equal.

    Only the box around the nonzero pixels is held, in compressed bands of rows.
    """

    shape: Shape  # the picture's height and width
    top: int = 0
    left: int = 0
    bottom: int = 0
    right: int = 0
    bands: tuple[bytes, ...] = ()

    @classmethod
    def of(cls, alpha: Pixels, shape: Shape | None = None, top: int = 0, left: int = 0) -> "Mask":
        """Return the mask of a uint8 plane that lies at `top`, `left` in a picture of `shape`.

        By default the plane covers the picture. What lies outside the picture is dropped.
        """
        height, width = (shape or alpha.shape)[:2]
        placed = np.s_[top : top + alpha.shape[0], left : left + alpha.shape[1]]
        visible = intersection(placed, np.s_[0:height, 0:width])
        alpha = alpha[relative_to(visible, placed)]
        if not alpha.any():
            return cls((height, width))
        rows, columns = bounding_box(alpha)
        alpha = np.ascontiguousarray(alpha[rows, columns], np.uint8)
        top = visible[0].start + rows.start
        left = visible[1].start + columns.start
        bands = tuple(
            imagecodecs.lz4_encode(alpha[start : start + BAND], header=True)
            for start in range(0, len(alpha), BAND)
        )
        return cls((height, width), top, left, top + len(alpha), left + alpha.shape[1], bands)

    def __repr__(self) -> str:
        return f"Mask(shape={self.shape}, box={self.box})"

    @property
    def box(self) -> Box:
        """The rows and columns outside which the mask is 0."""
        return np.s_[self.top : self.bottom, self.left : self.right]

    @property
    def is_empty(self) -> bool:
        return not self.bands

    def within(self, box: Box) -> Pixels:
        """Return a new uint8 plane of the opacity in any box, given by starts and stops."""
        result = np.zeros(box_shape(box), np.uint8)
        shared = intersection(box, self.box)
        if 0 in box_shape(shared):
            return result
        rows, columns = relative_to(shared, self.box)
        first = rows.start // BAND
        last = (rows.stop - 1) // BAND
        bands = self.bands[first : last + 1]
        data = b"".join(imagecodecs.lz4_decode(band, header=True) for band in bands)
        alpha = np.frombuffer(data, np.uint8).reshape(-1, self.right - self.left)
        skipped = first * BAND
        result[relative_to(shared, box)] = alpha[
            rows.start - skipped : rows.stop - skipped, columns
        ]
        return result

    def cropped(self) -> Pixels:
        """Return a new uint8 plane of the opacity in the mask's own box."""
        return self.within(self.box)

    def whole(self) -> Pixels:
        """Return a new uint8 plane of the picture's size."""
        return self.within(np.s_[0 : self.shape[0], 0 : self.shape[1]])

    def at(self, x: int, y: int) -> int:
        """Return one pixel's opacity."""
        return int(self.within(np.s_[y : y + 1, x : x + 1])[0, 0])

    def resized(self, shape: Shape) -> "Mask":
        """Return the mask for the same picture at another size."""
        shape = shape[:2]
        if shape == self.shape:
            return self
        if self.is_empty:
            return Mask(shape)
        down = self.shape[0] / shape[0]
        across = self.shape[1] / shape[1]
        reach = int(max(down, across)) + 1  # of the filter, in the old pixels
        touched = grown(self.box, reach, self.shape)
        source = grown(touched, 2 * reach, self.shape)
        rows, columns = scaled_box(touched, self.shape, shape)
        image = Image.fromarray(self.within(source))
        area = (
            max(columns.start * across - source[1].start, 0),
            max(rows.start * down - source[0].start, 0),
            min(columns.stop * across - source[1].start, image.width),
            min(rows.stop * down - source[0].start, image.height),
        )
        image = image.resize(box_shape((columns, rows)), BILINEAR, area)
        return Mask.of(np.asarray(image), shape, rows.start, columns.start)
