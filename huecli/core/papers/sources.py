"""Color sources: checking them, matching their exposure, and laying several out as one."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from huecli.core.color.space import luminance
from huecli.core.imaging.arrays import Indices, Pixels, Planes, Shape, opacity, rgb_planes
from huecli.errors import InputError
from huecli.runtime.threads import strips

FAINTEST = 3  # channels must differ by more than this somewhere for a source to have color


def require_color(sources: Sequence[Pixels]) -> None:
    for index, pixels in enumerate(sources):
        parts = (pixels[rows] for rows in strips(pixels.shape))
        if not any((np.ptp(rgb_planes(p), axis=0)[opacity(p) > 0] > FAINTEST).any() for p in parts):
            cause = "the source has no color (it is gray or transparent); use a color photograph"
            raise InputError(f"source {index + 1}", cause)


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
