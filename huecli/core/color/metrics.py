"""How far an image is from a reference, in color, luminance, hue and chroma."""

from typing import NamedTuple

import numpy as np

from huecli.core.color.space import hsi_hue, luminance, magnitude, to_chroma
from huecli.core.imaging.arrays import Pixels, Planes, opacity, rgb_planes, size_text
from huecli.errors import InputError
from huecli.runtime.threads import each_strip


class PixelErrors(NamedTuple):
    """Planes of per-pixel figures, in levels of 255 except for the hue's degrees."""

    square: Planes  # mean over R, G and B
    luminance: Planes
    hue: Planes
    chroma: Planes
    reference_chroma: Planes
    counted: Planes  # False where either image is transparent

    @property
    def hue_weight(self) -> Planes:
        """A hue matters only as far as both pixels have color."""
        return np.minimum(self.chroma, self.reference_chroma)


class Comparison(NamedTuple):
    """PSNR is infinite for equal images. The chroma ratio is if only the reference is gray."""

    psnr: float
    max_luminance_error: float
    mean_luminance_error: float
    hue_error: float
    chroma_ratio: float


def pixel_errors(image: Pixels, reference: Pixels) -> PixelErrors:
    mine, theirs = (rgb_planes(pixels).astype(float) for pixels in (image, reference))
    counted = (opacity(image) > 0) & (opacity(reference) > 0)
    turn = np.nan_to_num(np.abs(hsi_hue(mine) - hsi_hue(theirs)))
    square, shade = np.square(mine - theirs).mean(axis=0), np.abs(luminance(mine - theirs))
    chromas = (magnitude(to_chroma(each)) for each in (mine, theirs))
    planes = square, shade, np.minimum(turn, 360 - turn), *chromas
    return PixelErrors._make([*(plane * counted for plane in planes), counted])


def compare(image: Pixels, reference: Pixels) -> Comparison:
    if image.shape[:2] != reference.shape[:2]:
        sizes = f"is {size_text(image.shape)} but the reference is {size_text(reference.shape)}"
        raise InputError("image", f"{sizes}; bring them to one size")

    def totals(rows: slice) -> list[float]:
        errors = pixel_errors(image[rows], reference[rows])
        summed = (*errors._replace(hue=errors.hue * errors.hue_weight), errors.hue_weight)
        return [errors.luminance.max(), *(plane.sum() for plane in summed)]

    parts = np.array(each_strip(totals, image.shape))
    square, shade, turn, chroma, reference_chroma, count, weight = parts[:, 1:].sum(axis=0).tolist()
    if not count:
        raise InputError("image", "no pixel is visible in both images; compare opaque ones")
    psnr = float(10 * np.log10(255**2 * count / square)) if square else np.inf
    ratio = chroma / reference_chroma if reference_chroma else np.inf if chroma else 1.0
    return Comparison(psnr, float(parts[:, 0].max()), shade / count, turn / (weight or 1), ratio)
