"""Lay one picture on another of the same things, place by place, and tell where they agree.

Both are reduced to their detail first, so they may be lit and toned differently.
"""

from math import prod
from typing import NamedTuple

import numpy as np

from huecli.core.film.frames.motion import LEAST_SIDE, find_flow
from huecli.core.film.frames.opencv import blur, moved, outside, sample, scaled_flow
from huecli.core.film.frames.sketch import detail, evened
from huecli.core.imaging.arrays import Planes, Shape
from huecli.core.imaging.filters import smoothstep
from huecli.core.imaging.resample import shape_with

MATCH_PIXELS = 40_000  # more follows thinner things, and minds grain more
STIFFNESS = 2.0  # pixels over which the flow is smoothed; less lets unrelated pictures agree
WINDOW = 4.0  # pixels over which agreement is averaged; more is surer, and less local
FLAT = 0.3  # detail that any place is granted; more forgives grain on even ground
MISFIT = 0.35, 0.65  # the unexplained share of detail at which a place is doubtful, and wrong


class Alignment(NamedTuple):
    """How another picture lies on one."""

    flow: Planes  # from each place of the one to the other
    trust: Planes  # 1 where they agree, and 0 where they do not or the other ends
    fit: float  # the correlation of their detail
    foreign: float  # the share of the area in which the other has detail that the one lacks

    def fetch(self, planes: Planes) -> Planes:
        """Bring planes of the other picture, of any size, onto the one."""
        return sample(planes, moved(scaled_flow(self.flow, planes.shape[-2:])))


def match_shape(shape: Shape, pixels: int = MATCH_PIXELS) -> Shape:
    return tuple(max(side, LEAST_SIDE) for side in shape_with(shape, min(prod(shape), pixels)))


def _unlit(levels: Planes) -> Planes:
    band = levels - blur(levels, 8)
    return (128 + 40 * band / np.sqrt(blur(band * band, 8) + 50)).clip(0, 255)


def _judged(one: Planes, other: Planes, flow: Planes, shown: Planes | None) -> Alignment:
    places = moved(flow)
    inside = ~outside(places)
    if shown is not None:
        inside &= sample(shown.astype(np.float32), places) > 0.5
    ours, theirs = (detail(each) * inside for each in (one, sample(other, places)))
    products = np.stack([ours * ours, theirs * theirs, ours * theirs])
    own, others, both = blur(products, WINDOW)
    trust = 1 - smoothstep((own + others - 2 * both) / (own + others + FLAT), *MISFIT)
    foreign = (others - both) / (others + FLAT) > MISFIT[1]
    sums = products.sum(axis=(1, 2), dtype=float)
    fit = sums[2] / (np.sqrt(sums[0] * sums[1]) + 1)
    return Alignment(flow, (trust * inside).astype(np.float32), float(fit), float(foreign.mean()))


def in_place(one: Planes, other: Planes, shown: Planes | None = None) -> Alignment:
    """Compare two luminance planes of one size as they lie. The other counts where `shown`."""
    still = np.zeros((2, *one.shape), np.float32)
    return _judged(evened(one), evened(other), still, shown)


def match(one: Planes, other: Planes, shown: Planes | None = None) -> Alignment:
    """Compare them after bending the other onto the one."""
    one, other = (evened(each).astype(np.float32) for each in (one, other))
    return _judged(one, other, blur(find_flow(_unlit(one), _unlit(other)), STIFFNESS), shown)
