"""Draw the pixels of the layers that huecli writes.

A color layer holds the finished color at the picture's luminance. The blend mode "color" takes its
hue and chroma, so an editor shows what huecli does, and the photograph below stays editable.
"""

import numpy as np

from huecli.core.color.projection import oblique
from huecli.core.color.render import Colored
from huecli.core.color.shading import Shading
from huecli.core.color.space import from_chroma
from huecli.core.imaging.arrays import Box, Pixels, Planes, store_planes
from huecli.core.imaging.boxes import box_shape
from huecli.core.regions.compositing import region_chroma
from huecli.core.regions.region import Region

# Editors keep little but a layer's name, so the name tells which layers are no regions.
OWN_MARK = "[huecli]"
PHOTOGRAPH_NAME = f"Photograph {OWN_MARK}"


def shown_colors(region: Region, box: Box, base: Colored, shading: Shading) -> Planes:
    """Return the R, G, B planes that a region shows in a box where its mask is opaque."""
    gray = base.gray[box]
    return oblique(from_chroma(region_chroma(region, box, base, shading), gray), gray)


def region_pixels(region: Region, box: Box, base: Colored, shading: Shading, depth: int) -> Pixels:
    """Return a region's RGBA pixels in a box.

    Clear pixels get its plain color, which compresses well and shows if an editor extends the mask.
    """
    alpha = region.mask.within(box)
    pixels = np.empty((*box_shape(box), 4), f"uint{depth}")
    colors = shown_colors(region, box, base, shading)
    np.copyto(colors, np.array(region.color, np.float32)[:, None, None], where=alpha == 0)
    store_planes([*colors, alpha.astype(np.float32)], pixels)
    return pixels
