"""Find where a picture lies within a print's border, a mount or a letterbox.

A border is a blank band along a side that ends at a straight edge. A sky or a backdrop is blank
too, but its edge is not straight, or no other side has a band of its tone. Bands are peeled off a
reduced copy, layer by layer, and their edges are then placed on the full-size luminance.
"""

from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Indices, Pixels, Planes, Shape, alpha_of, full_scale
from huecli.core.imaging.filters import dilate, quantile, shifts
from huecli.core.imaging.resample import BOX, resize, working_shape
from huecli.runtime.threads import parallel_map

MEGAPIXELS = 0.25  # of the reduced copy; more finds thinner borders, and takes longer
STEEPEST = 0.1  # the slope of the most crooked edge, about 6 degrees
DEEPEST = 0.42  # the widest band, as a share of the image
FAINTEST = 3.0  # the least step of tone that is an edge, above the grain; more misses pale skies
STAIN = 36.0  # a blank pixel is this near its band's tone; more forgives darker stains
MARKED = 0.12  # the share of a band that may not be blank; more forgives longer captions
SKEW = 0.025  # how far the slopes of a border's edges may differ; more allows perspective
GLIMPSE = 0.08  # the share of an edge that must show, once other sides prove the border
OUTER_STEPS = 10  # the steps of tone in a column that may be its edge; more sees past marks


class BorderRule(NamedTuple):
    """What bands of one tone must have to be a border. Stricter values leave more skies alone."""

    shown: float  # the least mean share of their edges that shows
    extreme: float  # the least distance of their tone from middle gray
    uneven: float  # the most that their typical pixel strays from that tone


# A border on two or three sides needs something between these.
LONE_SIDE = BorderRule(shown=0.8, extreme=105, uneven=3)
ALL_SIDES = BorderRule(shown=0.5, extreme=0, uneven=10)
NARROW = 0.16  # the widest band on a lone side, as a share of the image


class PictureArea(NamedTuple):
    """Where the picture lies."""

    box: tuple[slice, slice]  # its rows and columns
    mask: Indices | None  # which pixels of the box it covers; None if it covers all

    def crop(self, image: Pixels) -> Pixels:
        """Return the box of an image, transparent where a crooked border reaches into it."""
        part = image[self.box]
        if self.mask is None:
            return part
        if alpha_of(part) is None:
            return np.dstack([part, self.mask * part.dtype.type(full_scale(part))])
        return np.dstack([part[..., :-1], self.mask * part[..., -1]])

    def uncrop(self, planes: Planes, rows: slice, shape: Shape) -> Planes:
        """Return some rows of the whole image, with the box's planes and zeros on the border."""
        if self.mask is None and planes.shape[1:] == shape:
            return planes[:, rows]
        start, stop, _ = rows.indices(shape[0])
        down, across = self.box
        top, bottom = (min(max(row, start), stop) for row in (down.start, down.stop))
        whole = np.zeros((len(planes), stop - start, shape[1]), np.float32)
        if top < bottom:
            own = slice(top - down.start, bottom - down.start)
            shown = True if self.mask is None else self.mask[own]
            np.copyto(whole[:, top - start : bottom - start, across], planes[:, own], where=shown)
        return whole


def borderless(shape: Shape) -> PictureArea:
    return PictureArea((slice(0, shape[0]), slice(0, shape[1])), None)


class Edge(NamedTuple):
    """A line across an image that is turned by `side` quarters, to bring that side to the top."""

    side: int
    depth: float  # at the middle, in pixels
    slope: float

    def depths(self, width: int) -> Planes:
        return self.depth + self.slope * (np.arange(width) - (width - 1) / 2)


class Band(NamedTuple):
    """A blank band along one side. Lengths are shares of the image's."""

    edge: Edge
    tone: float
    uneven: float  # how far its typical pixel strays from that tone
    depth: float
    length: float
    shown: float  # the length over which its edge shows


