"""Change a mask by hand: with a brush, another mask, or a softer edge."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from PIL import Image, ImageFilter

from huecli.core.imaging.arrays import Pixels, Shape
from huecli.core.imaging.boxes import box_shape, enclosing, grown, relative_to
from huecli.core.regions.mask import Mask

Point = tuple[float, float]
"""x and y. The center of the top left pixel is (0.5, 0.5)."""


def _combined(combine: Callable[..., Pixels], *masks: Mask) -> Mask:
    """Return the mask that a function makes of the masks' uint8 planes, keeping 0 where all are."""
    boxes = [mask.box for mask in masks if not mask.is_empty]
    if not boxes:
        return masks[0]
    box = enclosing(boxes)
    alpha = combine(*(mask.within(box) for mask in masks))
    return Mask.of(alpha, masks[0].shape, box[0].start, box[1].start)


def union(mask: Mask, added: Mask) -> Mask:
    return _combined(np.maximum, mask, added)


def without(mask: Mask, removed: Mask) -> Mask:
    return _combined(lambda own, other: np.minimum(own, 255 - other), mask, removed)


def with_same_edits(selected: Mask, before: Mask, edited: Mask) -> Mask:
    """Return a new selection that keeps what was painted by hand on the one `before` it."""

    def combine(selected: Pixels, before: Pixels, edited: Pixels) -> Pixels:
        np.maximum(selected, edited, out=selected, where=edited > before)
        np.minimum(selected, edited, out=selected, where=edited < before)
        return selected

    return _combined(combine, selected, before, edited)


def brush_stroke(points: Sequence[Point], radius: float, softness: float, shape: Shape) -> Mask:
    """Return what a round brush covers along a path. `softness` is the share of it that fades."""
    path = np.array(points, np.float32)
    fade = max(softness * radius, 1)

    def reach(part: Pixels) -> tuple[slice, slice]:
        left, top = np.floor(part.min(axis=0)).astype(int).tolist()
        right, bottom = np.ceil(part.max(axis=0)).astype(int).tolist()
        return grown(np.s_[top:bottom, left:right], int(radius) + 2, shape)

    whole = reach(path)
    alpha = np.zeros(box_shape(whole), np.uint8)
    for start, end in pairwise([path[0], *path]):
        box = reach(np.stack([start, end]))
        if 0 in box_shape(box):
            continue
        y = np.arange(box[0].start, box[0].stop, dtype=np.float32)[:, None] + 0.5 - start[1]
        x = np.arange(box[1].start, box[1].stop, dtype=np.float32) + 0.5 - start[0]
        step = end - start
        along = ((x * step[0] + y * step[1]) / max(step @ step, 1e-9)).clip(0, 1)
        distance = np.hypot(x - along * step[0], y - along * step[1])
        cover = ((radius + 0.5 - distance) / fade).clip(0, 1)
        part = alpha[relative_to(box, whole)]
        np.maximum(part, np.rint(255 * cover).astype(np.uint8), out=part)
    return Mask.of(alpha, shape, whole[0].start, whole[1].start)


def feathered(mask: Mask, radius: float) -> Mask:
    """Return the mask with its edge fading over about `radius` pixels to each side."""
    if radius <= 0 or mask.is_empty:
        return mask
    box = grown(mask.box, int(2 * radius) + 2, mask.shape)
    blurred = Image.fromarray(mask.within(box)).filter(ImageFilter.GaussianBlur(radius / 2))
    return Mask.of(np.asarray(blurred), mask.shape, box[0].start, box[1].start)
