"""Bring what a user made of a frame, a colored picture or marks or both, onto that frame.

The methods for marks need Numba, which is slow to load, so they are imported only when they run.
"""

import numpy as np

from huecli.core.arrays import Pixels, Planes, Shape, opacity, rgb_planes, store_planes
from huecli.core.color import luminance_of, to_chroma
from huecli.core.film.planes import scaled
from huecli.core.film.shot import Key
from huecli.core.progress import silent
from huecli.core.register import Box, covered, cut
from huecli.core.render import Colored
from huecli.core.scribbles.marks import find_marks
from huecli.settings import ScribblesSettings

WHOLE = 0.9  # the share of a frame from which a key's edge is just repeated; more fills in sooner
MARKS_MEGAPIXELS = 0.4  # the size at which marks correct a key; more is finer, and slower


def _chroma_of(colored: Colored) -> Planes:
    return to_chroma(colored.colors(slice(0, len(colored.gray))))


def _spread(gray: Pixels, marks: Pixels, way: ScribblesSettings) -> Planes:
    from huecli.core.scribbles.colorize import prepare_scribbles

    layer = find_marks(marks, gray, way.seed).layer
    return _chroma_of(prepare_scribbles(gray, way).marked(layer, silent))


def _corrected(chroma: Planes, gray: Pixels, marks: Pixels, way: ScribblesSettings) -> Planes:
    from huecli.core.scene import Scene
    from huecli.core.scribbles.recolor import correcting

    colored = Colored.of_chroma(scaled(chroma, gray.shape), luminance_of(gray))
    layer = find_marks(marks, gray, way.seed).layer
    scene = Scene(colored.gray, MARKS_MEGAPIXELS, way.uses_network, way.shades)
    return _chroma_of(correcting(colored, scene).marked(layer, silent))


def _fitted(
    gray: Pixels, picture: Pixels, box: Box, shape: Shape, way: ScribblesSettings
) -> Planes:
    """Return the chroma of a picture on its frame. Where it has none, that nearby is spread."""
    rgb, alpha = rgb_planes(picture), opacity(picture)
    seen = cut(alpha, box, shape).clip(0, 1)
    rgb = (cut(rgb * alpha, box, shape) / np.maximum(seen, 1e-3)).clip(0, 255)
    trust = seen * covered(picture.shape, box, shape)
    if trust.mean() >= WHOLE and seen.min() > 0.5:
        return to_chroma(rgb)
    layer = np.empty((*shape, 4), np.uint8)
    store_planes([*rgb, 250 * trust], layer)  # short of opaque, so that it counts as a layer
    small = scaled(luminance_of(gray), shape) / np.float32(255)
    spread = _spread(small, layer, way)
    return spread + trust * (to_chroma(rgb) - spread)


def make_key(
    gray: Pixels,
    picture: tuple[Pixels, Box] | None,
    marks: Pixels | None,
    shape: Shape,
    scribbling: ScribblesSettings,
) -> Key:
    """Return the key of the working `shape` for a frame.

    `picture` comes with where the frame lies in it. Marks alone color the whole frame, and marks
    on a picture change the objects under them.
    """
    if picture is None:
        assert marks is not None
        chroma = _spread(gray, marks, scribbling)
    else:
        chroma = _fitted(gray, *picture, shape, scribbling)
        if marks is not None:
            chroma = _corrected(chroma, gray, marks, scribbling)
    return Key(scaled(luminance_of(gray), shape), scaled(chroma.astype(np.float32), shape))