def _steps(view: Planes, left: Indices) -> Indices | None:
    """Mark the first few sharp, lasting steps out of a calm tone; None if the side is rough."""
    height, width = view.shape
    rim = view[np.minimum(left.argmax(axis=0) + 1, height - 1), np.arange(width)][left.any(axis=0)]
    grain = quantile(np.abs(rim[2:] - rim[:-2]))
    if grain > ALL_SIDES.uneven:
        return None
    # Only the outer rows are searched, since this runs for every picture and side.
    searched = round((DEEPEST + STEEPEST) * height)
    outer = np.ascontiguousarray(view[: searched + 8])
    smooth = reduce(np.add, shifts(outer, [(0, across) for across in range(-2, 3)])) / 5
    downs = range(-4, 8)
    rows = dict(zip(downs, shifts(smooth, [(down, 0) for down in downs]), strict=True))
    step = np.abs(rows[0] + rows[1] - rows[-1] - rows[-2]) / 2 * left[: len(outer)]
    previous, following = shifts(step, [(-1, 0), (1, 0)])
    least = FAINTEST + 1.5 * grain
    sharp = (step > least) & (step > previous) & (step >= following)
    sharp &= step > 0.2 * dilate(step, 6)  # JPEG rings beside a strong edge
    peaks = np.nonzero(sharp[:searched])
    outside = np.stack([rows[down][peaks] for down in (-4, -3, -2)])
    beyond = np.stack([rows[down][peaks] for down in (1, 4, 7)])
    calm = np.ptp(outside, axis=0) < np.maximum(least, 0.3 * step[peaks])
    lasting = (np.abs(beyond - outside.mean(axis=0)) > least).all(axis=0)
    steps = np.zeros((searched, width), bool)
    steps[peaks] = calm & lasting
    steps &= steps.cumsum(axis=0, dtype=np.int16) <= OUTER_STEPS
    return steps


def _lines(steps: Indices, side: int) -> list[tuple[Edge, int]]:
    """Return the few straight lines that most steps lie on, each with their number (Hough)."""
    height, width = steps.shape
    rows, columns = np.nonzero(steps)
    across = columns - (width - 1) / 2
    turns = min(round(STEEPEST * width / 2), height)  # a steeper line leaves a thin picture
    slopes = np.array(sorted(range(-turns, turns + 1), key=abs)) * 2 / width
    bins = np.rint(rows - slopes[:, None] * across).astype(int) + turns + 1

    def tally(chosen: Indices) -> Indices:
        return np.stack([np.bincount(each, minlength=height + 2 * turns + 3) for each in chosen])

    counts, free, lines = tally(bins), np.ones(len(rows), bool), []
    for _ in range(3):
        votes = counts[:, :-2] + 2 * counts[:, 1:-1] + counts[:, 2:]
        best, place = np.unravel_index(votes.argmax(), votes.shape)
        edge = Edge(side, float(place - turns), float(slopes[best]))
        near = free & (np.abs(rows - edge.depth - edge.slope * across) <= 1.5)
        lines.append((edge, int(near.sum())))
        counts -= tally(bins[:, near])
        free &= ~near
    return lines


def _band(view: Planes, left: Indices, edge: Edge, steps: int) -> Band | None:
    """Measure what is left above an edge that has this many steps; None unless it is blank."""
    height, width = view.shape
    if steps < max(GLIMPSE * width, 16):
        return None
    depths = edge.depths(width)
    part = np.s_[: max(int(depths.max()), 1)]
    view = view[part]
    above = depths - np.arange(len(view))[:, None]
    band = left[part] & (above > 1.5)
    crossed = band.any(axis=0)
    if crossed.mean() < 0.2:
        return None
    tone = quantile(view[band])
    strays = np.abs(view - tone)
    if max(np.mean(strays[each] > STAIN) for each in (band, band & (above < 5))) > MARKED:
        return None
    uneven = quantile(strays[band])
    return Band(edge, tone, uneven, edge.depth / height, float(crossed.mean()), steps / width)


def _outermost_band(small: Planes, left: Indices, side: int) -> Band | None:
    """Return the blank band along one side of what is left of the image, if there is one."""
    view, left = np.rot90(small, side), np.rot90(left, side)
    if left.any(axis=0).sum() < 16 or (steps := _steps(view, left)) is None:
        return None
    bands = [band for line in _lines(steps, side) if (band := _band(view, left, *line))]
    enough = 0.6 * max((band.shown for band in bands), default=0)
    return min((b for b in bands if b.shown >= enough), key=lambda b: b.depth, default=None)


