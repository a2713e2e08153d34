"""Give an image's colors a new luminance (2015 paper, Algorithm 1)."""

import numpy as np

from huecli.core import tone
from huecli.core.arrays import Pixels, Planes, opacity, rgb_planes
from huecli.core.color import (
    NAMED_WEIGHTS,
    Weights,
    from_chroma,
    luminance,
    luminance_of,
    to_chroma,
)
from huecli.core.render import Colored, Colors
from huecli.core.resample import enlarge, require_same_frame, resize, resize_colors
from huecli.errors import InputError
from huecli.settings import Specification


def _weights(setting: str | Weights) -> Weights:
    if isinstance(setting, str):
        return NAMED_WEIGHTS[setting]
    total = sum(setting)
    return setting[0] / total, setting[1] / total, setting[2] / total


def colors_at_size(image: Pixels, gray: Planes, stretch: bool = False) -> Colors:
    """Return the image's colors at the size of `gray`, whose edges an enlargement follows."""
    if image.shape[:2] == gray.shape:
        return lambda rows: rgb_planes(image[rows])
    if not stretch:
        require_same_frame("luminance", gray.shape, image.shape)
    rgb, _ = resize_colors(image, tuple(map(min, image.shape[:2], gray.shape)))
    chroma, own = enlarge(to_chroma(rgb), gray), resize(luminance(rgb), gray.shape)
    return lambda rows: from_chroma(chroma[:, rows], own[rows])


def specify(
    image: Pixels,
    settings: Specification,
    target: Pixels | float | None = None,
    equalize: bool = False,
    histogram: Pixels | None = None,
    curve: float | None = None,
    stretch: bool = False,
) -> Colored:
    """Pair the image's colors with the luminance that `target` or one of the next three asks for.

    With `stretch`, a target may have another aspect ratio than the image.
    """
    weights = _weights(settings.weights)
    if isinstance(target, np.ndarray):
        if not stretch:
            require_same_frame("luminance", target.shape, image.shape, ", or give --stretch")
        gray = luminance_of(target, weights)
    elif target is not None:
        gray = np.broadcast_to(np.float32(target), image.shape[:2])
    elif curve is not None:
        gray = tone.curve(luminance_of(image, weights), curve)
    elif equalize:
        gray = tone.equalize(luminance_of(image, weights), opacity(image) > 0)
    else:
        assert histogram is not None
        levels = luminance_of(histogram, weights)[opacity(histogram) > 0]
        if not levels.size:
            raise InputError("histogram", "it is wholly transparent; use a visible picture")
        gray = tone.match_histogram(luminance_of(image, weights), opacity(image) > 0, levels)
    own_colors = colors_at_size(image, gray, stretch)

    def scaled_colors(rows: slice) -> Planes:
        rgb = own_colors(rows)
        return rgb * (gray[rows] / np.maximum(luminance(rgb, weights), 1e-4))

    colors = scaled_colors if settings.gain == "multiplicative" else own_colors
    colored = Colored(colors, gray, weights=weights)
    return colored.keep_alpha(image, target if isinstance(target, np.ndarray) else None)
