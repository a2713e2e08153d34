"""Lay regions over a picture's colors, in order. Outside their masks no pixel changes.

Each color is brought to the pixel's luminance before it is mixed in by the mask. That is the W3C's
blend mode "color", so an editor shows the same picture for layers of `region_chroma`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.color.shading import Shading
from huecli.core.color.space import REC601, from_chroma, luminance, to_chroma
from huecli.core.imaging.arrays import Box, Pixels, Planes, rgb_planes
from huecli.core.imaging.boxes import box_shape, intersection, relative_to
from huecli.core.regions.region import Color, Region
from huecli.runtime.jit import helper, kernel

WEAK = 15.0  # the strength of an old tint below which its variation says little
STRAY = 0.45  # the relative departure from it beyond which a place just had a wrong color

_AXES = from_chroma(np.eye(2, dtype=np.float32), np.zeros(2, np.float32))  # R, G, B of each chroma
_WEIGHTS = np.array(REC601, np.float32)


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


@lru_cache(1024)
def tint_of(color: Color, shading: Shading) -> Planes:
    """Return the two numbers of chroma that a color would have in full light."""
    rgb = np.array(color, np.float32)[:, None]
    return (to_chroma(rgb) / shading(luminance(rgb))).ravel()


@kernel
def _varied(old: Planes, light: Planes, new: Planes, usual: Planes, chroma: Planes) -> None:
    """Fill `chroma` with a new tint that departs from itself as the old one does from the usual.

    As complex numbers, their ratio holds the change in strength and that in hue. The hue's is kept
    only as far as the new hue is like the old, as in a face.
    """
    usual_square = usual[0] * usual[0] + usual[1] * usual[1]
    new_square = new[0] * new[0] + new[1] * new[1]
    alignment = max(new[0] * usual[0] + new[1] * usual[1], 0)
    likeness = np.float32((alignment / ((new_square * usual_square) ** 0.5 + 1)) ** 4)
    along = np.float32(usual[0] / (usual_square + WEAK**2))
    across = np.float32(usual[1] / (usual_square + WEAK**2))
    one = np.float32(1)
    for y in range(light.shape[0]):
        for x in range(light.shape[1]):
            red = old[0, y, x] / light[y, x] - usual[0]
            blue = old[1, y, x] / light[y, x] - usual[1]
            stronger = red * along + blue * across
            turned = blue * along - red * across
            departure = (stronger * stronger + turned * turned) * np.float32(1 / STRAY**2)
            heeded = one / (one + departure * departure)
            gain = (one + heeded * stronger) * light[y, x]
            turn = heeded * turned * likeness * light[y, x]
            chroma[0, y, x] = gain * new[0] - turn * new[1]
            chroma[1, y, x] = gain * new[1] + turn * new[0]


@helper
def _fitting_share(red: float, green: float, blue: float, gray: float) -> float:
    """Return the share of a color's offset from its gray that the oblique projection keeps."""
    above = (255 - gray) / max(red, green, blue, 1e-12)
    below = gray / max(-red, -green, -blue, 1e-12)
    return min(above, below, 1.0)


@kernel
def _mix(
    rgb: Planes,
    gray: Planes,
    top: int,
    left: int,
    chroma: Planes,
    alpha: Pixels,
    axes: Planes,
    weights: Planes,
) -> None:
    """Move each color toward a chroma by its opacity, after bringing both to the luminance.

    `chroma` and `alpha` cover a box that starts at `top`, `left` in `rgb` and `gray`.
    """
    for y in range(alpha.shape[0]):
        for x in range(alpha.shape[1]):
            if alpha[y, x] == 0:
                continue
            row = top + y
            column = left + x
            level = gray[row, column]
            opacity = alpha[y, x] / 255
            color = rgb[0, row, column], rgb[1, row, column], rgb[2, row, column]
            own = weights[0] * color[0] + weights[1] * color[1] + weights[2] * color[2]
            old = color[0] - own, color[1] - own, color[2] - own
            new = (
                axes[0, 0] * chroma[0, y, x] + axes[0, 1] * chroma[1, y, x],
                axes[1, 0] * chroma[0, y, x] + axes[1, 1] * chroma[1, y, x],
                axes[2, 0] * chroma[0, y, x] + axes[2, 1] * chroma[1, y, x],
            )
            old_share = 0.0
            new_share = 1.0  # an opaque color is left to the command's own projection
            if opacity < 1:
                old_share = (1 - opacity) * _fitting_share(old[0], old[1], old[2], level)
                new_share = opacity * _fitting_share(new[0], new[1], new[2], level)
            rgb[0, row, column] = level + old_share * old[0] + new_share * new[0]
            rgb[1, row, column] = level + old_share * old[1] + new_share * new[1]
            rgb[2, row, column] = level + old_share * old[2] + new_share * new[2]


