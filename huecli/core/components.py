"""Find what hangs together: the parts of a mask, and what a flood reaches."""

import numpy as np

from huecli.core.arrays import Indices, Planes
from huecli.core.jit import kernel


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
                for beside in (place - 1, place + 1, place - width, place + width):
                    if labels[beside] < 0:
                        labels[beside], waiting[size] = count, beside
                        size += 1


def components(mask: Indices) -> Indices:
    """Return 0 outside the mask, and on it a number from 1 for each part that hangs together."""
    labels = np.ascontiguousarray(np.pad(-mask.astype(np.int32), 1))
    _number(labels.ravel(), labels.shape[1], np.empty(labels.size, np.int32))
    return labels[1:-1, 1:-1]


@kernel
def _drain(water: Planes, ground: Planes) -> None:
    """Sweep down and up, letting each cell drain to a neighbor, until none does."""
    height, width = water.shape
    sense, calm_sweeps = 1, 0
    while calm_sweeps < 2:
        calm_sweeps += 1
        for row in range(height):
            y = row if sense > 0 else height - 1 - row
            for column in range(width):
                x = column if sense > 0 else width - 1 - column
                above = water[y - sense if row else y, x]
                level = max(min(above, water[y, x - sense if column else x]), ground[y, x])
                if level < water[y, x]:
                    water[y, x], calm_sweeps = level, 0
        sense = -sense


def flood_levels(ground: Planes, springs: Indices) -> Planes:
    """Return how high water from the springs must rise to reach each cell."""
    water = np.where(springs, np.float32(0), np.float32(np.inf))
    _drain(water, np.ascontiguousarray(ground, np.float32))
    return water
