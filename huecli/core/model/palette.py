"""Decide between known colors where interpolation would blend them.

Interpolating tints gives pink between red and white, and green where a red counts negatively.
So the known tints are grouped, each group's share of a place is interpolated, and shares with
little support are lowered. They are never negative, so no hue arises that was not given.
"""

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.model.layers import distances, learned
from huecli.core.model.layout import UNIT

MOST_COLORS = 16
SAME_COLOR = 16.0  # tints nearer than this are one group
LEAST_SHARE = 1e-4
STRENGTHS = 0.1, 1.2  # the least and most of its colors' tint that a place may take


class Palette:
    """Tints (count, 2) in groups.

    `colors` has each group's mean. `values` is to be interpolated: for each tint, its offset from
    its group's mean, and then 1 under its own group and 0 under the others.
    """

    def __init__(self, tints: Planes) -> None:
        gaps = distances(tints, tints[distances(tints, tints.mean(axis=0)[None]).argmin()][None])
        while gaps.shape[1] < MOST_COLORS and (nearest := gaps.min(axis=1)).max() > SAME_COLOR:
            gaps = np.hstack([gaps, distances(tints, tints[nearest.argmax()][None])])
        self.groups = groups = gaps.argmin(axis=1)
        members = np.eye(gaps.shape[1], dtype=np.float32)[groups]
        self.colors = np.einsum("ng,nk->gk", members, tints) / members.sum(axis=0)[:, None]
        self.values = np.hstack([tints - self.colors[groups], members])

    @property
    def kindred(self) -> Planes:
        """How far each two colors support one another, from 0 to 1."""
        apart = distances(self.colors, self.colors) / (UNIT * learned()["kindred"])
        return np.exp(-0.5 * np.square(apart))

    def settle(self, estimates: Planes, use: str, favor: Planes | float = 1) -> Planes:
        """Return tints for the interpolated `values` of some places.

        `favor` multiplies each place's share of each color.
        """
        offsets, shares, weight = estimates[:, :2], estimates[:, 2:], learned()
        strength = shares.sum(axis=1, keepdims=True).clip(*STRENGTHS)
        shares = np.maximum(shares, 0) + LEAST_SHARE
        support = shares @ self.kindred
        shares *= favor * support ** weight[f"{use}_decision"]
        return offsets + strength * (shares @ self.colors) / shares.sum(axis=1, keepdims=True)
