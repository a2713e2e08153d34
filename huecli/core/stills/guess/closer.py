"""Guess again by tiles where a large picture has small things, such as the faces of a group."""

from itertools import product

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.filters import blur, smoothstep
from huecli.core.imaging.resample import BILINEAR, resize, scaled_box, working_shape
from huecli.core.model.description import Description
from huecli.core.model.seen import SEEN
from huecli.core.stills.guess.odds import likely_tint, odds_of
from huecli.pretrained import Pretrained

SMALL = 0.06, 0.11  # the contrast of shapes within a token at which things start to be, and are
WORTH = 0.4  # the mean smallness from which a tile is looked at; less is slower
MOST_ZOOM = 4  # along each side, if all things are small; that takes 25 tiles


def _smallness(description: Description) -> Planes:
    shapes = np.abs(blur(description.tone, 0.7) - blur(description.tone, 2.5))
    return smoothstep(resize(blur(shapes, 5), description.gray.shape, BILINEAR), *SMALL)


def _runs(length: int, zoom: int) -> list[tuple[slice, Planes]]:
    """Return overlapping runs of pixels along one side, each with weights that end softly."""
    size = -(-length // zoom)
    weights = np.sin(np.pi * (np.arange(size, dtype=np.float32) + 0.5) / size) ** 2 + 1e-4
    starts = np.linspace(0, length - size, zoom + 1).round().astype(int).tolist()
    return [(slice(start, start + size), weights) for start in starts]


def looked_closer(
    tint: Planes, description: Description, gray: Planes, backbone: Pretrained
) -> Planes:
    """Return the working pixels' tint with what tiles of the full `gray` add to it."""
    zoom = int(1.3 * (gray.size / SEEN) ** 0.5)
    if zoom < 2:
        return tint
    wanted = _smallness(description)
    zoom = min(zoom, 2 + round((MOST_ZOOM - 2) * float(wanted.mean()) ** 4))

    def change(rows: slice, columns: slice) -> Planes:
        part = gray[scaled_box((rows, columns), tint.shape[1:], gray.shape)]
        part = resize(part, working_shape(part.shape, SEEN / 1e6))
        seen, before = Description.of(part, backbone), tint[:, rows, columns]
        closely = seen.sharpened(likely_tint(odds_of(seen), seen))
        return resize(closely, before.shape[1:], BILINEAR) - before

    changes, weights = np.zeros_like(tint), np.zeros_like(wanted)
    for (rows, down), (columns, across) in product(*(_runs(side, zoom) for side in wanted.shape)):
        weight = down[:, None] * across
        weights[rows, columns] += weight
        if np.average(wanted[rows, columns], weights=weight) > WORTH:
            changes[:, rows, columns] += weight * change(rows, columns)
    return tint + changes * (wanted / weights)
