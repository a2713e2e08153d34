"""Estimate colors from the few source places whose tone, texture and edges are most alike."""

from functools import partial
from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Indices, Planes
from huecli.core.exemplar import descriptors
from huecli.core.exemplar.atlas import Level
from huecli.core.exemplar.patchmatch import search
from huecli.core.exemplar.sources import chroma_gap
from huecli.core.filters import blur, shifts
from huecli.core.resample import divided, resize

VOTERS = 4  # matches to a vote; more gives duller and safer colors
STRIDE = 2  # every second half-size pixel votes, so one vote covers 4x4 working pixels
RADIUS = 32  # of the search around a match, in half-size pixels
FAVOR = 5  # more gives the best match more of the say
ONE_WAY = 0.1  # the weight of a match that does not hold backward; more heeds chance likeness
RETURN = 2  # pixels by which a match may miss on its way back; more forgives distortion
NEIGHBOR = 3  # the distance of the votes that a match should move with
DRIFT = 4  # pixels by which their motions may differ; more forgives a change of viewpoint
COHERENCE = 2  # more lets matches that move together outweigh the others by more
DISSENT = 20  # the variance of a vote's chroma at which trust falls; more heeds split votes
CHANCE = 0.1  # the sureness that unrelated pictures seldom reach; more counts less as matched


class Votes(NamedTuple):
    """What was found for each block of pixels."""

    colors: Planes  # two chroma planes and the luminance
    trust: Planes
    sure: Planes  # near 1 where the best match shows the very same thing
    places: Indices  # of the best matches

    def matched_share(self) -> float:
        """Return the share of the picture that has a counterpart in the sources."""
        return float(np.mean(blur(self.sure, NEIGHBOR) > CHANCE))


def _coherence(flow: Indices) -> Planes:
    """Return the share of nearby matches that move like their neighbors."""
    around = shifts(flow, [(0, NEIGHBOR), (NEIGHBOR, 0), (0, -NEIGHBOR), (-NEIGHBOR, 0)])
    return blur(np.mean([np.hypot(*(other - flow)) < DRIFT for other in around], axis=0), NEIGHBOR)


def vote(even: Planes, traits: Planes | None, coarse: Level, passes: int, seed: int) -> Votes:
    """Average each block's matches, favoring those that hold both ways and move together.

    With the model's `traits` only the best match is sought, as the model gives the colors.
    """
    half = divided(even.shape, 2)
    mine, theirs = descriptors.context(resize(even, half), traits), coarse.descriptors
    find = partial(search, passes=passes, seed=seed, radius=RADIUS, stride=STRIDE)
    places, costs = find(mine, theirs, coarse.usable, count=VOTERS if traits is None else 1)
    back = find(theirs, mine, np.ones(half, bool))

    y, x = np.divmod(places, coarse.usable.shape[1])
    own_y, own_x = STRIDE * np.indices(y.shape[:2])[..., None]
    back_y, back_x = np.divmod(back.places[y // STRIDE, x // STRIDE, 0], half[1])
    mutual = ONE_WAY + 1 / (1 + ((back_y - own_y) ** 2 + (back_x - own_x) ** 2) / RETURN**2)
    weights = mutual * np.exp(FAVOR * (1 - (costs + 1.0) / (costs[..., :1] + 1.0)))
    weights /= weights.sum(axis=2, keepdims=True)

    colors = coarse.colors_at(places)
    mean = (colors * weights).sum(axis=3)
    dissent = (chroma_gap(colors, mean[..., None]) * weights).sum(axis=2)
    coherence = _coherence(np.stack([y - own_y, x - own_x])[..., 0])
    trust = np.exp(COHERENCE * coherence) / (1 + dissent / DISSENT) ** 3
    sure = coherence * mutual[..., 0]
    return Votes(mean.astype(np.float32), trust.astype(np.float32), sure, places[..., 0])
