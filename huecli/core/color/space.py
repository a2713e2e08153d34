"""Luminance, chroma and hue of R, G, B planes (values from 0 to 255)."""

import numpy as np

from huecli.core.imaging.arrays import Pixels, Planes, gray_plane, is_gray, rgb_planes
from huecli.runtime.threads import each_strip

Weights = tuple[float, float, float]

REC601: Weights = (0.299, 0.587, 0.114)
NAMED_WEIGHTS: dict[str, Weights] = {
    "rec601": REC601,
    "rec709": (0.2126, 0.7152, 0.0722),
    "mean": (1 / 3, 1 / 3, 1 / 3),
}

VISIBLE = 4.0  # the least chroma, or difference in it, that is seen

# Rows: an orthonormal basis of the colors whose luminance is zero, so that a distance between
# two chromas is the distance in RGB. The first axis runs from green to red, the second to blue.
_RED = np.array([REC601[1], -REC601[0], 0.0])
_AXES = np.stack([_RED, np.cross(REC601, _RED) * -1])
_AXES /= np.linalg.norm(_AXES, axis=1, keepdims=True)
_FROM_CHROMA: list[list[float]] = _AXES.T.tolist()
_TO_CHROMA: list[list[float]] = (_AXES @ (np.eye(3) - np.array(REC601))).tolist()


def luminance(rgb: Planes, weights: Weights = REC601) -> Planes:
    """Return Y (2015 paper, eq. 5), written so that a gray keeps its exact value."""
    return rgb[1] + weights[0] * (rgb[0] - rgb[1]) + weights[2] * (rgb[2] - rgb[1])


def luminance_of(pixels: Pixels, weights: Weights = REC601) -> Planes:
    """Return the luminance plane of a stored image of any kind and size."""
    result = np.empty(pixels.shape[:2], np.float32)

    def fill(rows: slice) -> None:
        part = pixels[rows]
        plane = gray_plane(part) if is_gray(part) else luminance(rgb_planes(part), weights)
        np.clip(plane, 0, 255, out=result[rows])

    each_strip(fill, pixels.shape)
    return result


def stored_luminance(pixels: Pixels) -> Pixels:
    """Return the luminance as gray pixels without rounding it: a gray's own, or else floats."""
    if is_gray(pixels) and pixels.dtype.kind == "u":
        return pixels if pixels.ndim == 2 else np.ascontiguousarray(pixels[..., 0])
    return luminance_of(pixels) / np.float32(255)


def to_chroma(rgb: Planes) -> Planes:
    """Return the two planes that are left of a color when its luminance is taken away."""
    red, blue = rgb[0] - rgb[1], rgb[2] - rgb[1]
    return np.stack([row[0] * red + row[2] * blue for row in _TO_CHROMA])


def from_chroma(chroma: Planes, gray: Planes) -> Planes:
    """Return the color of this chroma and luminance, which may lie outside the cube."""
    return np.stack([gray + red * chroma[0] + blue * chroma[1] for red, blue in _FROM_CHROMA])


def magnitude(planes: Planes) -> Planes:
    return np.sqrt(np.square(planes).sum(axis=0))


def _degrees(sine: Planes, cosine: Planes) -> Planes:
    angle = np.degrees(np.arctan2(sine, cosine)) % 360
    return np.where((sine == 0) & (cosine == 0), np.nan, np.where(angle < 360, angle, 0))


def hsi_hue(rgb: Planes) -> Planes:
    """Return the HSI hue in degrees from 0 to 360, NaN for gray (2015 paper, eq. 1-2)."""
    return _degrees(3**0.5 * (rgb[1] - rgb[2]), (rgb[0] - rgb[1]) + (rgb[0] - rgb[2]))


def log_opponent(rgb: Planes) -> Planes:
    """Return log R - log G and log R + log G - 2 log B of positive values.

    Finlayson and Süsstrunk, eq. 3, with the sign that makes brightness cancel.
    """
    red, green, blue = np.log(rgb)
    return np.stack([red - green, (red - blue) + (green - blue)])


def log_hue(rgb: Planes) -> Planes:
    """Return the hue that brightness and gamma do not move, in degrees, NaN for gray.

    Finlayson and Süsstrunk, eq. 5: yellow is 0, red 45, blue 180 and green 315. A channel at zero
    has no logarithm; the angle is then its limit as that channel fades out, which is invariant too.
    """
    dark = rgb <= 0
    return _degrees(*log_opponent(np.where(dark.any(axis=0), np.where(dark, 0.5, 1), rgb)))
