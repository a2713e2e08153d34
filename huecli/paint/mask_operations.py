"""Combine masks, and move their edges."""

import numpy as np

from huecli.core.imaging.boxes import enclosing, grown
from huecli.core.regions.mask import Mask


def joined(mask: Mask, piece: Mask, adds: bool) -> Mask:
    """Add or subtract opacities, so that two soft edges that meet leave no seam."""
    if mask.is_empty or piece.is_empty:
        return piece if adds and mask.is_empty else mask
    box = enclosing([mask.box, piece.box]) if adds else mask.box
    alpha = mask.within(box)
    change = piece.within(box)
    if adds:
        alpha += np.minimum(change, 255 - alpha)
    else:
        alpha -= np.minimum(change, alpha)
    return Mask.of(alpha, mask.shape, box[0].start, box[1].start)


def shared(mask: Mask, other: Mask) -> Mask:
    """Return the lesser of two opacities at each pixel."""
    alpha = np.minimum(mask.cropped(), other.within(mask.box))
    return Mask.of(alpha, mask.shape, mask.top, mask.left)


def area(mask: Mask) -> int:
    """Return the number of pixels that are more than half opaque."""
    return int(np.count_nonzero(mask.cropped() > 127))


def expanded(mask: Mask, pixels: int) -> Mask:
    """Return a mask whose soft edge lies so many pixels further out, or if negative further in."""
    if not pixels or mask.is_empty:
        return mask
    extreme = np.maximum if pixels > 0 else np.minimum
    box = grown(mask.box, max(pixels, 1), mask.shape)
    alpha = mask.within(box)
    for step in range(abs(pixels)):
        before = alpha.copy()
        extreme(alpha[1:], before[:-1], out=alpha[1:])
        extreme(alpha[:-1], before[1:], out=alpha[:-1])
        if step % 2:  # a square after a cross makes an octagon, which is nearly round
            before = alpha.copy()
        extreme(alpha[:, 1:], before[:, :-1], out=alpha[:, 1:])
        extreme(alpha[:, :-1], before[:, 1:], out=alpha[:, :-1])
    return Mask.of(alpha, mask.shape, box[0].start, box[1].start)
