"""Let strokes change the color of their own objects in a picture that has colors already.

`Recoloring` and `Correction` hold the work that depends on the picture alone, for many layers.
"""

from dataclasses import replace

import numpy as np

from huecli.core.arrays import Pixels, Planes, rgb_planes
from huecli.core.color import from_chroma, to_chroma
from huecli.core.filters import dilate
from huecli.core.render import Colored
from huecli.core.resample import BILINEAR, enlarge, resize, resize_colors, working_shape
from huecli.core.scribbles.layer import gather
from huecli.core.scribbles.objects import Objects, material_of_colors, material_of_gray

WHITE = 235  # a stroke with every channel above this says "leave this alone"
FRINGE, FRINGE_WIDTH = 120, 6  # and so does a paler edge that a soft brush or JPEG gave it
PAINT_REACH = 0.05  # as a share of the picture's longer side; more blends the colors of strokes


def _repaint(
    colored: Colored, objects: Objects, paint: Planes, change: Planes, keep: Planes
) -> Colored:
    """Put the strokes' colors on their objects. Every other pixel keeps exactly what it had."""
    gray = colored.gray
    result = replace(colored, notes=[*colored.notes])
    if not change.any():
        return result
    share = resize(objects.marked(change, keep), gray.shape, BILINEAR)
    spread = objects.spreader.fill(to_chroma(paint), change, PAINT_REACH * max(objects.shape))
    chroma = enlarge(spread, gray, objects.gray)

    def colors(rows: slice) -> Planes:
        old = colored.colors(rows)
        return old + share[rows] * (from_chroma(chroma[:, rows], gray[rows]) - old)

    return replace(result, colors=colors)


class Recoloring:
    """A color photograph, whose own colors help to tell its objects apart."""

    def __init__(self, image: Pixels, gray: Planes, megapixels: float, network: bool) -> None:
        shape = working_shape(gray.shape, megapixels)
        material = material_of_colors(resize_colors(image, shape)[0])
        self._objects = Objects(material, resize(gray, shape), network)
        self._original = Colored(lambda rows: rgb_planes(image[rows]), gray)

    def apply(self, layer: Pixels) -> Colored:
        """Recolor the objects under an RGBA layer's strokes. White strokes protect theirs."""
        paint, trust = gather(layer, self._objects.shape)
        lightness = paint.min(axis=0)
        white = (lightness >= FRINGE) & (dilate(lightness, FRINGE_WIDTH) >= WHITE)
        return _repaint(self._original, self._objects, paint, trust * ~white, trust * white)


class Correction:
    """A luminance plane with guessed colors. They say nothing sure of objects, so are not asked."""

    def __init__(self, gray: Planes, megapixels: float, network: bool) -> None:
        small = resize(gray, working_shape(gray.shape, megapixels))
        self._objects = Objects(material_of_gray(small), small, network)

    def apply(self, colored: Colored, layer: Pixels) -> Colored:
        """Replace the guess on the objects under an RGBA layer's strokes."""
        paint, trust = gather(layer, self._objects.shape)
        return _repaint(colored, self._objects, paint, trust, np.zeros_like(trust))


def recolor(
    image: Pixels, gray: Planes, layer: Pixels, megapixels: float, network: bool
) -> Colored:
    """Recolor a photograph with one layer."""
    return Recoloring(image, gray, megapixels, network).apply(layer)


def override(colored: Colored, layer: Pixels, megapixels: float, network: bool) -> Colored:
    """Correct guessed colors with one layer."""
    return Correction(colored.gray, megapixels, network).apply(colored, layer)
