"""A named, colored part of a picture."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Box, Pixels, Shape
from huecli.core.imaging.resample import scaled_box
from huecli.core.regions.mask import Mask
from huecli.core.regions.prompts import Prompts

Color = tuple[float, float, float]
"""R, G and B from 0 to 255, in the profile of the picture's result."""


class ColorMap(NamedTuple):
    """A color for each pixel of a box, as an editor's layer has."""

    box: Box
    pixels: Pixels  # (rows, columns, 3) of any type, stretched over the box

    def within(self, box: Box) -> Pixels:
        """Return the (rows, columns, 3) pixels of another box. The edges continue outward."""
        places = []
        for wanted, own, held in zip(box, self.box, self.pixels.shape, strict=False):
            offsets = np.arange(wanted.start, wanted.stop) - own.start
            places.append((offsets * held // (own.stop - own.start)).clip(0, held - 1))
        return self.pixels[places[0]][:, places[1]]


@dataclass(frozen=True, eq=False)
class Region:
    """A soft mask with a color. The mask is the truth, and `prompts` only tell how it began.

    `color` is shaded by the picture's light, as a stroke's is. A `color_map` is used in its place,
    and is not shaded.
    """

    name: str
    color: Color
    mask: Mask
    prompts: Prompts = Prompts()  # noqa: RUF009  # it is immutable
    hidden: bool = False
    color_map: ColorMap | None = None
    # The tint that a stroke was drawn over. The color then varies as the old one did around that.
    replaced_tint: tuple[float, float] | None = None
    near_stroke: Mask | None = None  # where it does not vary

    def recolored(self, color: Color) -> "Region":
        return replace(self, color=color, color_map=None)

    def resized(self, shape: Shape) -> "Region":
        """Return the region for the same picture at another size, without its prompts."""
        if shape[:2] == self.mask.shape:
            return self
        color_map = self.color_map
        if color_map:
            color_map = color_map._replace(box=scaled_box(color_map.box, self.mask.shape, shape))
        return replace(
            self,
            mask=self.mask.resized(shape),
            prompts=Prompts(),
            color_map=color_map,
            near_stroke=self.near_stroke and self.near_stroke.resized(shape),
        )
