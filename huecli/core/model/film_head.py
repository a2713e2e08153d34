"""Run the head that tells which places of two frames show one thing: training/train_film.py."""

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.model.layers import Layers, learned


def tone_and_place(tone: Planes) -> Planes:
    """Return the end of each cell's embedding, given the cells' luminances."""
    place = np.indices(tone.shape, np.float32) / np.array(tone.shape, np.float32)[:, None, None]
    return np.dstack([(tone - 127) / 128, *place]) * learned("film")["own"]


def narrowed(tokens: Planes) -> Planes:
    """Return the part of the backbone's tokens that the head uses."""
    return Layers(learned("film")).layer("tokens", tokens)


def embeddings_for(textures: Planes, things: Planes) -> Planes:
    """Return the start of each cell's embedding, given its textures and its narrowed token."""
    net = Layers(learned("film"))
    cells = things + net.layer("textures", textures)
    return net.layer("out", net.residual("second", net.residual("first", cells)))
