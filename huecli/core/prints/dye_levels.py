"""Undo fading by the statistics of each dye alone, with no knowledge of what a picture shows."""

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.filters import quantile

FLARE = 25.0  # levels that are added before the logarithm, as no print or scan is quite black
NARROWEST = 0.3  # the least range of densities that is stretched, in natural logarithms
SATURATION = 1.15  # makes up for what each dye absorbs in the other channels


def with_dyes_leveled(rgb: Planes) -> Planes:
    """Return R, G, B planes in which every channel's densities span the full range.

    A faded dye has less contrast than the others. That is measured twice, by the channel's range
    and by the strength of its edges, since a colored highlight misleads only the first.
    """
    logs = np.log(rgb + FLARE)
    ends = np.array([[quantile(plane, 0.005), quantile(plane, 0.995)] for plane in logs])
    ranges = ends[:, 1] - ends[:, 0]
    edges = 1e-4 + sum(np.abs(np.diff(logs, axis=axis)).mean(axis=(1, 2)) for axis in (1, 2))
    ranges = np.maximum((ranges + ranges.mean() * edges / np.mean(edges)) / 2, NARROWEST)
    shares = 0.5 + (logs - ends.mean(axis=1)[:, None, None]) / ranges[:, None, None]
    shares += (SATURATION - 1) * (shares - shares.mean(axis=0))
    return (FLARE * (255 / FLARE + 1) ** shares.clip(0, 1) - FLARE).astype(np.float32)
