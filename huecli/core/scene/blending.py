"""Lay colors on masks, so that each changes its own mask and never helps another to spread.

A thing's weight at a pixel is its part of all claims there, but no more than its own mask. A
further mask can only lower that, and only where it lies itself. A color has no say in a weight,
except that white on a color photograph keeps its thing as it is.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.filters import smoothstep
from huecli.core.scene.masks import Mask

WEAK = 15.0  # the strength of an old tint below which its variation says little
STRAY = 0.45  # the relative departure from it beyond which a place just had a wrong color


class Coat(NamedTuple):
    """A new tint for a thing, and the one that it had under the stroke."""

    mask: Mask
    tints: Planes | None  # the new one's two numbers, then the old one's; None keeps it as it is


def _varied(new: Planes, usual: Planes, old: Planes) -> Planes:
    """Return the new tint, departing from itself as the old one does from what was usual.

    As complex numbers, their ratio holds the change in strength and that in hue. The hue's is kept
    only as far as the new hue is like the old, as in a face.
    """
    new, usual, old = (x + 1j * y for x, y in (new, usual, old))
    change = (old - usual) * usual.conj() / (np.abs(usual) ** 2 + WEAK**2)
    change /= 1 + (np.abs(change) / STRAY) ** 4
    likeness = np.maximum((new * usual.conj()).real, 0) / (np.abs(new) * np.abs(usual) + 1)
    new *= 1 + change.real + 1j * change.imag * likeness**4
    return np.stack([new.real, new.imag])


def blended(coats: Sequence[Coat], old: Planes) -> Planes:
    """Return planes of the share that is repainted, and of the new tint times that share."""
    (claims, kept), sums = np.zeros_like(old), np.zeros((6, *old.shape[1:]), np.float32)
    for mask, tints in coats:
        (kept if tints is None else claims)[mask.box] += mask.claim
    for mask, tints in coats:
        if tints is not None:
            weight = np.minimum(mask.claim / (claims[mask.box] + 1e-6), mask.share)
            if kept[mask.box].any():  # what is to be kept stays exactly, as far as its claim leads
                weight *= smoothstep(mask.claim / (mask.claim + kept[mask.box] + 1e-9), 0.5, 0.9)
            for plane, factor in zip(sums, (1, *tints, mask.leeway), strict=True):
                plane[mask.box] += factor * weight
    painted = sums[0] > 0
    share, new, usual, leeway = np.split(sums[:, painted], [1, 3, 5])
    varied = _varied(new / share, usual / share, old[:, painted])
    sums[1:3, painted] = new + leeway * (varied - new / share)
    return sums[:3]
