"""Run the head that tells which places of two frames show one thing. See training/film.py."""

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.model.layers import Layers, doubled, learned, patches
from huecli.core.model.layout import FILM_CELL, TAPS
from huecli.core.network.efficientnet import activations
from huecli.core.resample import BOX, divided, resize
from huecli.core.threads import single_threaded_blas


def tone_and_place(tone: Planes) -> Planes:
    """Return the end of each cell's embedding, given the cells' luminances."""
    place = np.indices(tone.shape, np.float32) / np.array(tone.shape, np.float32)[:, None, None]
    return np.dstack([(tone - 127) / 128, *place]) * learned("film_weights.npz")["own"]


@single_threaded_blas()
def embeddings_for(gray: Planes) -> Planes:
    """Return (rows, columns, depth) for a luminance plane with sides divisible by 16."""
    net = Layers(learned("film_weights.npz"))
    at4, at8, *at16 = activations(gray, sum(TAPS[:3], ()))
    tones = patches(resize(gray, divided(gray.shape, 2), BOX), FILM_CELL // 2)
    cells = net.layer("in8", np.dstack([patches(at4, 2), at8, (tones - 127) / 8]))
    cells = net.residual("first", cells + doubled(net.layer("in16", np.dstack(at16))))
    cells = net.layer("out", net.residual("second", cells))
    return np.dstack([cells, tone_and_place(tones.mean(axis=2))])
