"""Find the prints in a scan, and tell a page of prints from an ordinary photograph."""

import numpy as np

from huecli.core.color.space import luminance
from huecli.core.imaging.arrays import Indices, Pixels, Planes, Shape
from huecli.core.imaging.filters import dilate, quantile, span
from huecli.core.imaging.masks import components
from huecli.core.imaging.resample import (
    BILINEAR,
    divided,
    resize,
    resize_colors,
    sampled,
    working_shape,
)
from huecli.core.prints.pages.fitting import placed_exactly, smallest_rectangle, with_rim
from huecli.core.prints.pages.lines import Points, values_at
from huecli.core.prints.pages.outlines import (
    OVERLAP,
    area_of,
    aspect_ratio,
    candidates,
    chosen,
    depth_within,
    frame_of,
    grid_within,
    share_within,
    sides_of,
)
from huecli.core.prints.pages.paper import paper_colored, with_stains, without_strokes

MEGAPIXELS = 0.3  # of the copy that is searched
BLANK = 22.0  # a print's tones span more than this; the back of one does not
STROKE = 2  # the radius, in that copy, up to which a mark on the paper is handwriting
SMALLEST = 0.012  # the least share of the scan that a print covers
# A page's prints have clear outlines, and little but paper lies around them. Windows and posters
# in a photograph fall short in one or the other.
LEAST_SHOWN = 0.6  # the mean share of each print's least visible side that shows an edge
LEAST_CLARITY = 0.45  # the prints' scores, for each pixel of their sides
MOST_DISORDER = 0.7  # around prints whose outlines are perfect
WHOLE = 0.65  # a lone, straight print that covers more of the scan is the whole scan
SMALL = 0.35  # a lone print that covers less is on a page, and not just in a mount


def pixel_centers(shape: Shape) -> Points:
    rows, columns = np.ogrid[: shape[0], : shape[1]]
    return (columns + 0.5 + 1j * (rows + 0.5)).astype(np.complex64)


def _is_picture(gray: Planes, corners: Points) -> bool:
    """Tell whether an outline has the size, shape and varied tones of a print."""
    if area_of(corners) < SMALLEST * gray.size:
        return False
    tones = values_at(gray, grid_within(corners, 24, margin=0.08))
    return quantile(tones, 0.95) - quantile(tones, 0.05) > BLANK


def _outside(outlines: list[Points], shape: Shape, margin: float) -> Indices:
    """Return a mask of the pixels that are further than `margin` from every outline."""
    centers = pixel_centers(shape)
    mask = np.ones(shape, bool)
    for corners in outlines:
        mask &= depth_within(corners, centers) < -margin
    return mask


def _blobs(mask: Indices, gray: Planes) -> list[Points]:
    """Return outlines for the parts of a mask that nearly fill a rectangle, as an oval does."""
    labels = components(mask)
    centers = pixel_centers(mask.shape)
    rim = mask & dilate(~mask, 1)
    outlines = []
    for label in np.flatnonzero(np.bincount(labels.ravel())[1:] > SMALLEST * mask.size) + 1:
        blob = labels == label
        if not (blob & rim).any():
            continue
        corners = smallest_rectangle(centers[blob & rim])
        if blob.sum() > 0.68 * area_of(corners) and _is_picture(gray, corners):
            outlines.append(corners)
    return outlines


def _with_blob(outlines: list[Points], blob: Points) -> list[Points]:
    """Add a blob as a print of its own, or as the rest of a print that was cut at a horizon."""
    for number, corners in enumerate(outlines):
        if share_within(corners, blob) > OVERLAP:
            return outlines
        joined = smallest_rectangle(np.append(corners, blob))
        is_rest = area_of(blob) < 0.8 * area_of(corners) and aspect_ratio(joined) < 1.7
        if is_rest and area_of(joined) < 1.1 * (area_of(corners) + area_of(blob)):
            return [*outlines[:number], joined, *outlines[number + 1 :]]
    return [*outlines, blob] if aspect_ratio(blob) < 2 else outlines


def _disorder(gray: Planes, things: Indices, around: Indices) -> float:
    """Return how unlike paper the pixels `around` the prints are, from 0 for blank paper.

    It is the share that other `things` cover, which counts more amid texture, as on a wall.
    """
    if not around.any():
        return 0
    texture = np.mean(span(gray, 2)[around] > BLANK)
    return float(things[around].mean() * (1 + 3 * texture) + 0.15 * texture**4)


