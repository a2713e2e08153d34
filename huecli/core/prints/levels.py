"""Give a faded picture its black and white back."""

from collections.abc import Sequence

import numpy as np

from huecli.core.imaging.arrays import Pixels, Planes
from huecli.core.imaging.tone import Levels
from huecli.core.prints.border import find_inside


def levels_within(grays: Sequence[Planes], alpha: Pixels | None = None) -> Levels:
    """Return the levels that planes of one size share. A border and what is hidden have no say."""
    box, mask = find_inside(grays[0], alpha)
    shown = np.ones(grays[0][box].shape, bool) if mask is None else mask
    if alpha is not None and alpha[box][shown].any():
        shown = shown & (alpha[box] > 0)
    step = 1 + int(shown.sum()) // 200_000
    return Levels.of(np.concatenate([gray[box][shown][::step] for gray in grays]), most_gain=4)
