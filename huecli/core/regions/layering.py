"""What a result is made of, so that it can be written as layers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.color.shading import Shading
from huecli.core.color.space import luminance
from huecli.core.imaging.arrays import Pixels, Planes, rgb_planes
from huecli.core.regions.mask import Mask
from huecli.core.regions.region import Color, Region


@dataclass(frozen=True)
class Layering:
    """The parts of a result from the bottom up, and how they were finished."""

    base: Colored
    regions: Sequence[Region]
    shading: Shading
    projection: str
    saturation: float  # of the base and the regions
    things: Sequence[Mask] = ()  # parts of the base, which keep its colors
    retouching: Pixels | None = None  # RGBA
    selection: Pixels | None = None  # uint8; where it is 0, the picture stays as it was


def saturated(rgb: Planes, factor: float) -> Planes:
    """Return colors with their chroma multiplied. They may leave the RGB cube."""
    if factor == 1:
        return rgb
    gray = luminance(rgb)
    return gray + np.float32(factor) * (rgb - gray)


def saturated_color(color: Color, factor: float) -> Color:
    red, green, blue = saturated(np.array(color, np.float64), factor).tolist()
    return red, green, blue


def saturated_region(region: Region, factor: float) -> Region:
    color_map = region.color_map
    if color_map:
        planes = saturated(rgb_planes(color_map.pixels), factor) / 255
        color_map = color_map._replace(pixels=planes.transpose(1, 2, 0))
    return replace(region, color=saturated_color(region.color, factor), color_map=color_map)
