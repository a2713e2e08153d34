"""Combine masks, and move their edges."""

import numpy as np

from huecli.core.imaging.boxes import enclosing, grown
from huecli.core.regions.editing import union
from huecli.core.regions.mask import Mask

SEAM = 1 / 400  # half the width of a gap or a sliver that is taken for a fault, in long sides
WIDEST_SEAM = 8  # pixels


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


def _sum(mask: Mask, other: Mask) -> Mask:
    box = enclosing([mask.box, other.box])
    alpha = mask.within(box)
    alpha += np.minimum(other.within(box), 255 - alpha)
    return Mask.of(alpha, mask.shape, box[0].start, box[1].start)


def _difference(mask: Mask, other: Mask) -> Mask:
    alpha = mask.cropped()
    alpha -= np.minimum(other.within(mask.box), alpha)
    return Mask.of(alpha, mask.shape, mask.top, mask.left)


def _part_near(mask: Mask, other: Mask, pixels: int) -> Mask:
    """Return as much of a mask as lies within so many pixels of another one's box."""
    box = grown(other.box, pixels, mask.shape)
    return Mask.of(mask.within(box), mask.shape, box[0].start, box[1].start)


def _seam_radius(mask: Mask) -> int:
    return min(max(round(SEAM * max(mask.shape)), 1), WIDEST_SEAM)


def with_piece(mask: Mask, piece: Mask) -> Mask:
    """Return a mask with a piece added. A narrow gap between the two is filled."""
    if mask.is_empty or piece.is_empty:
        return piece if mask.is_empty else mask
    radius = _seam_radius(mask)
    near_mask = expanded(_part_near(mask, piece, 3 * radius), radius)
    near_piece = expanded(piece, radius)
    closed = expanded(union(near_mask, near_piece), -radius)
    return union(_sum(mask, piece), shared(shared(near_mask, near_piece), closed))


def without_piece(mask: Mask, piece: Mask) -> Mask:
    """Return a mask with a piece taken away. No sliver is left along the piece's edge."""
    if mask.is_empty or piece.is_empty:
        return mask
    radius = _seam_radius(mask)
    rest = _difference(mask, piece)
    near = _part_near(rest, piece, 4 * radius)
    slivers = _difference(near, expanded(expanded(near, -radius), radius))
    return _difference(rest, shared(slivers, expanded(piece, 2 * radius)))
