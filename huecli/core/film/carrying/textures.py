"""Describe a frame's cells by the tones and edges around them."""

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.stills.exemplar.descriptors import context

CELL = 3  # pixels along a cell's side


def textures_of(gray: Planes) -> Planes:
    """Return (rows, columns, depth) for a luminance plane that is made of whole cells."""
    return context(gray)[CELL // 2 :: CELL, CELL // 2 :: CELL].astype(np.float32)
