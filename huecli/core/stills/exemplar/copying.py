"""Where both pictures show the same thing, find it to the pixel and copy its color."""

from typing import NamedTuple

import numpy as np

from huecli.core.color.shading import FLARE, Shading
from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.imaging.filters import blur, deviation, smoothstep
from huecli.core.imaging.resample import BILINEAR, BOX, divided, resize
from huecli.core.imaging.spread import Spreader
from huecli.core.papers.patchmatch import WORST, search
from huecli.core.stills.exemplar import descriptors
from huecli.core.stills.exemplar.atlas import Level
from huecli.core.stills.exemplar.correspondence import STRIDE, Correspondence

BLOCK = 2 * STRIDE  # working pixels along the side of a block
PASSES, RADIUS = 2, 3  # of the search around each block's match
MISFIT = 9  # the cost, over the patch's variance, of a half-good fit; more copies looser matches
GRAIN = 20  # variance that even a flat patch is allowed; more forgives noise
REACH = 1.2  # pixels over which copied colors are averaged; more hides stray matches
GUESS_TRUST = 0.02  # what a guess weighs against a sure copy; more copies less
LEEWAY = 10  # squared chroma by which a doubtful copy may stray from the guess; more is patchier
PROOF = 12  # more ends that doubt on less evidence
WITNESS = 16  # the side of the cells that give such evidence; more doubts larger patches
SAME_SCENE = 0.02, 0.05  # the mean sureness from which anything is copied, and fully
MOST_EXPOSURE = 3  # by which a dark source is lightened; more amplifies its noise
EXACTNESS = 30  # more keeps unsmoothed copying to ever more perfect fits


class Copies(NamedTuple):
    """Each pixel's best match."""

    tint: Planes
    fit: Planes  # 1 if the patches are equal, falling to 0
    sure: Planes  # the fit, where the surroundings correspond too


def _pixel_places(coarse_places: Indices, shape: tuple[int, ...], fine: Level) -> Indices:
    """Give each pixel the place that its block's match implies."""
    height, width = fine.usable.shape
    y, x = np.indices(shape, np.int32, sparse=True)
    rows, columns = (part[y // BLOCK, x // BLOCK] for part in np.divmod(coarse_places, width // 2))
    places: Indices = np.minimum(2 * rows + y % BLOCK, height - 1) * width
    places += np.minimum(2 * columns + x % BLOCK, width - 1)
    return places


def _exposure(gray: Planes, source_gray: Planes, sure: Planes) -> float:
    """Return how many times lighter the picture shows the things that it shares with the source."""
    mine, theirs = (float(np.mean((each + FLARE) * sure)) + 1e-3 for each in (gray, source_gray))
    return min(mine / theirs, MOST_EXPOSURE)


def find_copies(
    gray: Planes, even: Planes, fine: Level, blocks: Correspondence, shading: Shading, seed: int
) -> Copies:
    """Refine the blocks' matches at the working size."""
    places, costs = search(
        descriptors.detail(even), fine.descriptors, fine.usable,
        passes=PASSES, seed=seed, radius=RADIUS,
        start=_pixel_places(blocks.places, even.shape, fine),
    )  # fmt: skip
    misfit = costs.astype(np.float32) / (MISFIT * (np.square(deviation(even, 2)) + GRAIN))
    fit = (costs < WORST) / (1 + misfit * misfit)
    sure = np.minimum(blur(resize(blocks.sure, even.shape, BILINEAR), 2), 1) * fit
    colors = fine.colors_at(places)
    colors *= _exposure(gray, colors[2], sure)
    return Copies(colors[:2] / shading(colors[2]), fit, sure)


def copy_over(guess: Planes, copies: Copies, spreader: Spreader) -> Planes:
    """Lay the copies over a guessed tint: smoothed where they are sure, unsmoothed where exact."""
    near = spreader.smooth(np.stack([*copies.tint * copies.sure, copies.sure]), REACH)
    near_trust = near[-1] + np.float32(1e-9)
    near_colors = np.divide(near[:-1], near_trust, out=near[:-1])
    # Some matches hold by chance. Unless much else holds too, a surprising color betrays them.
    around = blur(resize(near_trust, divided(near_trust.shape, WITNESS), BOX), 1.5)
    doubt = resize(np.exp(-PROOF * (around + around.mean())), near_trust.shape, BILINEAR)
    surprise = doubt * np.square(near_colors - guess).sum(axis=0) / LEEWAY
    share = near_trust / (near_trust + GUESS_TRUST * (1 + surprise))
    share *= smoothstep(around.mean(keepdims=True), *SAME_SCENE)
    exact = copies.sure**2 * copies.fit**EXACTNESS
    return np.stack(
        [
            (1 - exact) * (guessed + share * (smoothed - guessed)) + exact * own
            for guessed, smoothed, own in zip(guess, near_colors, copies.tint, strict=True)
        ]
    )
