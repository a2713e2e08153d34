"""ICC color management, by Little CMS."""

from functools import cache

import imagecodecs
import numpy as np

from huecli.core.arrays import Pixels, as_integers, full_scale, is_gray

RELATIVE_COLORIMETRIC, BLACK_POINT_COMPENSATION = 1, 0x2000


@cache
def _srgb() -> bytes:
    return imagecodecs.cms_profile("srgb")


def space_of(profile: bytes | None) -> str | None:
    """Return 'RGB', 'GRAY' or 'CMYK', or None for what is no readable profile."""
    if profile is None:
        return None
    try:
        imagecodecs.cms_profile_validate(profile)
    except imagecodecs.CmsError:
        return None
    return profile[16:20].decode("latin-1").strip()


def _transform(pixels: Pixels, space: str, source: bytes, target: bytes) -> Pixels:
    """Convert the color channels and pass alpha through."""
    pixels = as_integers(pixels)
    rgb = imagecodecs.cms_transform(
        np.ascontiguousarray(pixels[..., : len(space)]),
        source,
        target,
        colorspace=space,
        outcolorspace="rgb",
        planar=False,
        outplanar=False,
        intent=RELATIVE_COLORIMETRIC,
        flags=BLACK_POINT_COMPENSATION,
    )
    return np.concatenate([rgb, pixels[..., len(space) :]], axis=2)


def convert(pixels: Pixels, source: bytes | None, target: bytes | None) -> Pixels:
    """Convert between two RGB profiles, where None is sRGB."""
    if source == target or is_gray(pixels):
        return pixels
    return _transform(pixels, "rgb", source or _srgb(), target or _srgb())


def from_cmyk(pixels: Pixels, profile: bytes | None) -> Pixels:
    """Convert inks to sRGB through their profile, or without one as ideal filters."""
    if profile:
        return _transform(pixels, "cmyk", profile, _srgb())
    white = full_scale(pixels)
    clear = white - pixels[..., :4].astype(np.float32)
    rgb = clear[..., :3] * clear[..., 3:] / white
    rgb = rgb if pixels.dtype.kind == "f" else np.rint(rgb)
    return np.concatenate([rgb.astype(pixels.dtype), pixels[..., 4:]], axis=2)
