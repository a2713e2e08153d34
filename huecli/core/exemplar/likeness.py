"""Estimate colors from the source places that show the same kind of thing to the network."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.exemplar.sources import EXPOSURE, View, usable_pixels
from huecli.core.network.features import describe
from huecli.core.resample import BOX, resize, shape_with
from huecli.core.threads import each_strip, single_threaded_blas

BLOCKS = {2: 1.0, 4: 1.0, 7: 1.0, 10: 1.0, 14: 1.0}  # from textures to whole objects
SEEN = 0.5  # the share of the working pixels that the network sees; more is finer and slower
MOST_SEEN = 2e5  # the cap on those pixels, since every place is compared with every other
DEPTH = 64  # directions in which descriptions are compared; more is slower
TONE = 0.25  # the distance for one deviation of luminance; more matches by brightness
HEIGHT = 1.0  # the distance from the top of a picture to its bottom; more keeps skies up
TEMPERATURE = 0.2  # of the softmax on squared distances; more averages more places
DISSENT = 100  # the variance of a place's chroma at which trust falls; more heeds split matches
FAINTEST = -30  # the least exponent of a weight, since denormal numbers are slow


class Library(NamedTuple):
    """Every usable place in the sources, a row each."""

    seen: float  # the share of a picture's working pixels that are described
    center: Planes  # the mean description
    directions: Planes  # those in which the descriptions differ most
    keys: Planes  # each description along them, then tone and height
    colors: Planes  # two chroma values and the luminance


class Likeness(NamedTuple):
    """What was found for each of the network's cells."""

    colors: Planes  # two chroma planes and the luminance
    trust: Planes
    traits: Planes  # the cell's description along the library's directions


def _described(even: Planes, seen: float) -> Planes:
    return describe(resize(even, shape_with(even.shape, seen * even.size)), BLOCKS)


def _keys(cells: Planes, even: Planes, center: Planes, directions: Planes) -> Planes:
    """Return an array (height, width, depth) in which near rows mean like places."""
    shape = cells.shape[:2]
    traits = ((cells - center).reshape(-1, len(center)) @ directions).reshape(*shape, -1)
    tone = TONE * (resize(even, shape, BOX) - EXPOSURE.mean) / EXPOSURE.deviation
    height = np.linspace(0, HEIGHT, shape[0], dtype=np.float32)[:, None]
    return np.dstack([traits, tone, np.broadcast_to(height, shape)])


def library_of(views: Sequence[View], pixels: float) -> tuple[Library, list[Planes]]:
    """Return the library for a working size of `pixels`, and each view's traits."""
    seen = min(SEEN, MOST_SEEN / pixels)
    described = [_described(view.even, seen) for view in views]
    covers = [
        resize(view.usable.astype(np.float32), cells.shape[:2], BOX)
        for view, cells in zip(views, described, strict=True)
    ]
    usable = [usable_pixels(cover) for cover in covers]
    sample = np.concatenate(
        [cells[kept][::3] for cells, kept in zip(described, usable, strict=True)]
    )
    center = sample.mean(axis=0)
    sample -= center
    keys, colors, traits = [], [], []
    with single_threaded_blas():
        directions = np.linalg.eigh(sample.T @ sample).eigenvectors[:, : -DEPTH - 1 : -1].copy()
        for view, cells, cover, kept in zip(views, described, covers, usable, strict=True):
            own = _keys(cells, view.even, center, directions)
            sums = resize(view.colors * view.usable, cover.shape, BOX)
            keys.append(own[kept])
            colors.append((sums[:, kept] / cover[kept]).T)
            traits.append(np.moveaxis(own, 2, 0))
    return Library(seen, center, directions, np.concatenate(keys), np.concatenate(colors)), traits


def liken(even: Planes, library: Library) -> Likeness:
    """Give each cell the mean color of all source places, under a softmax of their nearness."""
    cells = _described(even, library.seen)
    squares = np.square(library.colors[:, :2]).sum(axis=1)
    moments = np.column_stack([library.colors, squares, np.ones_like(squares)])
    # Nearness is the negative squared distance, less the part that all source places share.
    probes = np.ascontiguousarray(library.keys.T) * (2 / TEMPERATURE)
    lengths = np.square(library.keys).sum(axis=1) / TEMPERATURE

    def weigh(rows: slice) -> Planes:
        nearness = flat[rows] @ probes
        nearness -= lengths
        nearness -= nearness.max(axis=1, keepdims=True)
        weights = np.exp(np.maximum(nearness, FAINTEST, out=nearness), out=nearness)
        sums: Planes = weights @ moments
        return sums

    with single_threaded_blas():
        keys = _keys(cells, even, library.center, library.directions)
        flat = keys.reshape(-1, keys.shape[2])
        sums = np.concatenate(each_strip(weigh, (len(flat), len(lengths)), 1 << 18))
    first, second, tone, square, _ = (sums / sums[:, -1:]).T.reshape(-1, *keys.shape[:2])
    dissent = np.maximum(square - first**2 - second**2, 0)
    trust = 1 / np.sqrt(1 + dissent / DISSENT)
    return Likeness(np.stack([first, second, tone]), trust, np.moveaxis(keys, 2, 0))
