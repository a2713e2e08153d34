"""Find the parts of a mask that hang together."""

import numpy as np

from huecli.core.imaging.arrays import Indices
from huecli.runtime.jit import kernel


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
