"""Put each stroke's color on its thing. Every other pixel keeps exactly what it had."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.color.space import from_chroma, luminance, to_chroma
from huecli.core.imaging.arrays import Pixels, Planes
from huecli.core.imaging.filters import smoothstep
from huecli.core.imaging.masks import distance_to_marked
from huecli.core.imaging.resample import BILINEAR, resize
from huecli.core.marks.layer import gather
from huecli.core.marks.strokes import Stroke, strokes_of
from huecli.core.regions.selector import Selector
from huecli.core.scene.blending import Coat, blended
from huecli.core.scene.interpolation import tint_from
from huecli.core.scene.masks import MOST_STROKES, Things
from huecli.core.scene.scene import Scene
from huecli.runtime.progress import Progress
from huecli.runtime.threads import parallel_map

WHITE = 235  # on a color photograph, a stroke with every channel above this says "leave this alone"

TOO_MANY = (
    f"its more than {MOST_STROKES} marks were taken for samples, which color what lies between "
    "them, and not for strokes on things"
)


class Prepared(NamedTuple):
    """A method that has done its work on one picture, and can take any number of layers."""

    unmarked: Colored  # what there is to see before the first stroke
    marked: Callable[[Pixels, Progress], Colored]  # takes an RGBA layer that has some marks
    things: Things  # they cost nothing until they are asked for

    @property
    def selector(self) -> Selector:
        return Selector(self.things._inner, self.things.own)


def repainted(colored: Colored, scene: Scene, paint: Planes) -> Colored:
    """Return colors with what `blended` gave laid over them."""
    paint = resize(paint, scene.whole.shape, BILINEAR)

    def colors(rows: slice) -> Planes:
        old, gray = colored.colors(rows), scene.whole[rows]
        change = paint[1:, rows] * scene.shading(gray) - paint[0, rows] * to_chroma(old)
        return old + from_chroma(change, np.zeros_like(gray))

    return replace(colored, colors=colors, notes=[*colored.notes])


def _between_samples(colored: Colored, things: Things, layer: Pixels) -> Colored:
    scene, marked = things.scene.under(layer)
    y, x = np.nonzero(marked.trust)
    apart = ((np.ptp(y) + 1) * (np.ptp(x) + 1) / MOST_STROKES) ** 0.5
    share = 1 - smoothstep(distance_to_marked(marked.trust > 0), apart, 2 * apart)
    result = repainted(colored, scene, np.stack([share, *share * tint_from(scene, marked)]))
    return replace(result, notes=[*result.notes, TOO_MANY])


def correcting(colored: Colored, things: Things) -> Prepared:
    """Prepare colors for strokes. Where they are a photograph's own, white ones protect things."""
    old = cache(lambda: things.scene.tint_of(colored))

    def coat(stroke: Stroke) -> Coat:
        mask, rgb = things.under(stroke.pixels), stroke.rgb[:, None]
        if things.own and rgb.min() >= WHITE:
            return Coat(mask, None)
        new = to_chroma(rgb) / things.scene.shading(luminance(rgb))
        return Coat(mask, np.append(new, old()[:, *stroke.pixels].mean(axis=1)))

    def corrected(layer: Pixels, progress: Progress) -> Colored:
        scene = things.scene
        strokes = list(islice(strokes_of(*gather(layer, scene.small.shape)), MOST_STROKES + 1))
        if len(strokes) > MOST_STROKES:
            return _between_samples(colored, things, layer)
        tint, _ = old(), things.masker  # before threads would each make their own
        return repainted(colored, scene, blended(parallel_map(coat, strokes), tint))

    return Prepared(colored, corrected, things)


def recoloring(image: Pixels, scene: Scene) -> Prepared:
    """Prepare a color photograph as it is."""
    own = Colored.of_pixels(image, scene.whole)
    return correcting(own, Things(scene, own))
