"""Bring back faded color by one smooth map of a picture's own colors.

The appraiser says what each place once was, helped by the guess. Only the part of that which is a
function of the place's present color is used, so nothing is invented locally.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.color.space import from_chroma, luminance, luminance_of, to_chroma
from huecli.core.imaging.arrays import Pixels, Planes, alpha_of, rgb_planes
from huecli.core.imaging.resample import resize, working_shape
from huecli.core.model.appraiser import Appraiser, hints_of
from huecli.core.model.backbone import token_grid, tokens_of
from huecli.core.model.layout import CELL, UNIT
from huecli.core.model.seen import SEEN, TOKEN_SIDE, leveled
from huecli.core.prints.border import PictureArea, find_inside
from huecli.core.prints.own_color import thumbnail
from huecli.pretrained import Pretrained
from huecli.runtime.threads import single_threaded_blas

GUESSED = 0.25  # the share of the guess that is added, as the mean of what may have been is pale


def _terms(rgb: Planes, tones: tuple[float, float]) -> list[Planes]:
    """The map is a quadratic in the tone, plus the chroma times a line in the tone."""
    tone = (luminance(rgb).clip(*tones) - sum(tones) / 2) / 64
    chroma = to_chroma(rgb)
    return [np.ones_like(tone), tone, tone * tone, *chroma, *chroma * tone]


def _unfaded(appraiser: Appraiser, picture: Pixels, backbone: Pretrained | None) -> Planes:
    gray = luminance_of(picture)
    gray = leveled(resize(gray, working_shape(gray.shape, SEEN / 1e6)))
    grid = token_grid(gray.shape, SEEN / TOKEN_SIDE**2)
    hints = hints_of(tokens_of(backbone.tensors(), gray, grid) if backbone else None, gray)
    guess = UNIT * hints[..., :2].repeat(CELL, 0).repeat(CELL, 1)
    return (appraiser.unfaded(hints) + GUESSED * guess).reshape(-1, 2)


class Restoration(NamedTuple):
    """The map of one picture, or of all frames of a shot."""

    weights: list[list[float]]  # of the terms, for each plane of chroma
    tones: tuple[float, float]  # the darkest and the lightest that it was fitted to
    inside: PictureArea
    share: float  # how far it applies: the chance that the picture is no sound one

    @classmethod
    @single_threaded_blas()
    def of(cls, images: Sequence[Pixels], backbone: Pretrained | None) -> "Restoration":
        """Fit it to pictures of one size, within the border of the first."""
        inside = find_inside(luminance_of(images[0]), alpha_of(images[0]))
        pictures = [inside.crop(image) for image in images]
        seen = [thumbnail(picture) for picture in pictures]
        appraisers = [Appraiser(rgb) for rgb in seen]
        wanted = [_unfaded(*pair, backbone) for pair in zip(appraisers, pictures, strict=True)]
        rgb = np.hstack([each.reshape(3, -1) for each in seen])
        tones = float(luminance(rgb).min()), float(luminance(rgb).max())
        terms = np.stack(_terms(rgb, tones), dtype=float)
        weights = np.linalg.solve(terms @ terms.T + np.eye(len(terms)), terms @ np.vstack(wanted))
        share = 1 - float(np.mean([each.kinds.color for each in appraisers]))
        return cls(weights.T.tolist(), tones, inside, share)

    def colored(self, image: Pixels, gray: Planes) -> Colored:
        """Return a picture's restored colors. Its border becomes neutral."""
        whole = np.broadcast_to(np.float32(1), (1, *gray[self.inside.box].shape))

        def colors(rows: slice) -> Planes:
            rgb = rgb_planes(image[rows])
            terms, own = _terms(rgb, self.tones), to_chroma(rgb)
            mapped = np.stack([sum(map(np.multiply, row, terms)) for row in self.weights])
            mapped *= self.inside.uncrop(whole, rows, gray.shape)
            return from_chroma(own + self.share * (mapped - own), gray[rows])

        return Colored(colors, gray)
