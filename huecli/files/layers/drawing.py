"""The layers that huecli writes above the photograph, whatever the format.

A color layer holds the finished color at the picture's luminance. The blend mode "color" takes its
hue and chroma, so an editor shows what huecli does, and the photograph below stays editable.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from huecli.core.color.projection import oblique
from huecli.core.color.render import Colored
from huecli.core.color.shading import Shading
from huecli.core.color.space import from_chroma
from huecli.core.imaging.arrays import Box, Planes, Shape
from huecli.core.regions.compositing import region_chroma
from huecli.core.regions.layering import saturated_color
from huecli.core.regions.mask import Mask
from huecli.core.regions.prompts import Prompts
from huecli.core.regions.region import Color, Region
from huecli.files.layers.stack import COLOR

# Editors keep little but a layer's name, so the name tells which layers are no regions.
OWN_MARK = "[huecli]"
PHOTOGRAPH_NAME = f"Photograph {OWN_MARK}"
LUMINANCE_NAME = f"Luminance {OWN_MARK}"
BASE_NAME = f"Base color {OWN_MARK}"

MOST_FILLED_PIXELS = 250_000_000  # in all layers of a result; more takes more of an editor's memory


@dataclass(frozen=True)
class Drawing:
    """A layer whose pixels are computed when they are asked for."""

    name: str
    colors: Callable[[Box], Planes]  # gives R, G and B, inside the cube, for any box of the canvas
    mask: Mask | None = None  # None is opaque throughout
    blend: str = COLOR
    hidden: bool = False
    # Only a region has these:
    color: Color | None = None  # unshaded; it fills the layer away from the mask
    varies: bool = True  # whether `color` only stands for the colors, and does not give them
    prompts: Prompts = Prompts()  # noqa: RUF009  # it is immutable


def can_fill_canvas(drawings: Sequence[Drawing], shape: Shape) -> bool:
    """Tell whether each layer of a result can have the picture's size.

    GIMP paints only inside a layer, and GIMP 3.0 loses layers with an offset in OpenRaster files.
    """
    return len(drawings) * shape[0] * shape[1] <= MOST_FILLED_PIXELS


def shown_colors(
    region: Region, box: Box, base: Colored, shading: Shading, saturation: float = 1
) -> Planes:
    """Return the R, G, B planes that a region shows in a box where its mask is opaque."""
    gray = base.gray[box]
    chroma = region_chroma(region, box, base, shading)
    if saturation != 1:
        chroma = chroma * np.float32(saturation)
    return oblique(from_chroma(chroma, gray), gray)


def region_drawing(
    region: Region, base: Colored, shading: Shading, saturation: float = 1
) -> Drawing:
    drawing = Drawing(
        region.name,
        lambda box: shown_colors(region, box, base, shading, saturation),
        region.mask,
        hidden=region.hidden,
        color=saturated_color(region.color, saturation),
        varies=region.color_map is not None or region.replaced_tint is not None,
        prompts=region.prompts,
    )
    if drawing.color and not all(0 <= value <= 255 for value in drawing.color):
        return replace(drawing, color=region.color, varies=True)
    return drawing
