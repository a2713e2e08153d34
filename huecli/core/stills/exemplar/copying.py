"""Where both pictures show the very same thing, find it to the pixel and copy its color."""

from functools import partial

import numpy as np

from huecli.core.color.shading import FLARE
from huecli.core.color.space import VISIBLE, magnitude
from huecli.core.imaging import descriptors
from huecli.core.imaging.arrays import Indices, Planes, opacity
from huecli.core.imaging.filters import blur, deviation, shifts, smoothstep
from huecli.core.imaging.resample import BILINEAR, BOX, resize
from huecli.core.imaging.spread import Spreader
from huecli.core.papers.patchmatch import WORST, search
from huecli.core.papers.sources import remap, usable_pixels
from huecli.core.scene.scene import Scene
from huecli.core.stills.exemplar.atlas import EXPOSURE, Atlas, context_of, even_shape

STRIDE = 2  # every second half-size pixel is matched, so a block is 4x4 working pixels
RADIUS = 32  # of the search around a block's match, in half-size pixels
NEAR = 3  # blocks to the neighbors that a match should move with, and pixels by which it may not
ONE_WAY = 0.1  # the sureness of a match that does not hold backward, or that is there by chance
MISFIT = 9  # the cost, over the patch's variance, of a half-good fit; more copies looser matches
GRAIN = 20  # variance that even a flat patch is allowed; more forgives noise
GUESS_TRUST = 0.02  # what a guess weighs against a sure copy; more copies less
SAME_SCENE = 0.01, 0.03  # the mean sureness from which anything is copied, and fully
MOST_EXPOSURE = 3  # by which a dark source is lightened; more amplifies its noise
REACH = 1.2  # pixels over which copied colors are averaged; more hides stray matches
EXACTNESS = 30  # more keeps unsmoothed copying to ever more perfect fits


def _blocks(mine: Indices, atlas: Atlas, passes: int, seed: int) -> tuple[Indices, Planes]:
    """Return each block's match, and near 1 where that holds both ways and moves with others."""
    find = partial(search, passes=passes, seed=seed, radius=RADIUS, stride=STRIDE)
    places = find(mine, atlas.context, atlas.has_context).places
    back = find(atlas.context, mine, np.ones(mine.shape[:2], bool)).places
    found = np.stack(np.divmod(places, atlas.context.shape[1]))
    flow = found - (own := STRIDE * np.indices(places.shape))
    missed = np.square(np.divmod(back[*found // STRIDE], mine.shape[1]) - own).sum(axis=0)
    around = shifts(flow, [(0, NEAR), (NEAR, 0), (0, -NEAR), (-NEAR, 0)])
    coherence = blur(np.mean([np.hypot(*(other - flow)) < NEAR + 1 for other in around], 0), NEAR)
    return found, coherence * (ONE_WAY + 1 / (1 + missed / STRIDE**2))


def _pixels(even: Planes, blocks: Indices, atlas: Atlas, seed: int) -> tuple[Planes, Planes]:
    """Refine the blocks' matches. Return their colors, and 1 where the patches are equal."""
    (height, width), side = atlas.usable.shape, 2 * STRIDE
    y, x = np.arange(len(even))[:, None], np.arange(even.shape[1])
    rows, columns = (2 * part[y // side, x // side] for part in blocks)
    start = np.minimum(rows + y % side, height - 1) * width
    start += np.minimum(columns + x % side, width - 1)
    mine = descriptors.detail(even)
    places, costs = search(mine, atlas.detail, atlas.usable, 2, seed, radius=NEAR, start=start)
    misfit = costs.astype(np.float32) / (MISFIT * (np.square(deviation(even, 2)) + GRAIN))
    colors = np.moveaxis(atlas.colors.reshape(-1, 3).take(places, axis=0), -1, 0).astype("f4", "C")
    return colors, (costs < WORST) / (1 + misfit * misfit)


def with_copies(
    guess: Planes, scene: Scene, atlas: Atlas, passes: int, seed: int
) -> tuple[Planes, float]:
    """Return a guessed tint under the copies, and the share of the scene that has a counterpart."""
    shape, step = even_shape(scene.gray.shape, atlas.pixels), 1 + min(scene.gray.shape) // 500
    gray, guess = resize(scene.gray, shape), resize(guess, shape, BILINEAR)
    layer = scene.whole[..., None] if scene.alpha is None else np.dstack([scene.alpha] * 2)
    visible = resize(opacity(scene.inside.crop(layer)[::step, ::step]), shape, BOX)
    even = remap(gray, usable_pixels(visible), *EXPOSURE)
    blocks, sureness = _blocks(context_of(even, scene.description), atlas, passes, seed)
    colors, fit = _pixels(even, blocks, atlas, seed)
    sure = np.minimum(blur(resize(sureness, shape, BILINEAR), 2), 1) * fit
    mine, theirs = (float(np.mean((each + FLARE) * sure)) + 1e-3 for each in (gray, colors[2]))
    colors *= min(mine / theirs, MOST_EXPOSURE)
    copied = colors[:2] / scene.shading(colors[2])
    *near, trust = Spreader.along(blur(gray, 0.7)).smooth(np.stack([*copied * sure, sure]), REACH)
    change = near / (trust + 1e-9) - guess
    # Some matches hold by chance. Unless much else holds too, a surprising color betrays them.
    around = resize(blur(sureness, 2 * NEAR), shape, BILINEAR) + sure.mean()
    doubt = 1 + np.square(magnitude(change) / VISIBLE / 2) * np.exp(-around / ONE_WAY)
    share = trust / (trust + GUESS_TRUST * doubt)
    guess = guess + change * share * smoothstep(sure.mean(keepdims=True), *SAME_SCENE)
    guess += sure**2 * fit**EXACTNESS * (copied - guess)
    return guess, float(np.mean(blur(sureness, NEAR) > ONE_WAY))