class _Rows:
    """Some whole rows of the colors under all regions. Each plane is computed once, if needed."""

    def __init__(self, base: Colored, rows: slice, shading: Shading) -> None:
        start, stop, _ = rows.indices(len(base.gray))
        self.box = np.s_[start:stop, 0 : base.gray.shape[1]]
        self.gray = base.gray[rows]
        self._base = base
        self._shading = shading

    @cached_property
    def rgb(self) -> Planes:
        return self._base.colors(self.box[0])

    @cached_property
    def _chroma(self) -> Planes:
        return to_chroma(self.rgb)

    @cached_property
    def _light(self) -> Planes:
        return self._shading(self.gray)

    def chroma_of(self, region: Region, box: Box) -> Planes:
        if region.color_map:
            return to_chroma(rgb_planes(region.color_map.within(box)))
        part = relative_to(box, self.box)
        tint = tint_of(tuple(region.color), self._shading)
        if region.replaced_tint is None:
            return tint[:, None, None] * self._light[part]
        old = np.ascontiguousarray(self._chroma[:, *part], np.float32)
        light = np.ascontiguousarray(self._light[part], np.float32)
        chroma = np.empty_like(old)
        _varied(old, light, tint, np.array(region.replaced_tint, np.float32), chroma)
        near = region.near_stroke and intersection(box, region.near_stroke.box)
        if region.near_stroke and near and 0 not in box_shape(near):
            inner = relative_to(near, box)
            exactness = region.near_stroke.within(near) / np.float32(255)
            chroma[:, *inner] += exactness * (
                tint[:, None, None] * light[inner] - chroma[:, *inner]
            )
        return chroma


def region_chroma(region: Region, box: Box, base: Colored, shading: Shading) -> Planes:
    """Return the (2, rows, columns) chroma that a region gives in a box, before its mask counts.

    Only a stroke's region depends on the colors of `base`. The others need just its gray.
    """
    return _Rows(base, box[0], shading).chroma_of(region, box)


def with_regions(colored: Colored, regions: Sequence[Region], shading: Shading) -> Colored:
    """Return colors with regions of the picture's size laid over them, the last one on top."""
    if not regions:
        return colored
    base, earlier = layers_of(colored)
    regions = (*earlier, *regions)
    visible = [region for region in regions if not region.hidden]

    def colors(rows: slice) -> Planes:
        under = _Rows(base, rows, shading)
        rgb = np.array(under.rgb, np.float32, order="C")
        gray = np.ascontiguousarray(under.gray, np.float32)
        for region in visible:
            box = intersection(under.box, region.mask.box)
            if 0 in box_shape(box):
                continue
            alpha = region.mask.within(box)
            if not alpha.any():
                continue
            top, left = (side.start for side in relative_to(box, under.box))
            chroma = np.ascontiguousarray(under.chroma_of(region, box), np.float32)
            _mix(rgb, gray, top, left, chroma, alpha, _AXES, _WEIGHTS)
        return rgb

    told = {each.name: getattr(colored, each.name) for each in fields(Colored)}
    told |= {"colors": colors, "notes": [*colored.notes]}
    return Composite(**told, base=base, regions=regions)
