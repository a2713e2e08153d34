"""Run the network that tells from tokens how likely each tint is: training/train_guesser.py."""

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.resample import BILINEAR, BOX, resize
from huecli.core.model.backbone import Tokens
from huecli.core.model.layers import Layers, learned, resampled


def logits_for(tokens: Tokens, tone: Planes) -> Planes:
    """Return (rows, columns, tints) for a plane of tones from -1 to 1 that the tokens cover."""
    net = Layers(learned("guesser"))
    cells = net.layer("tokens", tokens.cells) + net.layer("scene", tokens.scene[None, None])
    cells = net.residual("around", cells)
    cells += net.layer("narrow", np.maximum(net.layer("widen", np.maximum(cells, 0)), 0))
    near = resize(resize(tone, cells.shape[:2], BOX), tone.shape, BILINEAR)
    cells = resampled(net.layer("out", np.maximum(cells, 0)), tone.shape)
    cells += net.layer("tone", np.dstack([2 * tone, 6 * (tone - near), 2 * tone * tone]))
    cells = net.layer("point", np.maximum(cells, 0, out=cells))
    return net.layer("tints", np.maximum(cells, 0, out=cells))
