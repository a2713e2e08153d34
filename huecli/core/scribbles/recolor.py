"""Let strokes change the color of their own objects in a picture that has colors already."""

from dataclasses import replace

import numpy as np

from huecli.core.arrays import Pixels, Planes
from huecli.core.color import luminance, magnitude, to_chroma
from huecli.core.filters import blur, smoothstep
from huecli.core.render import Colored
from huecli.core.resample import BILINEAR, enlarge, resize, working_shape
from huecli.core.scribbles.layer import gather
from huecli.core.spread import Spreader
from huecli.core.threads import each_strip

WHITE = 240  # a stroke with every channel above this says "leave this alone"
ALIKE, UNLIKE = 15.0, 40.0  # distances in `_material` within one object, and between two


def _material(rgb: Planes) -> Planes:
    """Describe each pixel in a way that shading moves little."""
    tint = to_chroma(rgb) * (180 / (np.maximum(rgb.max(axis=0), 0) + 25))
    tone_counts = 0.35 - 0.25 * smoothstep(magnitude(tint), 10, 60)
    return np.stack([*tint, tone_counts * (luminance(rgb) - 128)])


def recolor(colored: Colored, layer: Pixels, megapixels: float, white_keeps: bool) -> Colored:
    """Return `colored` with each stroke's color over the object that the stroke lies on.

    An object is what can be reached from a stroke without meeting a pixel that looks unlike those
    under the stroke. Everything else keeps exactly the color it had.
    """
    gray = colored.gray
    shape = working_shape(gray.shape, megapixels)
    paint, trust = gather(layer, shape)
    change = trust * (paint.min(axis=0) < WHITE) if white_keeps else trust
    if not change.any():
        return colored
    narrowed = each_strip(lambda rows: _narrow(colored, rows, shape[1]), gray.shape)
    material = blur(_material(resize(np.concatenate(narrowed, axis=1), shape)), 0.6)
    spreader, reach = Spreader(material, 3), 0.5 * max(shape)
    spread = spreader.fill(np.concatenate([material, to_chroma(paint)]), change, reach)
    unlike = smoothstep(magnitude(material - spread[:3]), ALIKE, UNLIKE) * (trust == 0)
    votes = trust + 0.05 * float(trust.max()) * unlike
    share = spreader.fill((change > 0)[None].astype(np.float32), votes, reach)[0]
    share = np.where(trust > 0, change > 0, smoothstep(share, 0.25, 0.65)).astype(np.float32)
    new = enlarge(spread[3:], gray)
    share = resize(share, gray.shape, BILINEAR)
    painted = Colored.of_chroma(new, gray).colors

    def colors(rows: slice) -> Planes:
        old = colored.colors(rows)
        return old + share[rows] * (painted(rows) - old)

    return replace(colored, colors=colors)


def _narrow(colored: Colored, rows: slice, width: int) -> Planes:
    """Return a strip's colors, at their final luminance, reduced to the working width."""
    rgb = colored.colors(rows)
    return resize(rgb - luminance(rgb) + colored.gray[rows], (rgb.shape[1], width), BILINEAR)
