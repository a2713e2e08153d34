"""Run the head that tells which places of two frames show one thing: training/train_film.py."""

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.model.layers import Layers, learned, resampled


def tone_and_place(tone: Planes) -> Planes:
    """Return the end of each cell's embedding, given the cells' luminances."""
    place = np.indices(tone.shape, np.float32) / np.array(tone.shape, np.float32)[:, None, None]
    return np.dstack([(tone - 127) / 128, *place]) * learned("film")["own"]


def embeddings_for(textures: Planes, tokens: Planes) -> Planes:
    """Return the rest of it, given the cells' textures and the backbone's coarser tokens."""
    net = Layers(learned("film"))
    cells = resampled(net.layer("tokens", tokens), textures.shape[:2])
    cells += net.layer("textures", textures)
    return net.layer("out", net.residual("second", net.residual("first", cells)))
