"""The default way from marks to color: each place takes the tint of the marks on places like it."""

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.filters import blur
from huecli.core.imaging.spread import Spreader
from huecli.core.marks.hints import MarkPlanes
from huecli.core.scene import dense, sparse
from huecli.core.scene.scene import Scene

DENSE = 7  # the spacing, in pixels, up to which marks sample every blend and are only interpolated
SOLID = 0.25  # the marked share from which the rest are holes, which may be twice as wide
CLUMPS = 4, 12  # pixels along the side of such a hint: among dots, and around holes
QUICK_REACH = 1.8  # of spreading alone, in spacings of the marks


def tint_from(scene: Scene, marked: MarkPlanes, refine: bool = True) -> Planes:
    """Return the working pixels' tint. Without `refine`, marks only spread along edges."""
    solid = bool(np.mean(marked.trust > 0) > SOLID)
    is_dense = marked.spacing <= DENSE * (1 + solid)
    if refine and not is_dense:
        return sparse.interpolate(scene, marked)
    light = scene.shading(scene.small) if is_dense else np.ones(1, np.float32)
    if refine:
        return dense.interpolate(scene.close_description, marked, light, CLUMPS[solid])
    spreader = Spreader.along(blur(scene.small, 0.65) - scene.lines)
    return spreader.fill(marked.tint * light, marked.trust, QUICK_REACH * marked.spacing) / light
