"""Give R, G, B planes a target luminance inside the cube [0, 255]³, in three ways."""

from collections.abc import Callable

import numpy as np

from huecli.core.color.space import REC601, Weights, luminance
from huecli.core.imaging.arrays import Planes


def oblique(rgb: Planes, target: Planes, weights: Weights = REC601) -> Planes:
    """Keep the hue and reach the luminance, giving up as little chroma as the cube allows.

    2015 paper, Algorithm 1: with d = u - Y(u), the result is target + t d for the largest
    t <= 1 that stays in the cube.
    """
    offset = rgb - luminance(rgb, weights)
    above = (255 - target) / np.maximum(offset.max(axis=0), 1e-12)
    below = target / np.maximum(-offset.min(axis=0), 1e-12)
    offset *= np.minimum(np.minimum(above, below), 1)
    offset += target
    return np.clip(offset, 0, 255, out=offset)  # moves nothing but rounding error


def orthogonal(rgb: Planes, target: Planes, weights: Weights = REC601) -> Planes:
    """Return the nearest color in the cube with this luminance, whatever its hue.

    The point of the 2014 paper's Appendix A. It is clip(u + m weights) for the m that gives the
    luminance, which is piecewise linear in m with a bend where a channel meets a face of the cube.
    """
    normal = np.reshape(weights, (3,) + (1,) * (rgb.ndim - 1))
    bends = np.sort(np.concatenate([-rgb / normal, (255 - rgb) / normal]), axis=0)
    levels = np.stack([luminance(np.clip(rgb + m * normal, 0, 255), weights) for m in bends])
    low = np.clip((levels <= target).sum(axis=0, keepdims=True) - 1, 0, 4)
    (m0, m1), (y0, y1) = (
        np.take_along_axis(values, np.concatenate([low, low + 1]), 0) for values in (bends, levels)
    )
    m = m0 + (m1 - m0) * np.clip((target - y0) / np.maximum(y1 - y0, 1e-12), 0, 1)
    return np.clip(rgb + m * normal, 0, 255).astype(rgb.dtype)


def clip(rgb: Planes, target: Planes, weights: Weights = REC601) -> Planes:
    """Shift to the luminance, then truncate each channel, which moves luminance and hue."""
    return np.clip(rgb - luminance(rgb, weights) + target, 0, 255)


Project = Callable[[Planes, Planes, Weights], Planes]
BY_NAME: dict[str, Project] = {"oblique": oblique, "orthogonal": orthogonal, "clip": clip}
