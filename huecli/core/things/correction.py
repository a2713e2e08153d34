"""Put each stroke's color on its thing. Every other pixel keeps exactly what it had."""

from dataclasses import replace
from functools import cached_property
from itertools import islice

import numpy as np

from huecli.core.arrays import Pixels, Planes, rgb_planes
from huecli.core.color import from_chroma, luminance, to_chroma
from huecli.core.filters import smoothstep
from huecli.core.nearest import distance_to_marked
from huecli.core.progress import Progress
from huecli.core.render import Colored, Prepared
from huecli.core.resample import BILINEAR, BOX, resize
from huecli.core.scene import Scene
from huecli.core.scribbles.auto import tint_from
from huecli.core.scribbles.layer import gather
from huecli.core.shading import shade
from huecli.core.things.blending import Coat, blended
from huecli.core.things.masks import MOST_STROKES, Things
from huecli.core.things.strokes import Stroke, strokes_of
from huecli.core.threads import each_strip, parallel_map

WHITE = 235  # on a color photograph, a stroke with every channel above this says "leave this alone"

TOO_MANY = (
    f"its more than {MOST_STROKES} marks were taken for samples, which color what lies between "
    "them, and not for strokes on things"
)


def small_tint(colored: Colored, scene: Scene) -> Planes:
    """Return the tint of a scene's colors at its working size, from no more rows than that has."""
    height, width = scene.small.shape
    if colored.gray.shape == scene.small.shape:
        parts = each_strip(lambda rows: to_chroma(colored.colors(rows)), scene.small.shape)
    else:
        tops = ((np.arange(height) + 0.5) * len(colored.gray) / height).astype(int).tolist()
        parts = [to_chroma(colored.colors(slice(top, top + 1))) for top in tops]
    return resize(np.hstack(parts), (height, width), BOX) / shade(scene.small)


def repainted(colored: Colored, scene: Scene, paint: Planes) -> Colored:
    """Return colors with what `blended` gave laid over them."""
    paint = resize(paint, scene.whole.shape, BILINEAR)

    def colors(rows: slice) -> Planes:
        old, gray = colored.colors(rows), scene.whole[rows]
        change = paint[1:, rows] * scene.shading(gray) - paint[0, rows] * to_chroma(old)
        return old + from_chroma(change, np.zeros_like(gray))

    return replace(colored, colors=colors, notes=[*colored.notes])


class _Corrector:
    """Corrects one picture's colors by any number of layers."""

    def __init__(self, colored: Colored, things: Things, white_keeps: bool) -> None:
        self._colored, self._things, self._white_keeps = colored, things, white_keeps

    @cached_property
    def _old(self) -> Planes:
        return small_tint(self._colored, self._things.scene)

    def _coat(self, stroke: Stroke) -> Coat:
        mask, rgb = self._things.under(stroke.pixels), stroke.rgb[:, None]
        if self._white_keeps and rgb.min() >= WHITE:
            return Coat(mask, None)
        new = to_chroma(rgb) / self._things.scene.shading(luminance(rgb))
        return Coat(mask, np.append(new, self._old[:, *stroke.pixels].mean(axis=1)))

    def _between_samples(self, layer: Pixels) -> Colored:
        scene, marked = self._things.scene.under(layer)
        y, x = np.nonzero(marked.trust)
        apart = ((np.ptp(y) + 1) * (np.ptp(x) + 1) / MOST_STROKES) ** 0.5
        share = 1 - smoothstep(distance_to_marked(marked.trust > 0), apart, 2 * apart)
        tint = resize(tint_from(scene, marked, refine=True), share.shape)
        result = repainted(self._colored, scene, np.stack([share, *share * tint]))
        return replace(result, notes=[*result.notes, TOO_MANY])

    def __call__(self, layer: Pixels, progress: Progress) -> Colored:
        scene = self._things.scene
        strokes = list(islice(strokes_of(*gather(layer, scene.small.shape)), MOST_STROKES + 1))
        if len(strokes) > MOST_STROKES:
            return self._between_samples(layer)
        old, _ = self._old, self._things.masker  # before threads would each make their own
        return repainted(self._colored, scene, blended(parallel_map(self._coat, strokes), old))


def recoloring(image: Pixels, scene: Scene) -> Prepared:
    """Prepare a color photograph, whose own colors help to tell its things apart.

    White strokes protect their things.
    """
    original, things = (
        Colored(lambda rows: rgb_planes(image[rows]), scene.whole),
        Things(scene, image),
    )
    return Prepared(original, _Corrector(original, things, white_keeps=True), things)


def correcting(colored: Colored, things: Things) -> Prepared:
    """Prepare a scene with guessed colors. They say nothing sure of things, so are not asked."""
    return Prepared(colored, _Corrector(colored, things, white_keeps=False), things)
