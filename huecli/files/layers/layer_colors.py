"""Make a region of a layer that comes without a record: its pixels alone say which color it has."""

import math

import numpy as np

from huecli.core.color.projection import oblique
from huecli.core.color.space import from_chroma, luminance, to_chroma
from huecli.core.imaging.arrays import Box, Pixels, Planes, from_levels, rgb_planes, store_planes
from huecli.core.imaging.boxes import box_shape
from huecli.core.imaging.resample import resize_colors
from huecli.core.regions.mask import Mask
from huecli.core.regions.region import Color, ColorMap, Region
from huecli.files.layers.drawing import shown_colors
from huecli.files.layers.photograph import Photograph
from huecli.runtime.threads import each_strip

# The levels by which a layer may differ from one color and still count as that. It covers rounding,
# and a conversion between profiles.
TOLERANCE = 2.0


def _as_color(rgb: Planes) -> Color:
    red, green, blue = (round(value, 2) for value in np.clip(rgb, 0, 255).tolist())
    return red, green, blue


class LayerColors:
    """A layer's pixels, in the photograph's profile, within the box of its mask."""

    def __init__(self, pixels: Pixels, mask: Mask, photograph: Photograph) -> None:
        self._pixels = pixels
        self._mask = mask
        self._alpha = mask.cropped()
        self._photograph = photograph

    def _box(self, rows: slice) -> Box:
        top = self._mask.top
        return np.s_[top + rows.start : top + rows.stop, self._mask.left : self._mask.right]

    def _gray(self, rows: slice) -> Planes:
        return self._photograph.colored.gray[self._box(rows)]

    def _weights(self, rows: slice) -> Planes:
        return self._alpha[rows] / np.float32(255)

    def mean(self) -> Color:
        def sums(rows: slice) -> Planes:
            weighted = rgb_planes(self._pixels[rows]) * self._weights(rows)
            return weighted.sum(axis=(1, 2), dtype=np.float64)

        total = np.sum(each_strip(sums, self._alpha.shape), axis=0)
        return _as_color(total / (self._alpha.sum(dtype=np.int64) / 255))

    def is_flat(self, color: Color) -> bool:
        """Tell whether every pixel that shows has this color."""
        flat = np.array(color, np.float32)[:, None, None]

        def gap(rows: slice) -> float:
            difference = rgb_planes(self._pixels[rows]) - flat
            return float((np.abs(difference) * self._weights(rows)).max())

        return max(each_strip(gap, self._alpha.shape)) <= TOLERANCE

    def is_gray(self) -> bool:
        def gap(rows: slice) -> float:
            return float(
                (np.ptp(rgb_planes(self._pixels[rows]), axis=0) * self._weights(rows)).max()
            )

        return max(each_strip(gap, self._alpha.shape)) <= TOLERANCE

    def shaded(self) -> "LayerColors":
        """Return the colors with each pixel shaded as a stroke of its color would be."""
        shading = self._photograph.shading
        result = np.empty((*self._alpha.shape, 3), self._pixels.dtype)

        def fill(rows: slice) -> None:
            rgb = rgb_planes(self._pixels[rows])
            gray = self._gray(rows)
            chroma = to_chroma(rgb) * (shading(gray) / shading(luminance(rgb)))
            store_planes(oblique(from_chroma(chroma, gray), gray), result[rows])

        each_strip(fill, result.shape)
        return LayerColors(result, self._mask, self._photograph)

    def _shown(self, rows: slice) -> Planes:
        return oblique(rgb_planes(self._pixels[rows]), self._gray(rows))

    def unshaded(self) -> Color | None:
        """Return the one color that comes closest to the layer when it is shaded.

        Pixels on a face of the RGB cube have lost chroma, so they have no say.
        """
        shading = self._photograph.shading

        def sums(rows: slice) -> list[float]:
            rgb = self._shown(rows)
            gray = self._gray(rows)
            weights = self._weights(rows) * (rgb.min(axis=0) > 1) * (rgb.max(axis=0) < 254)
            light = shading(gray)
            terms = [weights, weights * gray, weights * light**2, *weights * light * to_chroma(rgb)]
            return [float(term.sum(dtype=np.float64)) for term in terms]

        weight, gray_sum, light_sum, *chroma_sums = np.sum(each_strip(sums, self._alpha.shape), 0)
        if not weight:
            return None
        tint = np.array(chroma_sums)[:, None] / light_sum
        gray = np.array([gray_sum / weight])
        return _as_color(from_chroma(tint * shading(gray), gray)[:, 0])

    def is_shaded(self, color: Color) -> bool:
        """Tell whether a region of this one color shows what the layer does."""
        region = Region("", color, self._mask)
        base, shading = self._photograph.colored, self._photograph.shading

        def gap(rows: slice) -> float:
            difference = self._shown(rows) - shown_colors(region, self._box(rows), base, shading)
            return float((np.abs(difference) * self._weights(rows)).max())

        return max(each_strip(gap, self._alpha.shape)) <= TOLERANCE

    def color_map(self, reduction: float) -> ColorMap:
        """Return the colors to keep, with `reduction` times fewer pixels along each side."""
        rgb = self._pixels
        if rgb.ndim == 2 or rgb.shape[2] < 3:
            rgb = np.atleast_3d(rgb)[..., [0, 0, 0]]
        if reduction <= 1:
            return ColorMap(self._mask.box, np.array(rgb[..., :3]))
        shape = tuple(math.ceil(side / reduction) for side in box_shape(self._mask.box))
        alpha = from_levels(self._alpha.astype(np.float32), 8 * rgb.itemsize)
        planes, _ = resize_colors(np.dstack([rgb[..., :3], alpha]), shape)
        return ColorMap(self._mask.box, from_levels(planes.clip(0, 255), 8).transpose(1, 2, 0))


def region_of(
    name: str, colors: LayerColors, mask: Mask, is_paint: bool, reduction: float
) -> Region:
    """Return the region that a layer stands for, with one color if that says it all.

    Paint is shaded as a stroke is. Other colors are taken just as the editor shows them.
    """
    mean = colors.mean()
    is_flat = colors.is_flat(mean)
    if is_paint and is_flat:
        return Region(name, mean, mask)
    if is_flat:
        pixel = from_levels(np.array([[mean]], np.float32), 16)
        return Region(name, mean, mask, color_map=ColorMap(mask.box, pixel))
    if is_paint:
        colors = colors.shaded()
    color = colors.unshaded()
    if color and colors.is_shaded(color):
        return Region(name, color, mask)
    return Region(name, mean, mask, color_map=colors.color_map(reduction))
