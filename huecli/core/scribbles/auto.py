"""The default way from marks to color.

Spreading the marks along the luminance says which colors can reach a pixel. Kriging on position,
tone and texture then chooses among them, which also colors look-alike places that have no mark.
"""

import numpy as np

from huecli.core.arrays import Pixels, Planes
from huecli.core.color import magnitude, to_chroma
from huecli.core.filters import blur, deviation
from huecli.core.nearest import nearest_marked
from huecli.core.progress import Progress, silent
from huecli.core.resample import enlarge, resize, working_shape
from huecli.core.scribbles.kriging import find_hints, krige
from huecli.core.scribbles.layer import gather
from huecli.core.scribbles.lines import seal, thin_lines
from huecli.core.spread import Spreader

# Kriging may move a pixel from the mean of the colors that reach it by their deviation plus
# SLACK levels, and never by more than LEEWAY deviations: where they all agree, not at all.
SLACK, LEEWAY = 8, 6


def mark_spacing(trust: Planes) -> float:
    """Return the mean distance from unmarked pixels to a mark, the method's unit of length."""
    marked = np.pad(trust > 0, [(0, size % 2) for size in trust.shape])
    marked = marked[::2] | marked[1::2]
    marked = marked[:, ::2] | marked[:, 1::2]
    rows, columns = nearest_marked(marked)
    y, x = np.ogrid[: len(marked), : marked.shape[1]]
    distances = np.sqrt((rows - y) ** 2 + (columns - x) ** 2, dtype=np.float32)
    return max(2.0, 2 * float(distances.sum()) / max(1, int(np.count_nonzero(~marked))))


def _features(gray: Planes, spreader: Spreader, spacing: float) -> Planes:
    """Place each pixel in a space where nearness suggests like color.

    Position and texture appear twice. Smoothed along the luminance, they draw a region's pixels
    together and pull apart the two sides of an edge.
    """
    y, x = np.indices(gray.shape, np.float32) / (6 * spacing)
    local = np.stack([y, x, np.log(deviation(gray, 2) + 2)])
    regional = spreader.smooth(local, 5 * spacing)
    return np.concatenate([regional, 0.3 * local, [gray / 170, blur(gray, 1.5) / 60]])


def _choose(
    gray: Planes, guide: Planes, chroma: Planes, trust: Planes, progress: Progress
) -> Planes:
    spacing = mark_spacing(trust)
    spreader = Spreader(guide, 3)
    reaching = spreader.fill(np.stack([*chroma, np.square(chroma).sum(axis=0)]), trust, 5 * spacing)
    mean = reaching[:2]
    scatter = np.sqrt(np.maximum(reaching[2] - np.square(mean).sum(axis=0), 0))
    progress("coloring", 1, 4)
    features = _features(gray, spreader, spacing)
    progress("coloring", 2, 4)
    hints = find_hints(features, chroma, trust, int(np.clip(0.7 * spacing, 4, 16)))
    change = krige(features, hints, 16 if spacing < 8 else 32) - mean
    allowed = np.minimum(scatter + SLACK, LEEWAY * scatter)
    return mean + change * np.minimum(1, allowed / (magnitude(change) + 1e-6))


def spread_marks(
    gray: Planes, layer: Pixels, megapixels: float, refine: bool = True, progress: Progress = silent
) -> Planes:
    """Return full-size chroma planes for a luminance plane and an RGBA layer with some marks."""
    progress("coloring", 0, 4)
    small = resize(gray, working_shape(gray.shape, megapixels))
    rgb, trust = gather(layer, small.shape)
    lines = thin_lines(gray, small.shape)
    guide = blur(small, 0.65) - lines
    if refine:
        chroma = _choose(small, guide, to_chroma(rgb), trust, progress)
    else:
        chroma = Spreader(guide, 6).fill(to_chroma(rgb), trust, 1.8 * mark_spacing(trust))
    progress("coloring", 3, 4)
    full = enlarge(chroma, gray, small)
    if small is not gray:
        seal(full, gray, chroma, lines)
    progress("coloring", 4, 4)
    return full
