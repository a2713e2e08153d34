"""Describe the sources once, at several sizes, so that any number of targets can search them."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Indices, Pixels, Planes
from huecli.core.exemplar import descriptors
from huecli.core.exemplar.likeness import Library, library_of
from huecli.core.exemplar.sources import View, stacked, views_of
from huecli.core.resample import BOX, divided, resize
from huecli.core.threads import parallel_map


class Level(NamedTuple):
    """All views, laid below one another. Each array is (height, width, ...)."""

    descriptors: Indices
    usable: Indices
    colors: Planes

    def colors_at(self, places: Indices) -> Planes:
        """Return the planes of chroma and luminance that lie at these places."""
        return np.moveaxis(self.colors.reshape(-1, 3).take(places, axis=0), -1, 0)


class Atlas(NamedTuple):
    """The sources, ready to be searched; `fine` is exactly twice the size of `coarse`."""

    pixels: float  # the working size, which targets are brought to as well
    coarse: Level
    fine: Level
    library: Library | None  # None if the network is not used


def _levels(view: View, traits: Planes | None) -> tuple[Level, Level]:
    half = divided(view.even.shape, 2)
    cover = resize(view.usable.astype(np.float32), half, BOX)
    means = resize(view.colors * view.usable, half, BOX) / np.maximum(cover, 0.25)
    context = descriptors.context(resize(view.even, half), traits)
    return (
        Level(context, cover > 0, means.transpose(1, 2, 0)),
        Level(descriptors.detail(view.even), view.usable, view.colors.transpose(1, 2, 0)),
    )


def prepare(sources: Sequence[Pixels], pixels: float, network: bool) -> Atlas:
    """Describe the sources, each at up to about this many pixels."""
    views = [view for source in sources for view in views_of(source, pixels)]
    library, traits = library_of(views, pixels) if network else (None, [])
    described = parallel_map(lambda pair: _levels(*pair), zip_longest(views, traits))
    coarse, fine = (
        Level(*map(stacked, zip(*levels, strict=True))) for levels in zip(*described, strict=True)
    )
    return Atlas(pixels, coarse, fine, library)
