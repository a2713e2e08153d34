"""ICC color management, by Little CMS. Where a profile may be None, that means sRGB."""

import io
from collections.abc import Sequence
from functools import cache, lru_cache

import imagecodecs
import numpy as np
from PIL import Image, ImageCms, ImageFilter

from huecli.core.color.space import NAMED_WEIGHTS
from huecli.core.imaging import arrays
from huecli.core.imaging.arrays import Pixels, Planes, as_integers, full_scale, is_gray
from huecli.runtime.threads import each_strip

RELATIVE_COLORIMETRIC, BLACK_POINT_COMPENSATION, NO_OPTIMIZATION = 1, 0x2000, 0x100
D50, D65 = (0.3457, 0.3585), (0.3127, 0.3290)
SRGB_PRIMARIES = (0.64, 0.33, 0.30, 0.60, 0.15, 0.06)  # x and y of red, green and blue
RAMP = np.linspace(0, 1, 1024, dtype=np.float32)  # the stored values at which a tone curve is given
# Tone curves count as one if their grays look this many levels apart on average. Gamma 2.2 is 2
# levels from sRGB, and gamma 2.0 is 6. Raising it leaves more results without a profile.
SAME_TONE = 3.0


def undated(profile: bytes) -> bytes:
    """Replace the time at which a profile was made, so that results are the same on every run."""
    return profile[:24] + np.array([2000, 1, 1, 0, 0, 0], ">u2").tobytes() + profile[36:]


@cache
def srgb() -> bytes:
    """Return sRGB's profile, for where None will not do."""
    return undated(imagecodecs.cms_profile("srgb"))


def rgb_profile(
    curve: Planes, primaries: Sequence[float] = SRGB_PRIMARIES, white: Sequence[float] = D65
) -> bytes:
    """Make a profile from the light, from 0 to 1, that each value of RAMP stands for."""
    table = np.rint(np.maximum.accumulate(curve).clip(0, 1) * 65535).astype(np.uint16)
    made = imagecodecs.cms_profile
    return undated(made("rgb", whitepoint=white, primaries=primaries, transferfunction=table))


def _to_rgb(colors: Pixels, space: str, source: bytes, target: bytes) -> Pixels:
    # The tables by which Little CMS speeds up deep RGB are too coarse for the shadows.
    exact = space != "CMYK" and colors.dtype != np.uint8
    return imagecodecs.cms_transform(
        np.ascontiguousarray(colors[..., 0] if space == "GRAY" else colors), source, target,
        colorspace=space.lower(), outcolorspace="rgb", planar=False, outplanar=False,
        intent=RELATIVE_COLORIMETRIC, flags=BLACK_POINT_COMPENSATION | NO_OPTIMIZATION * exact,
    )  # fmt: skip


@lru_cache(16)
def space_of(profile: bytes | None) -> str | None:
    """Return 'RGB', 'GRAY' or 'CMYK', or None for what is no usable profile."""
    space = (profile or b"")[16:20].decode("latin-1").strip()
    if not profile or space not in ("RGB", "GRAY", "CMYK"):
        return None
    try:
        channels = 1 if space == "GRAY" else len(space)
        _to_rgb(np.zeros((2, 2, channels), np.uint16), space, profile, srgb())
    except imagecodecs.CmsError:
        return None
    return space


@lru_cache(16)
def tone_curve(profile: bytes | None) -> Planes:
    """Return the light, from 0 to 1, of the grays in RAMP under a gray or RGB profile."""
    space = space_of(profile) or "RGB"
    grays = np.repeat(RAMP[None, :, None], 1 if space == "GRAY" else 3, axis=2)
    linear = _to_rgb(grays, space, profile or srgb(), rgb_profile(RAMP))[0]
    return np.nan_to_num((linear * NAMED_WEIGHTS["rec709"]).sum(axis=1)).clip(0, 1)


def same_tone(first: Planes, second: Planes) -> bool:
    """Tell whether the same stored grays look about as bright under two tone curves."""
    one, other = (np.interp(curve, tone_curve(None), RAMP) for curve in (first, second))
    return bool(255 * np.abs(one - other).mean() <= SAME_TONE)


def _adapted_primaries(profile: bytes) -> list[float] | None:
    """Return the primaries under D50, unless the profile has only tables or senseless ones."""
    try:
        parsed = ImageCms.ImageCmsProfile(io.BytesIO(profile)).profile
    except OSError:
        return None
    colorants = parsed.red_colorant, parsed.green_colorant, parsed.blue_colorant
    chromaticities = [colorant[1][:2] for colorant in colorants if colorant]
    if len(chromaticities) < 3 or not abs(np.linalg.det(np.c_[chromaticities, [1] * 3])) > 0.01:
        return None
    return [value for pair in chromaticities for value in pair]


