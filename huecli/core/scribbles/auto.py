"""The default way from marks to color.

It estimates each pixel's chroma from the marks on places like it: near, on the same side of the
edges, and alike in tone, texture and what they show. Kriging weighs those marks, and `palette`
then settles between their colors.
"""

import numpy as np

from huecli.core.arrays import Pixels, Planes
from huecli.core.color import magnitude, to_chroma
from huecli.core.filters import blur, smoothstep
from huecli.core.nearest import distance_to_marked
from huecli.core.progress import Progress, silent
from huecli.core.resample import enlarge
from huecli.core.scribbles.hints import find_hints
from huecli.core.scribbles.kriging import krige
from huecli.core.scribbles.layer import gather
from huecli.core.scribbles.lines import seal
from huecli.core.scribbles.palette import palette_of, settle
from huecli.core.scribbles.scene import Scene
from huecli.core.spread import Spreader

# How much position counts, per picture size and per spacing of the marks. More favors near marks
# over like ones.
PLACE, CLOSE_PLACE = 0.3, 0.01
DENSE = 8  # the spacing, in pixels, below which kriging's models stand twice as close
SAMPLED = 5  # the spacing up to which marks are samples of every blend, and are only interpolated
FILL_REACH = 2.5  # how far, in spacings, marks fill an even region
STREAK_REACH = 0.15  # of a second, short smoothing; more erases wider streaks of the first
REACHED = 0.1  # the density of marks, of the picture's mean, that makes a region theirs
SCATTER = 1.5, 3  # of a region's marks, per the change they ask for; more overrules sooner
QUICK_EDGE, QUICK_REACH = 6.0, 1.8  # of spreading alone: a step in levels, and a reach in spacings


def mark_spacing(trust: Planes) -> float:
    """Return the mean distance from unmarked pixels to a mark, the method's unit of length."""
    marked = np.pad(trust > 0, [(0, size % 2) for size in trust.shape])
    marked = marked[::2] | marked[1::2]
    marked = marked[:, ::2] | marked[:, 1::2]
    total = float(distance_to_marked(marked).sum())
    return max(2.0, 2 * total / max(1, int(np.count_nonzero(~marked))))


def _fill_even_regions(
    guess: Planes, scene: Scene, chroma: Planes, trust: Planes, spacing: float
) -> Planes:
    """Give an even region, in which likeness has nothing to go by, the color of its own marks."""
    moments = np.stack([*chroma, np.square(chroma).sum(axis=0), np.ones_like(trust)]) * trust
    moments = scene.spreader.smooth(moments, FILL_REACH * spacing)
    *sums, squares, arrived = scene.spreader.smooth(moments, STREAK_REACH * spacing)
    mean = np.stack(sums) / (arrived + 1e-20)
    scatter = np.sqrt(np.maximum(squares / (arrived + 1e-20) - np.square(mean).sum(axis=0), 0))
    agreed = 1 - smoothstep(scatter / (magnitude(guess - mean) + 1e-6), *SCATTER)
    reached = smoothstep(arrived, 0, REACHED * float(trust.mean()))
    return guess + scene.evenness * reached * agreed * (mean - guess)


def _by_likeness(scene: Scene, chroma: Planes, trust: Planes, progress: Progress) -> Planes:
    spacing = mark_spacing(trust)
    place = np.indices(trust.shape, np.float32) * (PLACE / trust.size**0.5 + CLOSE_PLACE / spacing)
    features = np.concatenate([place, scene.features])
    progress("coloring", 1, 4)
    hints = find_hints(features, chroma, trust, int(np.clip(0.7 * spacing, 4, 16)))
    tile = 16 if spacing < DENSE else 32
    if spacing <= SAMPLED:
        return krige(features, hints, hints.chroma, tile)
    palette = palette_of(hints)
    values = np.hstack([palette.offsets, palette.members])
    result, shares = np.split(krige(features, hints, values, tile), [2])
    progress("coloring", 2, 4)
    settle(result, shares, palette, hints, scene.small)
    return _fill_even_regions(result, scene, chroma, trust, spacing)


def color_scene(scene: Scene, layer: Pixels, refine: bool, progress: Progress = silent) -> Planes:
    """Return full-size chroma planes for an RGBA layer with some marks.

    Without `refine`, the marks are only spread along edges.
    """
    progress("coloring", 0, 4)
    rgb, trust = gather(layer, scene.small.shape)
    if refine:
        chroma = _by_likeness(scene, to_chroma(rgb), trust, progress)
    else:
        spreader = Spreader.along(blur(scene.small, 0.65) - scene.lines, QUICK_EDGE)
        chroma = spreader.fill(to_chroma(rgb), trust, QUICK_REACH * mark_spacing(trust))
    progress("coloring", 3, 4)
    full = enlarge(chroma, scene.gray, scene.small)
    if scene.small is not scene.gray:
        seal(full, scene.gray, chroma, scene.lines)
    progress("coloring", 4, 4)
    return full


def spread_marks(gray: Planes, layer: Pixels, megapixels: float) -> Planes:
    """Return full-size chroma planes for a luminance plane, without the network."""
    return color_scene(Scene(gray, megapixels, network=False), layer, refine=True)
