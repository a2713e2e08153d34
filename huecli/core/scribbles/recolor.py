"""Let strokes change the color of their own objects in a picture that has colors already."""

from dataclasses import replace
from functools import partial

import numpy as np

from huecli.core.arrays import Pixels, Planes, rgb_planes
from huecli.core.color import luminance, to_chroma
from huecli.core.filters import dilate
from huecli.core.progress import Progress
from huecli.core.render import Colored, Prepared
from huecli.core.resample import BILINEAR, resize, resize_colors
from huecli.core.scene import Scene
from huecli.core.scribbles.objects import paint_objects
from huecli.core.shading import shade

WHITE = 235  # a stroke with every channel above this says "leave this alone"
FRINGE, FRINGE_WIDTH = 120, 6  # and so does a paler edge that a soft brush or JPEG gave it


def _repainted(
    colored: Colored, scene: Scene, true_tint: Planes | None, layer: Pixels, progress: Progress
) -> Colored:
    """Put the strokes' colors on their objects. Every other pixel keeps exactly what it had."""
    scene, marked = scene.under(layer)
    keep = np.zeros(scene.small.shape, bool)
    if true_tint is not None:
        keep = (marked.whiteness >= FRINGE) & (dilate(marked.whiteness, FRINGE_WIDTH) >= WHITE)
    result = replace(colored, notes=[*colored.notes])
    if not marked.trust[~keep].any():
        return result
    small_share, tint = paint_objects(scene, marked, keep, true_tint)
    share = resize(small_share, scene.gray.shape, BILINEAR)[None]
    painted = scene.colored(scene.enlarged(tint))

    def colors(rows: slice) -> Planes:
        old = colored.colors(rows)
        return old + scene.inside.uncrop(share, rows, scene.whole.shape) * (
            painted.colors(rows) - old
        )

    return replace(result, colors=colors)


def recoloring(image: Pixels, scene: Scene) -> Prepared:
    """Prepare a color photograph, whose own colors help to tell its objects apart.

    White strokes protect their objects.
    """
    original = Colored(lambda rows: rgb_planes(image[rows]), scene.whole)
    rgb = resize_colors(image, scene.small.shape)[0]
    tint = to_chroma(rgb) / shade(luminance(rgb))
    return Prepared(original, partial(_repainted, original, scene, tint))


def correcting(colored: Colored, scene: Scene) -> Prepared:
    """Prepare a scene with guessed colors. They say nothing sure of objects, so are not asked."""
    return Prepared(colored, partial(_repainted, colored, scene, None))
