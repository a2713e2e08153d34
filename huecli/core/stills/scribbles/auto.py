"""The default way from marks to color: each place takes the tint of the marks on places like it."""

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.imaging.arrays import Pixels, Planes
from huecli.core.imaging.filters import blur
from huecli.core.imaging.spread import Spreader
from huecli.core.marks.hints import MarkPlanes
from huecli.core.scene.scene import Scene
from huecli.core.stills.scribbles import dense, sparse
from huecli.runtime.progress import Progress, silent

DENSE = 7  # the spacing, in pixels, up to which marks sample every blend and are only interpolated
SOLID = 0.25  # the marked share from which the rest are holes, which may be twice as wide
CLUMPS = 4, 12  # pixels along the side of such a hint: among dots, and around holes
QUICK_REACH = 1.8  # of spreading alone, in spacings of the marks


def _along_edges(scene: Scene, marked: MarkPlanes) -> Planes:
    light = scene.shading(scene.small) if marked.spacing <= DENSE else np.float32(1)
    spreader = Spreader.along(blur(scene.small, 0.65) - scene.lines)
    return spreader.fill(marked.tint * light, marked.trust, QUICK_REACH * marked.spacing) / light


def tint_from(
    scene: Scene, marked: MarkPlanes, refine: bool, progress: Progress = silent
) -> Planes:
    """Return the picture's tint at full size. Without `refine`, marks only spread along edges."""
    progress("coloring", 0, 2)
    solid = np.mean(marked.trust > 0) > SOLID
    if not refine:
        tint = _along_edges(scene, marked)
    elif marked.spacing <= DENSE * (1 + solid):
        clump, light = CLUMPS[bool(solid)], scene.shading(scene.small)
        tint = dense.interpolate(scene.close_description, marked, light, clump)
    else:
        tint = sparse.interpolate(scene, marked)
    progress("coloring", 1, 2)
    full = scene.enlarged(tint, sealed=True)
    progress("coloring", 2, 2)
    return full


def color_scene(scene: Scene, refine: bool, layer: Pixels, progress: Progress) -> Colored:
    """Color a scene from an RGBA layer with some marks."""
    scene, marked = scene.under(layer)
    return scene.colored(tint_from(scene, marked, refine, progress))


def spread_marks(gray: Planes, layer: Pixels, megapixels: float, backbone: bool) -> Planes:
    """Return full-size chroma planes for a luminance plane, without shading."""
    return tint_from(*Scene(gray, megapixels, backbone, shaded=False).under(layer), refine=True)
