"""Boxes of pixels, each a slice of rows and a slice of columns with starts and stops."""

from collections.abc import Sequence

import numpy as np

from huecli.core.imaging.arrays import Box, Pixels, Shape


def box_shape(box: Box) -> tuple[int, int]:
    """Return a box's height and width."""
    rows, columns = box
    return rows.stop - rows.start, columns.stop - columns.start


def whole_box(shape: Shape) -> Box:
    return slice(0, shape[0]), slice(0, shape[1])


def bounding_box(plane: Pixels) -> Box:
    """Return the smallest box around a plane's nonzero values, of which there must be one."""
    rows = np.flatnonzero(plane.any(axis=1)).tolist()
    columns = np.flatnonzero(plane.any(axis=0)).tolist()
    return slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)


def intersection(first: Box, second: Box) -> Box:
    """Return what two boxes share. If that is nothing, its height or width is 0."""
    sides = []
    for one, other in zip(first, second, strict=True):
        start = max(one.start, other.start)
        sides.append(slice(start, max(start, min(one.stop, other.stop))))
    return sides[0], sides[1]


def enclosing(boxes: Sequence[Box]) -> Box:
    """Return the smallest box around several."""
    rows, columns = (
        slice(min(side.start for side in sides), max(side.stop for side in sides))
        for sides in zip(*boxes, strict=True)
    )
    return rows, columns


def grown(box: Box, margin: int, shape: Shape) -> Box:
    """Return a box with a margin on each side, as far as it lies in a picture of this shape."""
    rows, columns = (slice(side.start - margin, side.stop + margin) for side in box)
    return intersection((rows, columns), whole_box(shape))


def relative_to(box: Box, outer: Box) -> Box:
    """Return a box as indices into an array that holds the `outer` box."""
    rows, columns = (
        slice(side.start - origin.start, side.stop - origin.start)
        for side, origin in zip(box, outer, strict=True)
    )
    return rows, columns
