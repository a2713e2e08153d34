"""Estimate how much each place looks like what lies under some strokes, from luminance alone.

Places are described on a coarse grid: by the network, or plainly by how rough they are at several
sizes and in several directions. Each is compared with the typical place in each part of a stroke.
"""

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.filters import blur, shifts
from huecli.core.network.features import CELL, describe
from huecli.core.resample import BILINEAR, BOX, divided, resize, working_shape
from huecli.core.threads import single_threaded_blas

MEGAPIXELS = 0.4  # the largest size described; more sees finer texture and less of whole things
BLOCKS = {2: 0.5, 4: 0.7, 7: 1.0, 10: 1.0, 14: 1.0}  # the network's; later ones see whole things
CENTERING = 0.6  # the share of the picture's mean that is taken off; more stresses what stands out
GRAINS = (1, 2, 4)  # the distances over which roughness is measured
ROUGHNESS = np.log(np.geomspace(1.5, 40, 8), dtype=np.float32)  # the levels it is sorted into
ROUGHNESS_BLUR = 0.4  # in its logarithm; more takes more different roughness for the same
PLAIN_POWER = 4  # plain descriptions differ less; more tells closer textures apart
PART = 0.05  # a part's reach, as a share of the picture; more asks for what a whole stroke shares
PART_SPACING = 3  # cells between parts; more is quicker, and overlooks short strokes near others


def _roughness(gray: Planes) -> Planes:
    """Return an array (rows, columns, depth) of soft histograms of roughness."""
    grid, histograms = divided(gray.shape, CELL), []
    for step in GRAINS:
        soft = blur(gray, step / 2)
        for beside in shifts(soft, [(0, step), (step, 0), (step, step), (step, -step)]):
            rough = blur(resize(np.sqrt(np.abs(beside - soft)), grid, BOX), 1) ** 2
            offsets = (np.log(rough + 1)[..., None] - ROUGHNESS) / ROUGHNESS_BLUR
            histograms.append(np.exp(-0.5 * offsets**2))
    return np.concatenate(histograms, axis=2)


class Textures:
    """The descriptions of a luminance plane's places."""

    def __init__(self, gray: Planes, network: bool) -> None:
        gray = resize(gray, working_shape(gray.shape, MEGAPIXELS))
        cells = describe(gray, BLOCKS) if network else _roughness(gray)
        self._power = 1 if network else PLAIN_POWER
        self._grid = cells.shape[:2]
        cells = cells.reshape(-1, cells.shape[2])
        cells = cells - CENTERING * cells.mean(axis=0)
        self._cells = cells / (np.linalg.norm(cells, axis=1, keepdims=True) + 1e-6)

    def likeness(self, strokes: Planes) -> Planes:
        """Return a plane that is about 1 where the texture is a stroke's, and 0 where unrelated."""
        cover = resize((strokes > 0).astype(np.float32), self._grid, BOX).ravel()
        marked = np.flatnonzero(cover > 0)
        under, places = self._cells[marked], np.stack(np.divmod(marked, self._grid[1]))
        parts = np.unique(places // PART_SPACING, axis=1, return_index=True)[1]
        apart = np.square(places[:, parts, None] - places[:, None]).sum(axis=0)
        near = np.exp(-apart / (2 * (PART * max(self._grid)) ** 2), dtype=np.float32)
        with single_threaded_blas():
            weights = cover[marked] * near * (under[parts] @ under.T).clip(0) + 1e-9
            typical = weights / weights.sum(axis=1, keepdims=True) @ under
            typical /= np.square(typical).sum(axis=1, keepdims=True) + 1e-6
            best = (typical @ self._cells.T).max(axis=0)
        return resize((best.clip(0, 1) ** self._power).reshape(self._grid), strokes.shape, BILINEAR)
