"""Cut a print out of a scan and turn it straight, at the scan's resolution and depth."""

import numpy as np
from PIL import Image

from huecli.core.imaging.arrays import Pixels, Shape, full_scale
from huecli.core.prints.pages.lines import Points
from huecli.core.prints.pages.outlines import sides_of
from huecli.runtime.threads import each_strip

STRAIGHT = 1.0  # pixels by which a side may slant, if the print is to be cropped and not resampled


def box_around(corners: Points, shape: Shape, margin: int = 0) -> tuple[slice, slice]:
    """Return the rows and columns that hold an outline, within a picture of this shape."""

    def covering(places: np.ndarray, length: int) -> slice:
        start = int(np.clip(np.rint(places.min()) - margin, 0, length - 1))
        return slice(start, int(np.clip(np.rint(places.max()) + margin, start + 1, length)))

    return covering(corners.imag, shape[0]), covering(corners.real, shape[1])


def _resampled(image: Pixels, corners: Points, size: tuple[int, int]) -> Pixels:
    """Return a quadrilateral of an image with channels as a rectangle of (width, height)."""
    rows, columns = box_around(corners, image.shape, margin=3)
    part = image[rows, columns]
    corners = corners - (columns.start + 1j * rows.start)
    # What lies beyond the scan repeats its outermost pixels.
    beyond = np.concatenate([-corners.real, -corners.imag])
    beyond = np.append(beyond, [corners.real.max() - part.shape[1], corners.imag.max() - len(part)])
    if beyond.max() > 0:
        padding = int(beyond.max()) + 1
        part = np.pad(part, [(padding, padding), (padding, padding), (0, 0)], "edge")
        corners = corners + padding * (1 + 1j)
    counterclockwise = corners[[0, 3, 2, 1]]
    quad = np.column_stack([counterclockwise.real, counterclockwise.imag]).ravel().tolist()

    def transformed(pixels: Pixels) -> Pixels:
        source = Image.fromarray(pixels)
        return np.asarray(
            source.transform(size, Image.Transform.QUAD, quad, Image.Resampling.BICUBIC)
        )

    if part.dtype == np.uint8 and part.shape[2] == 3:
        return transformed(part)
    planes = [transformed(plane.astype(np.float32)) for plane in np.moveaxis(part, 2, 0)]
    values = np.dstack(planes).clip(0, full_scale(part))
    return values if part.dtype.kind == "f" else np.rint(values)


def cut_out(image: Pixels, corners: Points) -> Pixels:
    """Return the pixels within clockwise corners, upright, with the image's type and channels."""
    sides = sides_of(corners)
    if np.abs((sides / [1, 1j, -1, -1j]).imag).max() < STRAIGHT:
        return image[box_around(corners, image.shape)].copy()
    lengths = np.abs(sides)
    width = max(1, round((lengths[0] + lengths[2]) / 2))
    height = max(1, round((lengths[1] + lengths[3]) / 2))
    source = np.atleast_3d(image)
    result = np.empty((height, width, source.shape[2]), image.dtype)

    def fill(rows: slice) -> None:
        shares = np.array([rows.start, rows.stop]) / height
        left = corners[0] + shares * (corners[3] - corners[0])
        right = corners[1] + shares * (corners[2] - corners[1])
        strip = np.array([left[0], right[0], right[1], left[1]])
        result[rows] = _resampled(source, strip, (width, rows.stop - rows.start))

    each_strip(fill, (height, width), 1 << 20)
    return result.reshape(height, width, *image.shape[2:])
