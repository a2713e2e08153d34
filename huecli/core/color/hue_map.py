"""An image's hue, as angles or as a picture."""

import numpy as np

from huecli.core.color.space import hsi_hue, log_hue
from huecli.core.imaging.arrays import Pixels, Planes, alpha_of, from_levels, rgb_planes, to_levels
from huecli.runtime.threads import each_strip

UNDEFINED = 128  # the gray shown where there is no hue


def hue_angles(image: Pixels, model: str) -> Planes:
    """Return the `hsi` or `log` hue in degrees from 0 to 360, NaN where there is none."""
    hue = {"hsi": hsi_hue, "log": log_hue}[model]
    return np.concatenate(each_strip(lambda rows: hue(rgb_planes(image[rows])), image.shape))


def _pure_colors(angles: Planes, model: str) -> Planes:
    """Return fully saturated colors; for `log`, from the logarithms that have these angles."""
    sine, cosine = np.sin(np.radians(angles)), np.cos(np.radians(angles))
    if model == "hsi":
        rgb = np.stack([2 * cosine, 3**0.5 * sine - cosine, -(3**0.5) * sine - cosine])
    else:
        rgb = np.stack([sine, -sine, -cosine])
    rgb -= rgb.min(axis=0)
    return np.where(np.isnan(angles), UNDEFINED, 255 * rgb / rgb.max(axis=0))


def hue_picture(image: Pixels, model: str) -> Pixels:
    """Return each pixel's hue at full saturation, gray where there is none, with its alpha."""

    def draw(rows: slice) -> Pixels:
        planes = [*_pure_colors(hue_angles(image[rows], model), model)]
        if (alpha := alpha_of(image[rows])) is not None:
            planes.append(to_levels(alpha))
        return from_levels(np.stack(planes, axis=2), 8)

    return np.concatenate(each_strip(draw, image.shape))
