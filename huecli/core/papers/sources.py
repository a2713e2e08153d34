"""Color sources: checking them, matching their exposure, and laying several out as one."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from huecli.core.color.space import luminance, to_chroma
from huecli.core.imaging.arrays import Indices, Pixels, Planes, Shape, opacity, rgb_planes
from huecli.core.imaging.resample import resize_colors, shape_with
from huecli.errors import InputError
from huecli.runtime.threads import strips

FAINTEST = 3  # channels must differ by more than this somewhere for a source to have color
FARTHER = 0.5, 0.25  # each source is also searched at these shares of its pixels


class Exposure(NamedTuple):
    """The statistics of a luminance plane."""

    mean: float
    deviation: float


EXPOSURE = Exposure(115, 55)  # method `auto` compares all pictures at this one


class ScaledSource(NamedTuple):
    """One source at one size."""

    colors: Planes  # two chroma planes and the luminance
    even: Planes  # the luminance at the common exposure
    usable: Indices


def source_role(index: int) -> str:
    """Name the source at this position in errors."""
    return f"source {index + 1}"


def require_color(sources: Sequence[Pixels]) -> None:
    """Refuse a source with no visible color."""
    for index, pixels in enumerate(sources):
        parts = (pixels[rows] for rows in strips(pixels.shape))
        if not any((np.ptp(rgb_planes(p), axis=0)[opacity(p) > 0] > FAINTEST).any() for p in parts):
            cause = "the source has no color (it is gray or transparent); use a color photograph"
            raise InputError(source_role(index), cause)


def usable_pixels(alpha: Planes) -> Indices:
    """Tell which pixels are opaque enough to give color."""
    return alpha >= alpha.max() / 2


def remap(gray: Planes, usable: Indices, mean: float, spread: float) -> Planes:
    """Give the usable pixels this mean and deviation (Hertzmann's luminance remapping).

    The others get the mean, so that what transparency hides has no say in a match.
    """
    values = gray[usable]
    scale = spread / max(float(values.std()), 1)
    return np.where(usable, (gray - float(values.mean())) * scale + mean, np.float32(mean))


def exposed_like(
    gray: Planes, sources: Sequence[Pixels]
) -> Iterator[tuple[Planes, Planes, Indices]]:
    """Yield each source's R, G, B planes, its luminance remapped to `gray`, and what is usable."""
    exposure = float(gray.mean()), float(gray.std())
    for source in sources:
        rgb, usable = rgb_planes(source), usable_pixels(opacity(source))
        yield rgb, remap(luminance(rgb), usable, *exposure), usable


def evened(gray: Planes, usable: Indices) -> Planes:
    """Bring a luminance plane to the common exposure."""
    return remap(gray, usable, *EXPOSURE)


def even_shape(shape: Shape, pixels: float) -> Shape:
    """Return the (height, width) of these proportions and about this size that can be halved."""
    height, width = shape_with(shape, pixels / 4)
    return 2 * height, 2 * width


def _view(rgb: Planes, alpha: Planes) -> ScaledSource:
    usable, gray = usable_pixels(alpha), luminance(rgb)
    return ScaledSource(np.stack([*to_chroma(rgb), gray]), evened(gray, usable), usable)


def scaled_sources(source: Pixels, pixels: float) -> list[ScaledSource]:
    """Return a source with this many pixels, and with fewer, since it may be a closer shot."""
    rgb, alpha = resize_colors(source, even_shape(source.shape, pixels))
    reduced = np.dstack([*rgb / 255, alpha])
    farther = [resize_colors(reduced, even_shape(source.shape, s * pixels)) for s in FARTHER]
    return [_view(*each) for each in [(rgb, alpha), *farther]]


def sheet_shape(shapes: Sequence[Shape]) -> Shape:
    """Return the size for `stacked`. It is narrowed where it would be mostly empty."""
    heights, widths = np.array([shape[:2] for shape in shapes]).T
    usual = np.average(widths, weights=heights)
    width = widths.max() if widths.max() < 4 * usual else 2 * np.ceil(usual / 2)
    return int(heights @ np.ceil(widths / width)), int(width)


def stacked(pictures: Iterable[Sequence[Planes]], shape: Shape) -> list[Planes]:
    """Lay pictures below one another as they come, on a sheet for each of their arrays.

    The arrays are (height, width, ...). Narrow ones are filled out with zeros, and wide ones cut.
    """
    sheets: list[Planes] = []
    top = 0
    for arrays in pictures:
        sheets = sheets or [np.zeros((*shape, *each.shape[2:]), each.dtype) for each in arrays]
        for left in range(0, arrays[0].shape[1], shape[1]):
            for sheet, array in zip(sheets, arrays, strict=True):
                part = array[:, left : left + shape[1]]
                sheet[top : top + len(part), : part.shape[1]] = part
            top += len(arrays[0])
    return sheets
