"""Make each stroke a region on its thing. Every other pixel keeps exactly what it had."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import NamedTuple, Protocol

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.color.space import from_chroma, to_chroma
from huecli.core.imaging.arrays import Pixels, Planes
from huecli.core.imaging.filters import smoothstep
from huecli.core.imaging.masks import distance_to_marked
from huecli.core.imaging.resample import BILINEAR, resize
from huecli.core.marks.layer import gather
from huecli.core.marks.strokes import Stroke, strokes_of
from huecli.core.regions.compositing import with_regions
from huecli.core.regions.overlaps import Overlaps
from huecli.core.regions.region import Region
from huecli.core.regions.selector import Selector
from huecli.core.regions.stroke_masks import MOST_STROKES
from huecli.core.scene.interpolation import tint_from
from huecli.core.scene.scene import Scene
from huecli.runtime.progress import Progress

WHITE = 235  # on a color photograph, a stroke with every channel above this says "leave this alone"

TOO_MANY = (
    f"its more than {MOST_STROKES} marks were taken for samples, which color what lies between "
    "them, and not for strokes on things"
)


class Marked(Protocol):
    """Gives a picture's colors for an RGBA layer that has some marks."""

    def __call__(self, layer: Pixels, progress: Progress, quick: bool = False) -> Colored:
        """If `quick`, a small thing's mask may be coarse, as no closer look is described."""


class Prepared(NamedTuple):
    """A method that has done its work on one picture, and can take any number of layers."""

    unmarked: Colored  # what there is to see before the first stroke
    marked: Marked
    selector: Selector  # it costs nothing until it is asked


def _between_samples(colored: Colored, scene: Scene, layer: Pixels) -> Colored:
    """Return colors that are interpolated between many marks, and fade to the old beyond them."""
    scene, marked = scene.under(layer)
    y, x = np.nonzero(marked.trust)
    spacing = ((np.ptp(y) + 1) * (np.ptp(x) + 1) / MOST_STROKES) ** 0.5
    share = 1 - smoothstep(distance_to_marked(marked.trust > 0), spacing, 2 * spacing)
    paint = resize(
        np.stack([share, *share * tint_from(scene, marked)]), scene.whole.shape, BILINEAR
    )

    def colors(rows: slice) -> Planes:
        old = colored.colors(rows)
        gray = scene.whole[rows]
        change = paint[1:, rows] * scene.shading(gray) - paint[0, rows] * to_chroma(old)
        return old + from_chroma(change, np.zeros_like(gray))

    return replace(colored, colors=colors, notes=[*colored.notes, TOO_MANY])


def correcting(colored: Colored, selector: Selector) -> Prepared:
    """Prepare colors for strokes. Where they are a photograph's own, white ones protect things."""
    scene = selector.scene
    old_tint = cache(lambda: scene.with_border.tint_of(colored))
    overlaps = Overlaps(selector.shape, MOST_STROKES)

    def protects(stroke: Stroke) -> bool:
        return bool(selector.own and stroke.rgb.min() >= WHITE)

    def regions_of(strokes: Sequence[Stroke], quick: bool) -> list[Region]:
        if all(map(protects, strokes)):
            return []
        claims = selector.strokes.claims([stroke.pixels for stroke in strokes], quick)
        pairs = list(zip(strokes, claims, strict=True))
        protecting = [claim for stroke, claim in pairs if protects(stroke)]
        coloring = [(stroke, claim) for stroke, claim in pairs if not protects(stroke)]
        regions = []
        for index, mask in overlaps.stacked([claim for _, claim in coloring], protecting):
            stroke, claim = coloring[index]
            color = tuple(stroke.rgb.tolist())
            replaced = tuple(old_tint()[:, *stroke.pixels].mean(axis=1).tolist())
            regions.append(
                Region(
                    f"stroke {index + 1}",
                    color,
                    mask,
                    replaced_tint=replaced,
                    near_stroke=claim.near_stroke,
                )
            )
        return regions

    def corrected(layer: Pixels, progress: Progress, quick: bool = False) -> Colored:
        marks = gather(layer, selector.strokes.working_shape)
        strokes = list(islice(strokes_of(*marks), MOST_STROKES + 1))
        if len(strokes) > MOST_STROKES:
            return _between_samples(colored, scene.with_border, layer)
        unshared = replace(colored, notes=[*colored.notes])
        return with_regions(unshared, regions_of(strokes, quick), scene.shading)

    return Prepared(colored, corrected, selector)


def recoloring(image: Pixels, scene: Scene) -> Prepared:
    """Prepare a color photograph as it is."""
    own = Colored.of_pixels(image, scene.whole)
    return correcting(own, Selector(scene, own))
