"""A result's colors at another size, or in a box, for the page to show."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary, ref

import numpy as np
from PIL import Image

from huecli.core.color.render import Colored
from huecli.core.color.space import from_chroma
from huecli.core.imaging.arrays import Box, Pixels, Planes, Shape
from huecli.core.imaging.resample import BILINEAR, BOX, resize
from huecli.core.regions.mask import Mask
from huecli.core.regions.prompts import Prompts
from huecli.core.regions.region import Region
from huecli.runtime.threads import each_strip, parallel_map

MOST_AVERAGED = 2  # rows for each reduced one; of a larger picture, only some rows are colored


def _reduced(colored: Colored, shape: Shape) -> Colored:
    height = len(colored.gray)
    if height <= MOST_AVERAGED * shape[0]:
        gray = colored.gray
        parts = each_strip(colored.colors, gray.shape)
    else:
        tops = ((np.arange(shape[0]) + 0.5) * height / shape[0]).astype(int)
        gray = colored.gray[tops]
        parts = parallel_map(lambda top: colored.colors(slice(top, top + 1)), tops.tolist())
    rgb = resize(np.concatenate(parts, axis=1), shape, BOX)
    return replace(colored, colors=lambda rows: rgb[:, rows].copy(), gray=resize(gray, shape, BOX))


class Reducer:
    """Brings colors and regions to the overview's size, each only once."""

    def __init__(self, shape: Shape, picture: Pixels) -> None:
        """The colors get the `picture`'s transparency."""
        self._shape = shape
        self._picture = picture
        self._lock = threading.Lock()
        self._colors: tuple[ref[Colored], Colored] | None = None
        self._masks = WeakKeyDictionary[Mask, Mask]()

    def colors(self, colored: Colored) -> Colored:
        with self._lock:
            if self._colors is None or self._colors[0]() is not colored:
                fits = colored.gray.shape == self._shape
                small = replace(colored) if fits else _reduced(colored, self._shape)
                self._colors = ref(colored), small.keep_alpha(self._picture)
            return self._colors[1]

    def _mask(self, mask: Mask) -> Mask:
        if mask not in self._masks:
            self._masks[mask] = mask.resized(self._shape)
        return self._masks[mask]

    def _region(self, region: Region) -> Region:
        if region.color_map or region.mask.shape == self._shape:
            return region.resized(self._shape)
        mask = self._mask(region.mask)
        near_stroke = region.near_stroke and self._mask(region.near_stroke)
        return replace(region, mask=mask, near_stroke=near_stroke, prompts=Prompts())

    def regions(self, regions: Sequence[Region]) -> list[Region]:
        """Return the regions that are not hidden, reduced."""
        return [self._region(region) for region in regions if not region.hidden]


def enlarged(colored: Colored, gray: Planes) -> Colored:
    """Return a reduced copy's colors on the picture's own luminance."""
    planes = [Image.fromarray(plane) for plane in colored.chroma()]
    width, height = planes[0].size

    def colors(rows: slice) -> Planes:
        start, stop, _ = rows.indices(len(gray))
        area = 0, start * height / len(gray), width, stop * height / len(gray)
        size = gray.shape[1], stop - start
        chroma = np.stack([np.asarray(plane.resize(size, BILINEAR, area)) for plane in planes])
        return from_chroma(chroma, gray[rows])

    return Colored(colors, gray)


def cropped(colored: Colored, box: Box) -> Colored:
    """Return the colors of a box, as a picture of their own."""
    rows, columns = box

    def colors(part: slice) -> Planes:
        start, stop, _ = part.indices(rows.stop - rows.start)
        whole_rows = colored.colors(slice(rows.start + start, rows.start + stop))
        return np.ascontiguousarray(whole_rows[..., columns])

    return replace(colored, colors=colors, gray=colored.gray[box], alpha=None)
