"""Give an image's colors a new luminance (2015 paper, Algorithm 1)."""

import numpy as np

from huecli.core.color import space
from huecli.core.color.render import Colored, Colors
from huecli.core.color.space import Weights, from_chroma, luminance, luminance_of, to_chroma
from huecli.core.imaging import tone
from huecli.core.imaging.arrays import Pixels, Planes, alpha_of, opacity, rgb_planes
from huecli.core.imaging.resample import enlarge, require_same_frame, resize, resize_colors
from huecli.core.prints.levels import levels_within
from huecli.errors import InputError
from huecli.settings import Specification


def _weights(setting: str | Weights) -> Weights:
    if isinstance(setting, str):
        return space.NAMED_WEIGHTS[setting]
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
    image: Pixels, settings: Specification, target: Pixels | float | None = None,
    equalize: bool = False, histogram: Pixels | None = None, curve: float | None = None,
    stretch: bool = False, invert: bool = False, levels: bool = False,
) -> Colored:  # fmt: skip
    """Pair the image's colors with the luminance that `target` or one of the next three asks for.

    With `stretch`, a target may have another aspect ratio than the image. The luminance that is
    given, or else the image's own, is first inverted and then gets its levels, if that is asked.
    """
    weights = _weights(settings.weights)
    given = target if isinstance(target, np.ndarray) else None
    if given is not None and not stretch:
        require_same_frame("luminance", given.shape, image.shape, ", or give --stretch")
    if given is None and target is not None:
        gray = np.broadcast_to(np.float32(target), image.shape[:2])
    else:
        gray = luminance_of(image if given is None else given, weights)
    if invert:
        gray = 255 - gray
    if levels:
        shown = alpha_of(image if given is None else given)
        gray = levels_within([gray], shown).applied(gray).clip(0, 255)
    if curve is not None:
        gray = tone.curve(gray, curve)
    elif equalize:
        gray = tone.equalize(gray, opacity(image) > 0)
    elif histogram is not None:
        tones = luminance_of(histogram, weights)[opacity(histogram) > 0]
        if not tones.size:
            raise InputError("histogram", "it is wholly transparent; use a visible picture")
        gray = tone.match_histogram(gray, opacity(image) > 0, tones)
    own_colors = colors_at_size(image, gray, stretch)

    def scaled_colors(rows: slice) -> Planes:
        rgb = own_colors(rows)
        return rgb * (gray[rows] / np.maximum(luminance(rgb, weights), 1e-4))

    colors = scaled_colors if settings.gain == "multiplicative" else own_colors
    return Colored(colors, gray, weights=weights).keep_alpha(image, given)
