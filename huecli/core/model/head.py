"""Run the color model's head on the backbone's features. training/model.py has it in PyTorch."""

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.model.layers import Layers, doubled, learned, patches
from huecli.core.model.layout import CELL, TAPS
from huecli.core.network.efficientnet import activations, blocks
from huecli.core.threads import single_threaded_blas


def load_model() -> None:
    """Read all weights now, which would otherwise happen when they are first used."""
    blocks(), learned()


@single_threaded_blas()
def outputs_for(gray: Planes) -> Planes:
    """Return the channels that OUTPUTS names, for a luminance plane with sides divisible by 32."""
    net = Layers(learned())
    taps_found = iter(activations(gray, sum(TAPS, ())))
    at4, at8, at16, at32 = (np.dstack([next(taps_found) for _ in taps]) for taps in TAPS)
    cells = net.layer("in32", at32) + net.layer("scene", at32.mean(axis=(0, 1), keepdims=True))
    cells = net.residual("second32", net.residual("first32", cells))
    height = np.linspace(-8, 8, len(at16), dtype=np.float32)[:, None]
    at16 = np.dstack([at16, np.broadcast_to(height, at16.shape[:2])])
    cells = net.residual("only16", doubled(net.layer("up16", cells)) + net.layer("in16", at16))
    coarse = net.residual("only8", doubled(net.layer("up8", cells)) + net.layer("in8", at8))
    at4 = np.dstack([at4, (patches(gray, CELL) - 127) / 16])
    cells = net.residual("only4", doubled(net.layer("up4", coarse)) + net.layer("in4", at4))
    return net.layer("out4", np.maximum(cells, 0)) + doubled(net.layer("out8", coarse))
