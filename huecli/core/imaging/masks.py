"""The geometry of a mask: its connected parts, and each pixel's nearest one in it."""

import numpy as np

from huecli.core.imaging.arrays import Indices, Planes
from huecli.runtime.jit import kernel

_FAR = 1 << 29


@kernel
def _number(labels: Indices, width: int, waiting: Indices) -> None:
    """Replace each -1 by its part's number. The mask has a rim of zeros, and is flattened."""
    count = 0
    for start in range(len(labels)):
        if labels[start] < 0:
            count += 1
            labels[start], waiting[0], size = count, start, 1
            while size:
                size -= 1
                place = waiting[size]
                for step in range(9):
                    beside = place + (step // 3 - 1) * width + step % 3 - 1
                    if labels[beside] < 0:
                        labels[beside], waiting[size] = count, beside
                        size += 1


def drawn(pixels: Indices) -> tuple[Indices, Indices]:
    """Return a plane just large enough to show these pixels with a rim, and their places on it."""
    places = pixels - pixels.min(axis=1, keepdims=True) + 1
    plane = np.zeros(places.max(axis=1) + 2, bool)
    plane[*places] = True
    return plane, places


def components(mask: Indices) -> Indices:
    """Return 0 outside the mask, and on it a number from 1 for each part. Corners connect."""
    labels = np.ascontiguousarray(np.pad(-mask.astype(np.int32), 1))
    _number(labels.ravel(), labels.shape[1], np.empty(labels.size, np.int32))
    return labels[1:-1, 1:-1]


@kernel
def _nearest(marked: Indices, rows: Indices, columns: Indices, work: Planes) -> None:
    """The exact distance transform: down the columns, then the lower envelope along each row."""
    height, width = marked.shape
    for y in range(height):
        for x in range(width):
            rows[y, x] = y if marked[y, x] else rows[y - 1, x] if y else -_FAR
    for y in range(height - 2, -1, -1):
        for x in range(width):
            if abs(rows[y + 1, x] - y) < abs(rows[y, x] - y):
                rows[y, x] = rows[y + 1, x]
    sites, site_rows, starts, costs = work[0], work[1], work[2], work[3]
    for y in range(height):
        last = -1
        for x in range(width):
            if rows[y, x] < 0:
                continue
            cost, start = float(rows[y, x] - y) ** 2 + float(x) ** 2, -1.0
            while last >= 0:
                start = (cost - costs[last]) / (2 * (x - sites[last]))
                if start > starts[last]:
                    break
                last -= 1
            last += 1
            sites[last], site_rows[last], costs[last] = x, rows[y, x], cost
            starts[last] = start if last else -1.0
        for x in range(width - 1, -1, -1):
            while starts[last] > x:
                last -= 1
            rows[y, x], columns[y, x] = site_rows[last], sites[last]


def nearest_marked(marked: Indices) -> tuple[Indices, Indices]:
    """Return the row and column of the nearest True, of which there must be at least one."""
    rows, columns = np.empty(marked.shape, np.int32), np.empty(marked.shape, np.int32)
    _nearest(np.ascontiguousarray(marked), rows, columns, np.empty((4, marked.shape[1])))
    return rows, columns


def distance_to_marked(marked: Indices) -> Planes:
    rows, columns = nearest_marked(marked)
    y, x = np.ogrid[: len(marked), : marked.shape[1]]
    return np.sqrt((rows - y) ** 2 + (columns - x) ** 2, dtype=np.float32)