def with_tone(colors: bytes | None, tone: bytes | None) -> bytes | None:
    """Return an RGB profile with the primaries of `colors` and the tone curve of `tone`.

    It is `colors` itself where that has the curve already.
    """
    if colors == tone or same_tone(tone_curve(colors), tone_curve(tone)):
        return colors
    if colors and (primaries := _adapted_primaries(colors)):
        return rgb_profile(tone_curve(tone), primaries, D50)
    return None if same_tone(tone_curve(None), tone_curve(tone)) else rgb_profile(tone_curve(tone))


def _transform(pixels: Pixels, space: str, source: bytes, target: bytes) -> Pixels:
    """Convert the color channels and pass alpha through."""

    def part(rows: slice) -> Pixels:
        colors, alpha = np.split(as_integers(pixels[rows]), [len(space)], axis=2)
        return np.concatenate([_to_rgb(colors, space, source, target), alpha], axis=2)

    return np.concatenate(each_strip(part, pixels.shape, 1 << 21))


def _into_input_profile(pixels: Pixels, source: bytes, target: bytes) -> Pixels:
    """Convert into a scanner's profile, which only tells what color each stored value is.

    A grid of stored values is corrected until it shows the colors wanted, and then interpolated.
    """
    side, steps, damping = 33, 30, 0.5
    similar = rgb_profile(tone_curve(target))
    grid = np.mgrid[:side, :side, :side][::-1].reshape(3, -1).T[None] / np.float32(side - 1)
    stored = wanted = _to_rgb(grid.astype(np.float32), "RGB", source, similar).clip(0, 1)
    for _ in range(steps):
        stored = (stored + damping * (wanted - _to_rgb(stored, "RGB", target, similar))).clip(0, 1)
    image = Image.fromarray(arrays.from_levels(arrays.to_levels(pixels).clip(0, 255), 8))
    return np.array(image.filter(ImageFilter.Color3DLUT(side, stored.ravel().tolist())))


@lru_cache(16)
def is_srgb(profile: bytes) -> bool:
    """Tell whether an RGB profile is one of the many that stand for sRGB."""
    colors = np.mgrid[:256:51, :256:51, :256:51].reshape(3, -1).T[None].astype(np.uint8)
    converted = _to_rgb(colors, "RGB", profile, srgb())
    return bool(np.abs(converted - colors.astype(int)).max() <= 1)


def for_rgb(profile: bytes | None) -> bytes | None:
    """Return the RGB profile that a stored one amounts to, which for any sRGB is None."""
    space = space_of(profile)
    if space == "GRAY":
        return with_tone(None, profile)
    return profile if profile and space == "RGB" and not is_srgb(profile) else None


def convert(pixels: Pixels, source: bytes | None, target: bytes | None) -> Pixels:
    """Convert between two RGB profiles. A gray image has no colors to convert."""
    if source == target or is_gray(pixels):
        return pixels
    if pixels.dtype == np.uint8 and target and not same_tone(*map(tone_curve, (source, target))):
        pixels = pixels * np.uint16(257)  # 8 bits of linear light would lose the shadows' colors
    source, target = source or srgb(), target or srgb()
    try:
        return _transform(pixels, "RGB", source, target)
    except imagecodecs.CmsError:
        return _into_input_profile(pixels, source, target)


def convert_color(
    color: tuple[float, float, float], source: bytes | None, target: bytes | None
) -> tuple[float, float, float]:
    """Convert one color, with values from 0 to 255, between two RGB profiles."""
    if source == target:
        return color
    pixel = np.array([[color]], np.float32) / 255
    red, green, blue = arrays.to_levels(convert(pixel, source, target))[0, 0].tolist()
    return red, green, blue


def to_srgb(pixels: Pixels, source: bytes) -> Pixels:
    """Convert from an RGB profile to sRGB. A gray image stays gray, and gets sRGB's tone curve."""
    pixels = as_integers(pixels)
    if not is_gray(pixels):
        return _transform(pixels, "RGB", source, srgb())
    white = full_scale(pixels)
    light = np.interp(np.arange(white + 1) / white, RAMP, tone_curve(source))
    table = np.rint(white * np.interp(light, tone_curve(None), RAMP)).astype(pixels.dtype)
    result = pixels.copy()
    gray = np.atleast_3d(result)[..., 0]
    gray[:] = table[gray]
    return result


def from_cmyk(pixels: Pixels, profile: bytes | None) -> Pixels:
    """Convert inks to sRGB through their profile, or without one as ideal filters."""
    if profile:
        return _transform(pixels, "CMYK", profile, srgb())
    white = full_scale(pixels)
    clear = white - pixels[..., :4].astype(np.float32)
    rgb = clear[..., :3] * clear[..., 3:] / white
    rgb = rgb if pixels.dtype.kind == "f" else np.rint(rgb)
    return np.concatenate([rgb.astype(pixels.dtype), pixels[..., 4:]], axis=2)
