"""Color sources: checking them, matching their exposure, and laying several out as one."""

from collections.abc import Iterator, Sequence

import numpy as np

from huecli.core.arrays import Indices, Pixels, Planes, opacity, rgb_planes
from huecli.core.color import luminance
from huecli.core.threads import strips
from huecli.errors import InputError

FAINTEST = 3  # channels must differ by more than this somewhere for a source to have color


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


def stacked(arrays: Sequence[Planes]) -> Planes:
    """Lay (height, width, ...) arrays below one another, filling out narrow ones with zeros."""
    if len(arrays) == 1:
        return np.ascontiguousarray(arrays[0])
    shape = sum(map(len, arrays)), max(array.shape[1] for array in arrays), *arrays[0].shape[2:]
    sheet, top = np.zeros(shape, arrays[0].dtype), 0
    for array in arrays:
        sheet[top : top + len(array), : array.shape[1]] = array
        top += len(array)
    return sheet
