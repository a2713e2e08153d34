"""Lay regions over a picture's colors, in order. Outside their masks no pixel changes.

Each color is brought to the pixel's luminance before it is mixed in by the mask. That is the W3C's
blend mode "color", so an editor shows the same picture for layers of `region_chroma`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from huecli.core.color.projection import oblique
from huecli.core.color.render import Colored
from huecli.core.color.shading import Shading
from huecli.core.color.space import from_chroma, luminance, to_chroma
from huecli.core.imaging.arrays import Box, Planes, rgb_planes
from huecli.core.imaging.boxes import box_shape, intersection, relative_to
from huecli.core.regions.region import Color, Region


@dataclass(kw_only=True)
class Composite(Colored):
    """Colors that remember the layers that they are made of."""

    base: Colored  # what lies under all regions
    regions: tuple[Region, ...]  # from the bottom up; strokes on things are among them


def layers_of(colored: Colored) -> tuple[Colored, tuple[Region, ...]]:
    """Return the colors under all regions, and the regions from the bottom up."""
    if isinstance(colored, Composite):
        return colored.base, colored.regions
    return colored, ()


def tint_of(color: Color, shading: Shading) -> Planes:
    """Return the two numbers of chroma that a color would have in full light."""
    rgb = np.array(color, np.float32)[:, None]
    return (to_chroma(rgb) / shading(luminance(rgb)))[:, 0]


def region_chroma(region: Region, box: Box, base: Colored, shading: Shading) -> Planes:
    """Return the (2, rows, columns) chroma that a region gives in a box, before its mask counts.

    Only a stroke's region depends on the colors of `base`. The others need just its gray.
    """
    if region.color_map:
        return to_chroma(rgb_planes(region.color_map.within(box)))
    return tint_of(region.color, shading)[:, None, None] * shading(base.gray[box])


def with_regions(colored: Colored, regions: Sequence[Region], shading: Shading) -> Colored:
    """Return colors with regions of the picture's size laid over them, the last one on top."""
    if not regions:
        return colored
    base, earlier = layers_of(colored)
    regions = (*earlier, *regions)
    visible = [region for region in regions if not region.hidden]
    height, width = base.gray.shape

    def colors(rows: slice) -> Planes:
        strip = np.s_[rows.indices(height)[0] : rows.indices(height)[1], 0:width]
        rgb = np.array(base.colors(rows), np.float32)
        for region in visible:
            box = intersection(strip, region.mask.box)
            if 0 in box_shape(box):
                continue
            gray = base.gray[box]
            opacity = region.mask.within(box) / np.float32(255)
            part = rgb[:, *relative_to(box, strip)]
            old = oblique(part, gray)
            new = oblique(from_chroma(region_chroma(region, box, base, shading), gray), gray)
            np.copyto(part, old + opacity * (new - old), where=opacity > 0)
        return rgb

    told = {each.name: getattr(colored, each.name) for each in fields(Colored)}
    told |= {"colors": colors, "notes": [*colored.notes]}
    return Composite(**told, base=base, regions=regions)
