"""Describe the sources once, at several sizes, so that any number of targets can search them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huecli.core.color.shading import Shading
from huecli.core.imaging.arrays import Indices, Pixels, Planes
from huecli.core.imaging.resample import BOX, divided, resize
from huecli.core.model.description import Description
from huecli.core.model.source import SourceSamples, joined, samples_of
from huecli.core.papers.sources import ScaledSource, scaled_sources, sheet_shape, stacked
from huecli.core.stills.exemplar import descriptors


class Level(NamedTuple):
    """All views, laid below one another. Each array is (height, width, ...)."""

    descriptors: Indices
    usable: Indices
    colors: Planes

    def colors_at(self, places: Indices) -> Planes:
        """Return the planes of chroma and luminance that lie at these places."""
        return np.moveaxis(self.colors.reshape(-1, 3).take(places, axis=0), -1, 0).astype("f4", "C")


class Atlas(NamedTuple):
    """The sources, ready to be searched; `fine` is exactly twice the size of `coarse`."""

    pixels: float  # the working size, which targets are brought to as well
    coarse: Level
    fine: Level
    samples: SourceSamples


def _coarse(view: ScaledSource, traits: Planes) -> Level:
    half = divided(view.even.shape, 2)
    cover = resize(view.usable.astype(np.float32), half, BOX)
    means = resize(view.colors * view.usable, half, BOX) / np.maximum(cover, 0.25)
    context = descriptors.context(resize(view.even, half), traits)
    return Level(context, cover > 0, means.transpose(1, 2, 0))


def _fine(view: ScaledSource) -> Level:
    colors = view.colors.transpose(1, 2, 0).astype(np.float16)  # true to a sixteenth of a level
    return Level(descriptors.detail(view.even), view.usable, colors)


def traits_of(description: Description) -> Planes:
    """Return the planes by which PatchMatch tells what a place shows."""
    return description.planes(description.cells.source)


def _described(
    view: ScaledSource, backbone: bool, shading: Shading, sources: int
) -> tuple[SourceSamples, Planes]:
    gray = view.colors[2].clip(0, 255)
    description = Description.of(np.where(view.usable, gray, gray[view.usable].mean()), backbone)
    tint, usable = view.colors[:2] / shading(gray), view.usable.astype(np.float32)
    return samples_of(description, tint, usable, sources), traits_of(description)


def prepare(sources: Sequence[Pixels], pixels: float, backbone: bool, shading: Shading) -> Atlas:
    """Describe the sources, each at up to about this many pixels."""
    views, traits, samples = [], [], []
    for source in sources:
        own = scaled_sources(source, pixels)
        own_samples, own_traits = _described(own[0], backbone, shading, len(sources))
        samples.append(own_samples)
        views += own
        traits += [own_traits] * len(own)
    shape = sheet_shape([view.even.shape for view in views])
    fine = Level(*stacked(map(_fine, views), shape))
    coarse = Level(*stacked(map(_coarse, views, traits), divided(shape, 2)))
    return Atlas(pixels, coarse, fine, joined(samples))
