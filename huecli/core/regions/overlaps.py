"""Share out the pixels that the things of several strokes have in common, and stack them.

A stroke's weight at a pixel is its part of all claims there, but no more than its own mask. A claim
is stronger near its stroke, and for a smaller thing. So a further stroke can only lower another's
weight, and only within its own mask.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from huecli.core.imaging.arrays import Box, Indices, Pixels, Planes, Shape
from huecli.core.imaging.boxes import (
    bounding_box,
    box_shape,
    enclosing,
    grown,
    intersection,
    relative_to,
)
from huecli.core.imaging.filters import dilate, smoothstep
from huecli.core.imaging.masks import distance_to_marked
from huecli.core.imaging.resample import scaled_box, working_shape
from huecli.core.regions.mask import Mask
from huecli.runtime.jit import kernel
from huecli.runtime.memo import Memo
from huecli.runtime.threads import parallel_map, strips

MEGAPIXELS = 0.06  # at which distances from strokes are measured
SMALLNESS = 0.75  # the power by which priority falls with a mask's area, as it does with distance
FARTHEST = 1000  # cells from which distance no longer counts
FRINGE = 16  # the power of the opacity by which a mask's soft edge loses its priority
PROTECTED = 0.5, 0.9  # a stroke's share against protecting ones from which it colors, and fully
OUTRANKED = 0.3, 0.45  # the share of the highest priority at a place, from which a claim counts
CROWDED = 60  # strokes, from which a layer gets coarser masks, to stay quick
STRIP_PIXELS = 1 << 18


@dataclass(frozen=True, eq=False)
class Claim:
    """A stroke's mask, and its priority there. The claim to a pixel is that to the power 4."""

    mask: Mask
    near_stroke: Mask  # where its color is to be exact
    area: float  # as a share of the picture
    cells: Box  # of a coarse grid, which cover the mask
    priority: Planes  # in those cells
    opaque: Indices  # those of them that lie well within the mask
    touched: Indices  # and those that lie on it at all, or beside it
    box: Box  # of the picture's pixels, outside which it claims nothing

    @classmethod
    def of(cls, mask: Mask, rows: Indices, columns: Indices, near_stroke: Mask) -> "Claim":
        """Return the claim of a stroke whose pixels in the picture are given."""
        grid = working_shape(mask.shape, MEGAPIXELS)
        stroke = np.zeros(grid, bool)
        stroke[rows * grid[0] // mask.shape[0], columns * grid[1] // mask.shape[1]] = True
        needed = [scaled_box(mask.box, mask.shape, grid), bounding_box(stroke)]
        cells = grown(enclosing(needed), 1, grid)
        coarse = mask.resized(grid)
        area = float(coarse.cropped().sum() + 1) / 255 / math.prod(grid)
        alpha = np.maximum(coarse.within(cells), stroke[cells])
        nearness = np.maximum(FARTHEST / (distance_to_marked(stroke[cells]) + 0.01), 1)
        priority = nearness * np.float32(min(1 / area, 3000) ** SMALLNESS)
        return cls(
            mask,
            near_stroke,
            area,
            cells,
            priority,
            ~dilate(alpha < 255, 1),
            dilate(alpha > 0, 1),
            mask.box,
        )

    def tapered(self, taper: Pixels) -> "Claim":
        """Return the claim with its priority scaled by a uint8 plane, and a box that fits."""
        if not taper.any():
            return replace(self, box=np.s_[0:0, 0:0])
        grid = working_shape(self.mask.shape, MEGAPIXELS)
        rows, columns = (
            slice(origin.start + side.start, origin.start + side.stop)
            for origin, side in zip(self.cells, bounding_box(taper), strict=True)
        )
        box = scaled_box(grown((rows, columns), 1, grid), grid, self.mask.shape)
        priority = self.priority * (taper / np.float32(255))
        return replace(self, priority=priority, box=intersection(box, self.mask.box))

    def strength(self, box: Box, alpha: Pixels) -> Planes:
        """Return the claim to each pixel of a box, in which the mask is `alpha`."""
        grid = working_shape(self.mask.shape, MEGAPIXELS)
        places = []
        for side, cells, size, count in zip(box, self.cells, self.mask.shape, grid, strict=True):
            place = (np.arange(side.start, side.stop) + 0.5) * count / size - 0.5 - cells.start
            places.append(place.clip(0, cells.stop - cells.start - 1).astype(np.float32))
        strength = np.empty(alpha.shape, np.float32)
        _strength(self.priority, places[0], places[1], alpha, _FRINGE_TABLE, strength)
        return strength


_FRINGE_TABLE = np.linspace(0, 1, 256, dtype=np.float32) ** FRINGE
_FRINGE_TABLE[_FRINGE_TABLE < 1e-12] = 0


@kernel
def _strength(
    priority: Planes, rows: Planes, columns: Planes, alpha: Pixels, fringe: Planes, out: Planes
) -> None:
    """Fill `out` with claims. `rows` and `columns` place its pixels among the priority's cells."""
    for y in range(len(rows)):
        top = int(rows[y])
        above = priority[top]
        below = priority[min(top + 1, len(priority) - 1)]
        down = rows[y] - np.float32(top)
        for x in range(len(columns)):
            if alpha[y, x] == 0:
                out[y, x] = 0
                continue
            left = int(columns[x])
            right = min(left + 1, len(above) - 1)
            first = above[left] + down * (below[left] - above[left])
            second = above[right] + down * (below[right] - above[right])
            own = first + (columns[x] - np.float32(left)) * (second - first)
            root = np.float32(1) + own * fringe[alpha[y, x]]
            out[y, x] = np.float32(alpha[y, x]) * (root * root) * (root * root)


@kernel
def _take_share(strength: Planes, alpha: Pixels, sums: Planes, top: int, left: int) -> None:
    """Replace `alpha` by the opacity that gives a layer its weight under the layers above it.

    `sums` has planes of all coloring claims, all protecting ones, and the share of each pixel that
    the layers above leave. The box of `alpha` starts at `top`, `left` in them.
    """
    for y in range(alpha.shape[0]):
        for x in range(alpha.shape[1]):
            if alpha[y, x] == 0:
                continue
            own = strength[y, x]
            weight = min(own / sums[0, top + y, left + x], alpha[y, x] / 255)
            if sums[1, top + y, left + x] > 0:
                lead = own / (own + sums[1, top + y, left + x])
                step = min(max((lead - PROTECTED[0]) / (PROTECTED[1] - PROTECTED[0]), 0), 1)
                weight *= step * step * (3 - 2 * step)
            uncovered = sums[2, top + y, left + x]
            level = int(255 * min(weight / uncovered, 1) + 0.5) if uncovered > 0 else 0
            alpha[y, x] = level
            sums[2, top + y, left + x] = uncovered * (1 - level / 255)


def _shared_out(strip: Box, claims: Sequence[Claim], protecting: Sequence[Claim]) -> list[Mask]:
    """Return the part in a strip of each claim's final mask. The claims go from the bottom up."""
    sums = np.zeros((3, *box_shape(strip)), np.float32)
    sums[2] = 1
    for total, group in zip(sums, (claims, protecting), strict=False):
        for claim in group:
            box = intersection(strip, claim.box)
            total[relative_to(box, strip)] += claim.strength(box, claim.mask.within(box))
    parts = []
    for claim in reversed(claims):
        box = intersection(strip, claim.box)
        alpha = claim.mask.within(box)
        top = box[0].start - strip[0].start
        _take_share(claim.strength(box, alpha), alpha, sums, top, box[1].start)
        parts.append(Mask.of(alpha, claim.mask.shape, box[0].start, box[1].start))
    return parts[::-1]


def _joined(parts: Sequence[Mask], shape: Shape) -> Mask:
    """Return one mask of parts that do not overlap."""
    if not parts:
        return Mask(shape)
    box = enclosing([part.box for part in parts])
    alpha = np.zeros(box_shape(box), np.uint8)
    for part in parts:
        alpha[relative_to(part.box, box)] = part.cropped()
    return Mask.of(alpha, shape, box[0].start, box[1].start)


class Overlaps:
    """Shares out one picture's claims. It remembers the strips that a new stroke leaves alone."""

    def __init__(self, shape: Shape, most_claims: int) -> None:
        self._shape = shape
        self._strips = [(rows, slice(0, shape[1])) for rows in strips(shape, STRIP_PIXELS)]
        self._parts = Memo[object, list[Mask]](3 * len(self._strips))
        self._tapered = Memo[object, Claim](2 * most_claims)
        self._masks = Memo[object, Mask](2 * most_claims)

    def _without_tails(self, claims: Sequence[Claim]) -> list[Claim]:
        """Return claims that end where another far outranks them, so that few meet at any pixel."""
        highest = np.zeros(working_shape(self._shape, MEGAPIXELS), np.float32)
        for claim in claims:
            # In a crowd, a far stroke does not keep the seams between nearer things alive.
            covered = claim.touched if len(claims) >= CROWDED else claim.opaque
            part = highest[claim.cells]
            np.maximum(part, claim.priority * covered, out=part)
        results = []
        for claim in claims:
            standing = claim.priority / np.maximum(highest[claim.cells], claim.priority)
            taper = (255 * smoothstep(standing, *OUTRANKED)).astype(np.uint8) * claim.touched
            key = claim, taper.tobytes()
            results.append(self._tapered.get(key) or claim.tapered(taper))
            self._tapered.put(key, results[-1])
        return results

    def _in_strip(
        self, claims: Sequence[Claim], protecting: Sequence[Claim], strip: Box
    ) -> dict[Claim, Mask]:
        def reaching(group: Sequence[Claim]) -> tuple[Claim, ...]:
            return tuple(each for each in group if min(box_shape(intersection(strip, each.box))))

        claims = reaching(claims)
        protecting = reaching(protecting)
        key = strip[0].start, claims, protecting
        parts = self._parts.get(key) or _shared_out(strip, claims, protecting)
        self._parts.put(key, parts)
        return {claim: part for claim, part in zip(claims, parts, strict=True) if not part.is_empty}

    def _whole(self, parts: tuple[Mask, ...]) -> Mask:
        mask = self._masks.get(parts) or _joined(parts, self._shape)
        self._masks.put(parts, mask)
        return mask

    def stacked(
        self, claims: Sequence[Claim], protecting: Sequence[Claim]
    ) -> list[tuple[int, Mask]]:
        """Return each claim's index and its final mask, from the bottom up: small things on top.

        What the `protecting` claims win is left out of all masks.
        """
        order = sorted(range(len(claims)), key=lambda index: -claims[index].area)
        stack = self._without_tails([claims[index] for index in order])
        by_strip = parallel_map(partial(self._in_strip, stack, protecting), self._strips)
        parts = [tuple(found[claim] for found in by_strip if claim in found) for claim in stack]
        return list(zip(order, parallel_map(self._whole, parts), strict=True))
