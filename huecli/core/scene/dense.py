"""Interpolate marks that lie close together all over a picture, by ordinary kriging in tiles."""

from itertools import product

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.filters import blur
from huecli.core.marks.hints import MarkPlanes, find_hints
from huecli.core.model.description import Description
from huecli.core.model.layers import distances
from huecli.runtime.threads import parallel_map, single_threaded_blas

TILE = 32
NEIGHBORS = 48  # hints in one solve; more is slower, and hides the tiles' seams better
PLACE, TONE = 0.01, 0.008  # how much a pixel of distance counts, and a level of the tone around
NUGGET = 0.01  # how far the result may miss a fully trusted hint
MASS = 0.01  # of a hint when the result settles between edges, against a sparse mark's


def _variogram(first: Planes, second: Planes) -> Planes:
    """Return how much the colors of places are expected to differ: distance to the power 3/4."""
    roots = np.sqrt(distances(first, second))
    return roots * np.sqrt(roots)


@single_threaded_blas()
def interpolate(description: Description, marked: MarkPlanes, light: Planes, clump: int) -> Planes:
    """Return the tint of every working pixel, given the share of it that each one shows."""
    gray, hints = description.gray, find_hints(marked, description.gray, clump)
    own = TONE * blur(gray - 128, 1.5), *PLACE * np.indices(gray.shape, np.float32)
    features = description.pixel_embedding(*own)
    y, x = (np.rint(places).astype(np.intp) for places in (hints.rows, hints.columns))
    # Chroma is interpolated rather than tint, as such marks sample the shading itself.
    known, values = features[:, y, x].T, hints.tint * light[y, x, None]
    chroma = np.empty_like(marked.tint)

    def fill(corner: tuple[int, ...]) -> None:
        top, left = corner
        apart = np.square(hints.rows - top - TILE / 2) + np.square(hints.columns - left - TILE / 2)
        near = np.argpartition(apart, min(NEIGHBORS, len(apart)) - 1)[:NEIGHBORS]
        tile, count = np.s_[:, top : top + TILE, left : left + TILE], len(near)
        center = known[near].mean(axis=0)
        theirs, mine = known[near] - center, features[tile].reshape(len(center), -1).T - center
        system, sides = 1 - np.eye(count + 1), np.zeros((count + 1, 2))
        system[:count, :count] = _variogram(theirs, theirs) - np.diag(NUGGET / hints.trust[near])
        sides[:count] = values[near]
        weights = np.linalg.solve(system, sides).astype(np.float32)
        found = weights[:count].T @ _variogram(theirs, mine) + weights[count][:, None]
        found = found.clip(values[near].min(axis=0)[:, None], values[near].max(axis=0)[:, None])
        chroma[tile] = found.reshape(chroma[tile].shape)

    parallel_map(fill, product(*(range(0, size, TILE) for size in gray.shape)))
    tint = description.sharpened(chroma / light, MASS * hints.painted(marked.tint))
    return np.where(marked.trust == 1, marked.tint, tint)
