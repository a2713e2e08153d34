"""The two kinds of array in the core, and the ways between them.

*Pixels* are an image as stored: (height, width) or (height, width, channels), in uint8, uint16,
or float32 from 0 to 1. One or two channels are gray, three or four are RGB, and an even count
ends in alpha. *Planes* are what methods compute on: float32 from 0 to 255, (height, width) for
one and (count, height, width) for several.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from huecli.errors import InputError

Pixels = NDArray[Any]
Planes = NDArray[Any]
Indices = NDArray[Any]
Shape = tuple[int, ...]
Box = tuple[slice, slice]  # rows and columns


def as_pixels(role: str, array: ArrayLike) -> Pixels:
    """Check an array from outside and return it as pixels, or say why it is no image."""
    pixels = np.asarray(array)
    if pixels.ndim not in (2, 3) or not pixels.size or pixels.shape[2:] > (4,):
        cause = f"shape {pixels.shape} is not (height, width) or (height, width, 1 to 4 channels)"
        raise InputError(role, cause)
    if pixels.dtype.kind == "b":
        return np.where(pixels, np.uint8(255), np.uint8(0))
    if pixels.dtype.kind == "u" and pixels.itemsize <= 2:
        return pixels.astype(f"=u{pixels.itemsize}", copy=False)
    if pixels.dtype.kind != "f":
        raise InputError(role, f"{pixels.dtype} has no known white; use uint8, uint16 or float")
    low, high = float(pixels.min()), float(pixels.max())
    if not -1 <= low <= high <= 2:  # a little overshoot is usual; NaN fails too
        cause = f"float values run from {low:g} to {high:g}; scale them to lie between 0 and 1"
        raise InputError(role, cause)
    pixels = pixels.astype(np.float32)
    if (alpha := alpha_of(pixels)) is not None:
        np.clip(alpha, 0, 1, out=alpha)
    return pixels


def full_scale(pixels: Pixels) -> int:
    """Return the stored value that means white."""
    return int(np.iinfo(pixels.dtype).max) if pixels.dtype.kind == "u" else 1


def to_levels(pixels: Pixels) -> Planes:
    """Copy stored values to float32 from 0 to 255, keeping the shape."""
    levels = pixels.astype(np.float32, order="C")
    if pixels.dtype == np.uint16:
        levels /= 257
    elif pixels.dtype != np.uint8:
        levels *= 255
    return levels


def from_levels(levels: Planes, depth: int) -> Pixels:
    """Round values from 0 to 255 to integers of 8 or 16 bits."""
    if depth == 8:
        return np.rint(levels).astype(np.uint8)
    return np.rint(levels * 257).astype(np.uint16)


def store_planes(planes: Iterable[Planes], pixels: Pixels) -> None:
    """Round planes into the channels of an integer image."""
    for channel, plane in enumerate(planes):
        pixels[..., channel] = from_levels(plane, 8 * pixels.itemsize)


def as_integers(pixels: Pixels) -> Pixels:
    """Return float pixels in 16 bits, and integer ones as they are."""
    return from_levels(to_levels(pixels).clip(0, 255), 16) if pixels.dtype.kind == "f" else pixels


def is_gray(pixels: Pixels) -> bool:
    return pixels.ndim == 2 or pixels.shape[2] < 3


def alpha_of(pixels: Pixels) -> Pixels | None:
    return pixels[..., -1] if pixels.ndim == 3 and pixels.shape[2] % 2 == 0 else None


def gray_plane(pixels: Pixels) -> Planes:
    return to_levels(pixels if pixels.ndim == 2 else pixels[..., 0])


def rgb_planes(pixels: Pixels) -> Planes:
    if is_gray(pixels):
        return np.stack([gray_plane(pixels)] * 3)
    return to_levels(pixels[..., :3].transpose(2, 0, 1))


def opacity(pixels: Pixels) -> Planes:
    """Return alpha from 0 to 1; it is 1 throughout for an image without alpha."""
    alpha = alpha_of(pixels)
    return np.ones(pixels.shape[:2], np.float32) if alpha is None else to_levels(alpha) / 255


def size_text(shape: Shape) -> str:
    """Write a (height, width, ...) shape the way people read sizes."""
    return f"{shape[1]}x{shape[0]}"
