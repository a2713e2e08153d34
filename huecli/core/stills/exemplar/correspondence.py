"""Match each block of a picture with the sources, and tell where both show the very same thing."""

from functools import partial
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.imaging.filters import blur, shifts
from huecli.core.imaging.resample import divided, resize
from huecli.core.papers.patchmatch import search
from huecli.core.stills.exemplar import descriptors
from huecli.core.stills.exemplar.atlas import Level

STRIDE = 2  # every second half-size pixel is matched, so a block is 4x4 working pixels
RADIUS = 32  # of the search around a match, in half-size pixels
ONE_WAY = 0.1  # the weight of a match that does not hold backward; more heeds chance likeness
RETURN = 2  # pixels by which a match may miss on its way back; more forgives distortion
NEIGHBOR = 3  # the distance of the blocks that a match should move with
DRIFT = 4  # pixels by which their motions may differ; more forgives a change of viewpoint
CHANCE = 0.1  # the sureness that unrelated pictures seldom reach; more counts less as matched


class Correspondence(NamedTuple):
    """What was found for each block."""

    places: Indices  # of the matches
    sure: Planes  # near 1 where a match holds both ways, and moves with those around it

    def matched_share(self) -> float:
        """Return the share of the picture that has a counterpart in the sources."""
        return float(np.mean(blur(self.sure, NEIGHBOR) > CHANCE))


def _coherence(flow: Indices) -> Planes:
    """Return the share of nearby matches that move like their neighbors."""
    around = shifts(flow, [(0, NEIGHBOR), (NEIGHBOR, 0), (0, -NEIGHBOR), (-NEIGHBOR, 0)])
    return blur(np.mean([np.hypot(*(other - flow)) < DRIFT for other in around], axis=0), NEIGHBOR)


def correspond(
    even: Planes, traits: Planes | None, coarse: Level, passes: int, seed: int
) -> Correspondence:
    """Match by tone, texture and edges, and by the model's `traits` if there are any."""
    half = divided(even.shape, 2)
    mine, theirs = descriptors.context(resize(even, half), traits), coarse.descriptors
    find = partial(search, passes=passes, seed=seed, radius=RADIUS, stride=STRIDE)
    places = find(mine, theirs, coarse.usable).places
    back = find(theirs, mine, np.ones(half, bool)).places
    found, own = (
        np.stack(np.divmod(places, coarse.usable.shape[1])),
        STRIDE * np.indices(places.shape),
    )
    missed = np.square(np.divmod(back[*found // STRIDE], half[1]) - own).sum(axis=0)
    return Correspondence(
        places, _coherence(found - own) * (ONE_WAY + 1 / (1 + missed / RETURN**2))
    )
