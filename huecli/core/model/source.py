"""Estimate tints from the places of other pictures.

Each place starts from the source's places of its own kind, which holds even between strangers.
Where it is described much like some of them, it takes on their departures from that as well.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huecli.core.color.shading import shade
from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.filters import quantile, smoothstep
from huecli.core.imaging.resample import BOX, resize, scattered
from huecli.core.model.description import Description, Places
from huecli.core.model.layers import distances_to, learned, softmax
from huecli.core.model.palette import Palette
from huecli.core.model.process import SOURCE
from huecli.runtime.threads import single_threaded_blas

PLACES, LEAST_PLACES = 900, 200  # taken from all sources together, and from each one
UNRELATED = 0.65, 1.1  # the unlikeness at which a guess starts to replace the sources, and does


class SourceSamples(NamedTuple):
    """Places of the sources with their tints."""

    places: Places
    tints: Planes
    trust: Planes


def samples_of(
    description: Description, tint: Planes, usable: Planes, sources: int
) -> SourceSamples:
    """Pick this source's part of the places. Its planes may have any size."""
    light = shade(resize(description.gray, usable.shape))
    sums = resize(np.stack([*tint * usable, light * usable, usable]), description.grid, BOX)
    sums = sums.reshape(4, -1).T
    cells = np.flatnonzero(sums[:, 3] >= sums[:, 3].max() / 2)
    chosen = cells[scattered(len(cells), max(PLACES // sources, LEAST_PLACES))]
    means = sums[chosen, :3] / sums[chosen, 3:]
    return SourceSamples(description.cells.take(chosen), means[:, :2], np.square(means[:, 2]))


def joined(parts: Sequence[SourceSamples]) -> SourceSamples:
    places, tints, trust = zip(*parts, strict=True)
    whole = Places(*map(np.vstack, zip(*places, strict=True)))
    return SourceSamples(whole, np.vstack(tints), np.hstack(trust))


@single_threaded_blas()
def likely(places: Places, samples: SourceSamples) -> Planes:
    """Return the tint of each place by what the model has learned of sources."""
    palette, source = Palette(samples.tints), samples.places
    to_kinds = distances_to(source.kind)

    def by_kind(these: Places) -> Planes:
        return softmax(-learned()["kind_focus"] * to_kinds(these.kind)) @ palette.values

    change = SOURCE.estimate(places, source, palette.values - by_kind(source), samples.trust)
    return palette.settle(places.by_strips(by_kind, len(samples.tints)) + change, "source")


@single_threaded_blas()
def transferred(places: Places, samples: SourceSamples, guess: Planes | None = None) -> Planes:
    """Return a tint for each place, made of the samples' own colors.

    A `guess` is taken where they have nothing like the place, or like the picture at large.
    """
    tints, to_samples = likely(places, samples), distances_to(samples.places.source)
    if guess is not None:
        apart = places.by_strips(lambda some: to_samples(some.source).min(1), len(samples.tints))
        tints += smoothstep((apart + quantile(apart)) / 2, *UNRELATED)[:, None] * (guess - tints)
    return tints