def _share_shown(band: Band, kin: list[Band]) -> float:
    """Return how much of an edge shows, between the bands of its tone at its two ends."""
    ends = sum(other.depth for other in kin if (other.edge.side - band.edge.side) % 2)
    return min(band.shown / max(band.length - ends, 0.35), 1)


def _is_border(band: Band, bands: list[Band]) -> bool:
    """Judge a band with those of its tone and slope; the more there are, the less is asked."""
    kin = [other for other in bands if abs(other.tone - band.tone) < STAIN / 2]
    kin = [other for other in kin if abs(other.edge.slope - band.edge.slope) < SKEW]
    if len(kin) == 2 and (kin[0].edge.side - kin[1].edge.side) % 2:  # a corner proves nothing
        kin = [band]
    rule = BorderRule(*np.add(LONE_SIDE, np.subtract(ALL_SIDES, LONE_SIDE) * (len(kin) - 1) / 3))
    return bool(
        np.mean([_share_shown(other, kin) for other in kin]) >= rule.shown
        and np.mean([other.uneven for other in kin]) <= rule.uneven
        and abs(band.tone - 127.5) >= rule.extreme
        and band.depth <= (DEEPEST if len(kin) > 1 else NARROW)
    )


def _placed(band: Band, gray: Planes, small_shape: Shape) -> Edge:
    """Fit the edge at full size to where columns get halfway from the band to the picture."""
    side = band.edge.side
    view = np.rot90(gray, side)
    height, width = view.shape
    scale = height / small_shape[side % 2]
    rough = Edge(side, band.edge.depth * scale, band.edge.slope)
    columns = np.arange(0, width, 1 + width // 1000)
    reach = round(3 * scale)
    rows = np.rint(rough.depths(width)[columns]).astype(int) + np.arange(-reach, reach + 1)[:, None]
    strays = np.abs(view[rows.clip(0, height - 1), columns] - band.tone)
    contrast = strays[reach // 2 :].max(axis=0)
    crossing = (strays > contrast / 2).argmax(axis=0)
    clear = (crossing > 0) & (contrast >= quantile(contrast, 1 - 0.7 * band.shown))
    if clear.sum() < 8:
        return rough
    across, depths = columns[clear] - (width - 1) / 2, (rows[0] + crossing)[clear]
    half = len(depths) // 2
    slope = quantile((depths[-half:] - depths[:half]) / (across[-half:] - across[:half]))
    return Edge(side, quantile(depths - slope * across), slope)


def _cut(mask: Indices, edge: Edge, margin: float = 0) -> None:
    """Clear the mask above an edge, and for `margin` pixels below it."""
    view = np.rot90(mask, edge.side)
    depths = np.rint(edge.depths(view.shape[1]) + margin).clip(0, len(view)).astype(np.int32)
    first, last = depths.min(), depths.max()
    view[:first] = False
    view[first:last] &= np.arange(first, last)[:, None] >= depths


def find_inside(gray: Planes, alpha: Pixels | None = None) -> PictureArea:
    """Return where the picture lies in a luminance plane. What transparency hides has no say."""
    gray = gray if alpha is None else gray * (alpha > 0)
    small = resize(gray, working_shape(gray.shape, MEGAPIXELS), BOX)
    left, edges = np.ones(small.shape, bool), []
    while left.any():  # borders may lie within one another
        found = parallel_map(partial(_outermost_band, small, left), range(4))
        bands = [band for band in found if band]
        borders = [band for band in bands if _is_border(band, bands)]
        if not borders:
            break
        for band in borders:
            _cut(left, band.edge, margin=2)
            edges.append(_placed(band, gray, small.shape))
    if not edges or not left.any():
        return borderless(gray.shape)
    mask = np.ones(gray.shape, bool)
    for edge in edges:
        _cut(mask, edge)
    rows, columns = (np.flatnonzero(mask.any(axis=axis)).tolist() for axis in (1, 0))
    box = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
    return PictureArea(box, None if mask[box].all() else mask[box])
