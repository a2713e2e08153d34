"""Fill the head's channels from tone and roughness alone, for `features: plain`."""

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.filters import blur, deviation
from huecli.core.model.layout import CELL, OUTPUTS
from huecli.core.resample import BOX, divided, resize

ROUGHNESS = 0.5  # the distance between textures that differ by a factor e in contrast
EDGE = 2.0  # the step between two cells' tones that makes a wall of 1


def outputs_for(gray: Planes) -> Planes:
    """Return the channels that OUTPUTS names. They guess no color."""
    grid = divided(gray.shape, CELL)
    out = {name: np.zeros((*grid, depth), np.float32) for name, depth in OUTPUTS.items()}
    tone, contrast = resize(np.stack([gray, np.log(deviation(gray, 1.5) + 2)]), grid, BOX)
    out["near"][..., 0] = out["far"][..., 0] = ROUGHNESS * blur(contrast, 1)
    out["region"][..., 0] = tone / 128
    # These undo the scales by which a description reads the head's walls.
    out["cell_walls"][:-1, :, 0] = np.abs(np.diff(tone, axis=0)) / (8 * EDGE) - 0.25
    out["cell_walls"][:, :-1, 1] = np.abs(np.diff(tone, axis=1)) / (8 * EDGE) - 0.25
    return np.dstack([*out.values()])
