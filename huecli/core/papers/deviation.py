"""The 2015 paper's section 2.4: copy the color of the source patch with the nearest deviation."""

from collections.abc import Sequence

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.imaging.arrays import Indices, Pixels, Planes
from huecli.core.imaging.filters import box
from huecli.core.papers.patchmatch import search
from huecli.core.papers.sources import exposed_like, sheet_shape, stacked
from huecli.runtime.progress import Progress
from huecli.settings import PatchMatch


def _deviations(gray: Planes, patch: int) -> Indices:
    """Return patch deviations in 64ths of a level, as descriptors of depth 1."""
    centered = gray - float(gray.mean())
    mean, square = box(np.stack([centered, centered * centered]), patch // 2)
    deviation = np.sqrt(np.maximum(square - mean * mean, 0))
    return np.rint(64 * np.minimum(deviation, 500)).astype(np.int16)[..., None]


def match_deviations(
    gray: Planes, sources: Sequence[Pixels], settings: PatchMatch, progress: Progress
) -> Colored:
    """Find each pixel's color by PatchMatch; rendering then applies Algorithm 1."""
    parts = (
        (_deviations(even, settings.patch), usable, rgb.transpose(1, 2, 0))
        for rgb, even, usable in exposed_like(gray, sources)
    )
    theirs, usable, colors = stacked(parts, sheet_shape([each.shape for each in sources]))
    places = search(
        _deviations(gray, settings.patch), theirs, usable,
        passes=settings.passes, seed=settings.seed, radius=max(usable.shape),
        progress=progress,
    ).places  # fmt: skip
    flat = colors.reshape(-1, 3).T
    return Colored(lambda rows: flat[:, places[rows]], gray, iterations=settings.passes)
