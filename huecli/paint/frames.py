"""Render an overview again and again, each time only the box that a changed region touches."""

import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

from huecli.core.color.render import Colored
from huecli.core.color.shading import Shading
from huecli.core.imaging.arrays import Box, Pixels, Shape
from huecli.core.imaging.boxes import box_shape, enclosing, intersection, whole_box
from huecli.core.regions.compositing import with_regions
from huecli.core.regions.region import Region
from huecli.paint.scaling import cropped

Render = Callable[[Colored, float], Pixels]
"""Gives the RGBA pixels of colors at a saturation."""


class _Frame(NamedTuple):
    base: Colored
    saturation: float
    regions: Sequence[Region]
    pixels: Pixels
    notes: list[str]


def _look(region: Region) -> Hashable:
    """Return what a region's pixels depend on. It is valid for as long as the region is kept."""
    color_map = region.color_map and id(region.color_map.pixels)
    return region.mask, tuple(region.color), color_map, region.replaced_tint


def _changed_box(before: Sequence[Region], after: Sequence[Region], shape: Shape) -> Box | None:
    """Return the box outside which two lists of regions give the same picture, if they differ."""
    old = [_look(region) for region in before]
    new = [_look(region) for region in after]
    common = set(old) & set(new)
    if [look for look in old if look in common] != [look for look in new if look in common]:
        return whole_box(shape)  # their order has changed
    pairs = zip([*before, *after], [*old, *new], strict=True)
    masks = [region.mask for region, look in pairs if look not in common]
    boxes = [mask.box for mask in masks if not mask.is_empty]
    return enclosing(boxes) if boxes else None


class Frames:
    """Keeps the last overview of one picture."""

    def __init__(self, render: Render, shading: Shading) -> None:
        self._render = render
        self._shading = shading
        self._lock = threading.Lock()
        self._last: _Frame | None = None

    def _part(
        self, base: Colored, regions: Sequence[Region], box: Box, saturation: float
    ) -> Pixels:
        near = [each for each in regions if 0 not in box_shape(intersection(each.mask.box, box))]
        colored = with_regions(base, near, self._shading)
        alpha = None if colored.alpha is None else colored.alpha[box]
        return self._render(replace(cropped(colored, box), alpha=alpha), saturation)

    def of(
        self, base: Colored, regions: Sequence[Region], saturation: float
    ) -> tuple[Pixels, list[str]]:
        """Return the RGBA pixels of visible regions over a base, and notes on the base's color."""
        with self._lock:
            last = self._last
            if last and last.base is base and last.saturation == saturation:
                pixels = last.pixels.copy()
                notes = last.notes
                box = _changed_box(last.regions, regions, base.gray.shape)
                if box:
                    pixels[box] = self._part(base, regions, box, saturation)
            else:
                pixels = self._render(with_regions(base, regions, self._shading), saturation)
                notes = base.unfit_notes() if saturation else []
            self._last = _Frame(base, saturation, regions, pixels, notes)
        return pixels, notes
