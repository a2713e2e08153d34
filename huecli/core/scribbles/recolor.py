"""Let strokes change the color of their own objects in a picture that has colors already."""

from dataclasses import replace

from huecli.core.arrays import Pixels, Planes, rgb_planes
from huecli.core.color import from_chroma, to_chroma
from huecli.core.filters import dilate
from huecli.core.render import Colored
from huecli.core.resample import BILINEAR, enlarge, resize, resize_colors, working_shape
from huecli.core.scribbles.layer import gather
from huecli.core.scribbles.objects import marked_objects, material_of_colors, material_of_gray
from huecli.core.spread import Spreader

WHITE = 235  # a stroke with every channel above this says "leave this alone"
FRINGE = 120  # and so does a paler edge that a soft brush or JPEG gave it


def _repaint(
    colored: Colored, material: Planes, paint: Planes, change: Planes, keep: Planes, gentle: float
) -> Colored:
    """Put the strokes' colors on their objects. Every other pixel keeps exactly what it had."""
    if not change.any():
        return colored
    gray = colored.gray
    share = resize(marked_objects(material, change, keep, gentle), gray.shape, BILINEAR)
    spread = Spreader(material, 2).fill(to_chroma(paint), change, 0.05 * max(change.shape))
    chroma = enlarge(spread, gray)

    def colors(rows: slice) -> Planes:
        old = colored.colors(rows)
        return old + share[rows] * (from_chroma(chroma[:, rows], gray[rows]) - old)

    return replace(colored, colors=colors)


def recolor(image: Pixels, gray: Planes, layer: Pixels, megapixels: float) -> Colored:
    """Recolor a photograph, whose own colors tell its objects apart. White strokes protect."""
    shape = working_shape(gray.shape, megapixels)
    paint, trust = gather(layer, shape)
    lightness = paint.min(axis=0)
    white = (lightness >= FRINGE) & (dilate(lightness, 6) >= WHITE)
    material = material_of_colors(resize_colors(image, shape)[0])
    original = Colored(lambda rows: rgb_planes(image[rows]), gray)
    return _repaint(original, material, paint, trust * ~white, trust * white, gentle=2.0)


def override(colored: Colored, layer: Pixels, megapixels: float) -> Colored:
    """Correct guessed colors. They say nothing sure of objects, so only the luminance is asked."""
    shape = working_shape(colored.gray.shape, megapixels)
    paint, trust = gather(layer, shape)
    material = material_of_gray(resize(colored.gray, shape))
    return _repaint(colored, material, paint, trust, 0 * trust, gentle=0.6)
