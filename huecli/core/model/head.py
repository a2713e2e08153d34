"""Run the head, which describes a picture's cells. training/head.py has it in PyTorch."""

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.model.layers import Layers, doubled, halved, learned, patches, resampled
from huecli.core.model.layout import CELL


def outputs_for(gray: Planes, tokens: Planes | None) -> Planes:
    """Return the channels that OUTPUTS names, for a luminance plane with sides divisible by 32.

    Without the backbone's `tokens`, the head goes by its own stem alone.
    """
    net, pixels = Layers(learned()), (patches(gray, CELL) - 127) / 128
    mean = pixels.mean(axis=2, keepdims=True)
    pixels = np.dstack([8 * (pixels[..., 1:] - mean), 2 * mean])
    at4 = net.residual("down4", net.layer("stem4", pixels))
    at8 = net.residual("down8", net.layer("stem8", patches(np.maximum(at4, 0), 2)))
    at16 = net.residual("down16", net.layer("stem16", patches(np.maximum(at8, 0), 2)))
    grid = at16.shape[:2]
    if tokens is None:
        narrowed = np.zeros((*grid, net.weights["tokens"].shape[1]), np.float32)
    else:
        narrowed = resampled(net.layer("tokens", tokens), grid)
    height = np.linspace(-2, 2, len(at16), dtype=np.float32)[:, None]
    at16 = np.dstack([at16, narrowed, np.broadcast_to(height, grid)])
    at32 = halved(at16)
    cells = net.layer("in32", at32) + net.layer("scene", at32.mean(axis=(0, 1), keepdims=True))
    cells = net.residual("second32", net.residual("first32", cells))
    cells = net.residual("only16", doubled(net.layer("up16", cells)) + net.layer("in16", at16))
    coarse = net.residual("only8", doubled(net.layer("up8", cells)) + net.layer("in8", at8))
    cells = doubled(net.layer("up4", coarse)) + net.layer("in4", np.dstack([at4, pixels]))
    cells = net.residual("only4", cells)
    return net.layer("out4", np.maximum(cells, 0)) + doubled(net.layer("out8", coarse))