def _outlines(rgb: Planes, paper: Indices) -> list[Points]:
    """Return the outlines of the prints on this paper, or none if the picture is no page."""
    rows, columns = np.nonzero(paper)
    if paper.mean() < 0.04 or min(np.ptp(rows) / len(paper), np.ptp(columns) / len(paper.T)) < 0.6:
        return []
    gray = luminance(rgb)
    stained = with_stains(paper, rgb)
    found = candidates(rgb, paper, stained)
    rectangles = chosen([each for each in found if _is_picture(gray, each.corners)], paper)
    shown = np.mean([each.shown for each in rectangles]) if rectangles else 0
    if shown < LEAST_SHOWN:
        return []
    perimeter = sum(np.abs(sides_of(each.corners)).sum() for each in rectangles)
    clarity = sum(each.score for each in rectangles) / perimeter
    outlines = [with_rim(each.corners, rgb, paper) for each in rectangles]
    if clarity < LEAST_CLARITY or sum(map(area_of, outlines)) < 4 * SMALLEST * gray.size:
        return []
    others = without_strokes(~paper & _outside(outlines, gray.shape, 2), STROKE)
    for blob in _blobs(others & ~stained, gray):
        outlines = _with_blob(outlines, blob)
    disorder = _disorder(gray, others & ~stained, _outside(outlines, gray.shape, 3))
    return outlines if disorder < MOST_DISORDER * (clarity * shown) ** 2 else []


def _in_reading_order(outlines: list[Points]) -> list[Points]:
    """Sort outlines into rows from the top, each from the left."""
    left = sorted(outlines, key=lambda corners: corners.mean().imag)
    ordered = []
    while left:
        reach = left[0].mean().imag + 0.4 * np.ptp(left[0].imag)
        row = [corners for corners in left if corners.mean().imag <= reach]
        ordered += sorted(row, key=lambda corners: corners.mean().real)
        left = left[len(row) :]
    return ordered


def _at_full_size(outlines: list[Points], shape: Shape, image: Pixels) -> list[Points]:
    """Place outlines from a reduced copy on the image, each starting at its top left corner."""
    down, across = np.divide(image.shape[:2], shape)
    placed = []
    for corners in outlines:
        corners = corners.real * across + 1j * corners.imag * down
        corners = placed_exactly(corners, image, 2.5 * across)
        top = np.argmin(np.abs(np.angle(sides_of(corners))))
        placed.append(np.roll(corners, -top))
    return _in_reading_order(placed)


def _reduced(image: Pixels) -> Planes:
    """Return the R, G, B planes that are searched. What is transparent becomes white paper."""
    sample = sampled(image, working_shape(image.shape, 9 * MEGAPIXELS))
    rgb, opacity = resize_colors(sample, working_shape(image.shape, MEGAPIXELS))
    return (255 + opacity * (rgb - 255)).clip(0, 255)


def _is_searchable(shape: Shape) -> bool:
    return min(shape[:2]) >= 64 and max(shape[:2]) < 12 * min(shape[:2])


def prints_on_page(image: Pixels) -> list[Points]:
    """Return the outlines of the prints on a page, or none for a photograph, mounted or not.

    Each has four clockwise corners x + iy from its top left. They come in reading order.
    """
    if not _is_searchable(image.shape):
        return []
    rgb = _reduced(image)
    outlines = _outlines(rgb, paper_colored(rgb))
    if len(outlines) == 1 and area_of(outlines[0]) > SMALL * rgb[0].size:
        return []
    return _at_full_size(outlines, rgb.shape[1:], image)


def _is_empty(rgb: Planes, paper: Indices) -> bool:
    """Tell whether a scan shows nothing but even paper, handwriting and specks."""
    things = components(without_strokes(~paper, STROKE))
    largest = np.bincount(things.ravel())[1:].max(initial=0)
    gray = resize(luminance(rgb), divided(paper.shape, 16), BILINEAR)
    return bool(largest < SMALLEST / 2 * paper.size and quantile(span(gray, 1), 0.6) < 5)


def find_prints(image: Pixels) -> list[Points]:
    """Return the outlines of all prints in any scan, as `prints_on_page` does.

    A picture that is one print gives its own corners, and an empty page gives none.
    """
    whole = [frame_of(image.shape)]
    if not _is_searchable(image.shape):
        return whole
    rgb = _reduced(image)
    paper = paper_colored(rgb)
    # A large even area within a large print may pass for paper, and hide that print.
    outlines = _outlines(rgb, paper) or _outlines(rgb, paper_colored(rgb, enclosed=False))
    if not outlines:
        return [] if _is_empty(rgb, paper) else whole
    if len(outlines) == 1:
        tilt = np.abs(np.angle(sides_of(outlines[0]), deg=True)).min()
        if area_of(outlines[0]) > WHOLE * paper.size and tilt < 1.5:
            return whole
    return _at_full_size(outlines, rgb.shape[1:], image)
