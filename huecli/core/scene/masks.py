"""Find the thing under a stroke, as a soft mask whose edge follows the picture's.

A mask depends on the picture and on where that one stroke lies, and on nothing else.
"""

import math
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.imaging.filters import dilate, smoothstep
from huecli.core.imaging.masks import components, distance_to_marked
from huecli.core.imaging.resample import resize
from huecli.core.model.description import Description
from huecli.core.model.masker import Masker
from huecli.core.scene.scene import Scene

MOST_STROKES = 300  # in a layer; more are samples of the picture's colors, and not strokes
OUTLINE = 0.4, 0.75  # the chances between which a thing fades in
# The powers by which a stroke's claim to a pixel falls with its distance, and with its mask's area.
NEARNESS, SMALLNESS = 4, 3
GAP = 12  # cells that may lie between two parts of one thing, as a tie or an arm does
SETTLED = 15  # pixels from a stroke within which its color is exact, and varies less
FARTHEST = 2000  # pixels from which distance no longer counts

Box = tuple[slice, slice]


class Mask(NamedTuple):
    """A thing at the working size. It is 0 outside its box."""

    box: Box
    share: Planes
    claim: Planes  # where masks overlap, a pixel is shared out by these
    leeway: Planes | float = 1  # how much of the variation that a place had may stay


def _box_around(wanted: Indices, shape: tuple[int, ...]) -> Box:
    """Return the box of some cells and their neighbors, in a finer plane of this shape."""
    sides = []
    for axis, size in enumerate(shape):
        used, scale = np.flatnonzero(wanted.any(axis=1 - axis)), size / wanted.shape[axis]
        first, last = int((used[0] - 3) * scale), int((used[-1] + 4) * scale)
        sides.append(slice(max(0, first), min(size, last + 1)))
    return sides[0], sides[1]


class Things:
    """The things of a scene and its border. A color photograph's `own` colors help to find them."""

    def __init__(self, scene: Scene, own: Colored | None = None) -> None:
        self._inner, self.own = scene, own
        self._mask = lru_cache(MOST_STROKES + 50)(partial(_mask, scene))

    @property
    def scene(self) -> Scene:
        return self._inner.with_border

    @cached_property
    def masker(self) -> Masker:
        description = self.scene.description
        tint = resize(self.scene.tint_of(self.own), description.grid) if self.own else None
        return Masker.of(description, tint)

    def under(self, pixels: Indices) -> Mask:
        """Return the mask of a stroke's rows and columns. It is remembered, for painting."""
        return self._mask(self.masker, pixels.astype(np.int32).tobytes())


def _mask(scene: Scene, masker: Masker, stroke: bytes) -> Mask:
    pixels = np.frombuffer(stroke, np.int32).reshape(2, -1)
    description = scene.with_border.description
    touched, drawn = np.zeros(description.grid, bool), np.zeros(description.gray.shape, bool)
    touched[*description.cells_under(*pixels)] = drawn[*pixels] = True
    chances = np.maximum(masker.chances(touched), touched * OUTLINE[0])
    box, share = _outline(chances * _own(chances, touched), description)
    share[drawn[box]] = 1
    if scene.within[*pixels].mean() > 0.5:  # a stroke that only runs onto a border spares it
        share *= scene.within[box]
    away = distance_to_marked(drawn[box]) + 0.01
    mask = _claiming(box, share, NEARNESS * np.log(FARTHEST / away).clip(0), drawn.size)
    return mask._replace(leeway=smoothstep(away, 0, SETTLED).astype(np.float16))


def _own(chances: Planes, touched: Indices) -> Indices:
    """Tell the cells that are not on an island: a speck that is nowhere sure, or a distant like."""
    parts = components(chances >= OUTLINE[0])
    is_sure = np.bincount(parts.ravel(), ((chances > OUTLINE[1]) | touched).ravel()) > 0
    groups = components(dilate(is_sure[parts] & (parts > 0), GAP // 2))
    return (parts == 0) | (is_sure[parts] & np.isin(groups, groups[touched]))


def _outline(chances: Planes, description: Description) -> tuple[Box, Planes]:
    box = _box_around(chances > OUTLINE[0] / 2, description.gray.shape)
    return box, smoothstep(description.outlined(chances, box), *OUTLINE)


def _claiming(box: Box, share: Planes, nearness: Planes | float, pixels: int) -> Mask:
    claim = nearness + SMALLNESS * min(math.log(pixels / (share.sum() + 1e-6)), 8)
    # On its fringe a thing has no precedence, or the old color would show between two new ones.
    return Mask(box, share.astype(np.float16), (share * np.exp(claim * share**4)).astype("f4"))


def outlined(chances: Planes, description: Description) -> Mask:
    """Return the mask of a thing that has no stroke, given each cell's chance to belong to it."""
    return _claiming(*_outline(chances, description), 0, description.gray.size)
