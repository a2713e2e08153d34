"""Order the things of several strokes as regions, and share out what their masks have in common.

Smaller things lie on top. Where a lower stroke is much nearer, the upper one gives way to it, so
two strokes on one thing each get their side. A stroke never helps another to spread.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image

from huecli.core.imaging.arrays import Box, Indices, Pixels, Planes, Shape, from_levels
from huecli.core.imaging.boxes import bounding_box, box_shape, grown, intersection
from huecli.core.imaging.filters import dilate, smoothstep
from huecli.core.imaging.masks import distance_to_marked
from huecli.core.imaging.resample import BILINEAR, working_shape
from huecli.core.regions.mask import Mask
from huecli.runtime.memo import Memo

MEGAPIXELS = 0.06  # at which claims are compared
# The powers by which a stroke's claim to a pixel falls with its distance, and with its mask's area.
NEARNESS = 4
SMALLNESS = 3
FARTHEST = 1000  # cells from which distance no longer counts
PROTECTED = 0.5, 0.9  # a stroke's share against a protecting one, from which it colors, and fully


@dataclass(frozen=True, eq=False)
class Claim:
    """A stroke's mask, and how strongly it wants each cell of a coarse grid."""

    mask: Mask
    area: float  # in cells
    cells: Box
    strength: Planes  # in those cells
    pressure: Planes  # its strength against others: weak where its mask is

    @classmethod
    def of(cls, mask: Mask, rows: Indices, columns: Indices) -> "Claim":
        """Return the claim of a stroke whose pixels in the picture are given."""
        grid = working_shape(mask.shape, MEGAPIXELS)
        stroke = np.zeros(grid, bool)
        stroke[rows * grid[0] // mask.shape[0], columns * grid[1] // mask.shape[1]] = True
        share = np.maximum(mask.resized(grid).whole() / np.float32(255), stroke)
        cells = grown(bounding_box(share), 1, grid)
        area = float(share.sum())
        distance = distance_to_marked(stroke[cells]) + 0.01
        nearness = NEARNESS * np.log(FARTHEST / distance).clip(0)
        smallness = SMALLNESS * min(math.log(share.size / area), 8)
        strength = np.exp(nearness + smallness, dtype=np.float32)
        # A coarse grid's last cells on the mask lie partly off it, and must press as the others do.
        reach = share[cells] if grid == mask.shape else dilate(share[cells], 1)
        return cls(mask, area, cells, strength, strength * reach**4)


def _enlarged(plane: Pixels, cells: Box, grid: Shape, box: Box, shape: Shape) -> Pixels:
    """Return a box of the picture's pixels, interpolated from a uint8 plane of some cells."""
    down = grid[0] / shape[0]
    across = grid[1] / shape[1]
    area = (
        max(box[1].start * across - cells[1].start, 0),
        max(box[0].start * down - cells[0].start, 0),
        min(box[1].stop * across - cells[1].start, plane.shape[1]),
        min(box[0].stop * down - cells[0].start, plane.shape[0]),
    )
    return np.asarray(Image.fromarray(plane).resize(box_shape(box)[::-1], BILINEAR, area))


class _Rivals:
    """Claims to which others give way."""

    def __init__(self, shape: Shape) -> None:
        self._shape = shape
        self._claims: list[Claim] = []
        self._pressure = np.zeros(working_shape(shape, MEGAPIXELS), np.float32)
        self._opacity = np.zeros(shape, np.uint8)
        self._drawn = 0  # how many of the claims that plane shows

    def add(self, claim: Claim) -> None:
        self._claims.append(claim)
        self._pressure[claim.cells] += claim.pressure

    def near(self, claim: Claim) -> tuple[Claim, ...]:
        """Return those that may matter to a claim."""
        shared = (box_shape(intersection(each.cells, claim.cells)) for each in self._claims)
        return tuple(each for each, size in zip(self._claims, shared, strict=True) if min(size))

    def share_left_to(self, claim: Claim) -> Planes:
        """Return what a claim keeps of each of its cells, from 0 to 1."""
        return claim.strength / (claim.strength + self._pressure[claim.cells])

    def taken_from(self, mask: Mask, cells: Box, kept: Planes) -> Mask:
        """Return a mask that gives way, but only as far as the rivals cover what it leaves."""
        lost = from_levels(255 * (1 - kept), 8)
        if mask.is_empty or not lost.any():
            return mask
        for claim in self._claims[self._drawn :]:
            part = self._opacity[claim.mask.box]
            np.maximum(part, claim.mask.cropped(), out=part)
        self._drawn = len(self._claims)
        alpha = mask.cropped()
        taken = np.minimum(alpha, self._opacity[mask.box]).astype(np.uint16)
        taken *= _enlarged(lost, cells, self._pressure.shape, mask.box, self._shape)
        alpha -= (taken // 255).astype(np.uint8)
        return Mask.of(alpha, self._shape, mask.top, mask.left)


class Overlaps:
    """Shares out one picture's claims, and remembers the masks that a new stroke leaves alone."""

    def __init__(self, shape: Shape, most_claims: int) -> None:
        self._shape = shape
        self._masks = Memo[object, Mask](2 * most_claims)

    def stacked(
        self, claims: Sequence[Claim], protecting: Sequence[Claim]
    ) -> list[tuple[int, Mask]]:
        """Return each claim's index and its final mask, from the bottom up.

        What the `protecting` claims win is left out of all masks.
        """
        lower = _Rivals(self._shape)
        protectors = _Rivals(self._shape)
        for claim in protecting:
            protectors.add(claim)
        stack = []
        for index in sorted(range(len(claims)), key=lambda index: -claims[index].area):
            claim = claims[index]
            key = claim, lower.near(claim), protectors.near(claim)
            mask = self._masks.get(key)
            if mask is None:
                mask = lower.taken_from(claim.mask, claim.cells, lower.share_left_to(claim))
                kept = smoothstep(protectors.share_left_to(claim), *PROTECTED)
                mask = protectors.taken_from(mask, claim.cells, kept)
                self._masks.put(key, mask)
            stack.append((index, mask))
            lower.add(claim)
        return stack
