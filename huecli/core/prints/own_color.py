"""Tell whether a picture's own color is a photograph's, or a print's toning and blemishes."""

import numpy as np

from huecli.core.color.space import VISIBLE, luminance, luminance_of, magnitude, to_chroma
from huecli.core.imaging.arrays import Pixels, Planes, alpha_of, is_gray
from huecli.core.imaging.filters import blur
from huecli.core.imaging.resample import resize_colors, sampled, working_shape
from huecli.core.imaging.tone import Levels
from huecli.core.model.appraiser import Appraiser, Kinds
from huecli.core.model.layout import CELL, THUMBNAIL
from huecli.core.prints.border import find_inside
from huecli.runtime.threads import single_threaded_blas
from huecli.settings import OldColor

SURE = 0.9  # the chance from which a judgment needs no note
SOUND_GAIN = 1.5  # few sound photographs need their tones stretched further than this


def _reduced(image: Pixels, shape: tuple[int, ...]) -> Planes:
    """Return R, G, B planes from a sample of the pixels. What is transparent becomes gray."""
    rgb, opacity = resize_colors(sampled(image, working_shape(image.shape, 1)), shape)
    return (128 + opacity * (rgb - 128)).clip(0, 255)


def thumbnail(image: Pixels) -> Planes:
    return _reduced(image, (THUMBNAIL, THUMBNAIL))


def weighing_tones(kinds: Kinds, rgb: Planes) -> Kinds:
    """Return a thumbnail's chances, with fading likelier if much of the range of tones is gone.

    The appraiser goes by color, and passes a slide whose dyes have all weakened alike.
    """
    gain = Levels.of(luminance(rgb).ravel(), most_gain=4).gain
    if gain <= SOUND_GAIN or not kinds.has_color:
        return kinds
    odds = max(kinds.faded, 0.03) / max(kinds.color, 1e-6) * (gain / SOUND_GAIN) ** 8
    color = (1 - kinds.monochrome) / (1 + odds)
    weighed = Kinds(kinds.monochrome, color, odds * color)
    return weighed if weighed.has_color else kinds


def kinds_of(image: Pixels) -> Kinds:
    """Judge what lies within any border or mount."""
    if is_gray(image) or np.ptp(thumbnail(image), axis=0).max() < 1:
        return Kinds(1, 0, 0)
    image = sampled(image, working_shape(image.shape, 1))
    rgb = thumbnail(find_inside(luminance_of(image), alpha_of(image)).crop(image))
    return weighing_tones(Appraiser(rgb).kinds, rgb)


def _tones(rgb: Planes) -> Planes:
    return np.stack([(luminance(rgb) / 128 - 1) ** power for power in range(5)])


@single_threaded_blas()
def beyond_toning(image: Pixels, rgb: Planes) -> Planes:
    """Return how far the colors of a reduced copy are from the print's toning.

    That is a curve of the tone, fitted where the appraiser sees nothing else.
    """
    seen = thumbnail(image)
    bare = Appraiser(seen).bare().repeat(CELL, 0).repeat(CELL, 1).ravel()
    terms, chroma = _tones(seen).reshape(-1, bare.size), to_chroma(seen).reshape(2, -1)
    weights = bare
    for _ in range(4):
        weighed = terms * weights
        curve = np.linalg.solve(weighed @ terms.T + np.eye(len(terms)), weighed @ chroma.T).T
        weights = bare / (1 + np.square(magnitude(chroma - curve @ terms) / VISIBLE)) ** 2
    return magnitude(blur(to_chroma(rgb) - np.tensordot(curve, _tones(rgb), 1), 1))


def would_lose(image: Pixels, kinds: Kinds) -> bool:
    """Tell whether coloring a picture anew discards more than a toning, or may do so."""
    if kinds.monochrome < SURE or is_gray(image):
        return kinds.monochrome < SURE
    rgb = _reduced(image, working_shape(image.shape, 0.1))
    return np.ptp(rgb, axis=0).max() > VISIBLE and beyond_toning(image, rgb).max() > 3 * VISIBLE


def chosen_way(asked: OldColor, kinds: Kinds) -> OldColor:
    """Return what is done with a picture's own color, which is never `auto` or `mend`."""
    if asked == "mend" and kinds.is_faded:
        return "restore"
    if asked in ("auto", "mend"):
        return "keep" if kinds.has_color else "replace"
    return asked


def discarded_color(image: Pixels) -> list[str]:
    """Return a note if a picture that marks or sources are to color has color of its own."""
    if (kinds := kinds_of(image)).has_color:
        way = "colorize-scribbles --recolor changes only the marked objects"
        way += "; colorize --old-color restore is for faded color" * (kinds.faded > kinds.color)
        return [f"it already has color, which is all replaced; {way}"]
    if would_lose(image, kinds):
        return ["what color it has is replaced; colorize --old-color tints keeps hand coloring"]
    return []
