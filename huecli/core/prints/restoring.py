"""Bring back faded color by one smooth map of a picture's own colors.

The appraiser says what each place once was, helped by the guess and by each dye's levels. Only the
part of that which is a function of the place's present color is used, so nothing is invented
locally. Where the appraiser sees an uneven fade, the map also varies slowly across the picture.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.color.space import from_chroma, luminance, luminance_of, to_chroma
from huecli.core.imaging.arrays import Pixels, Planes, alpha_of, rgb_planes
from huecli.core.imaging.filters import smoothstep
from huecli.core.imaging.resample import resize, working_shape
from huecli.core.imaging.tone import Levels
from huecli.core.model.appraiser import Appraiser, hints_of, place_terms
from huecli.core.model.backbone import token_grid, tokens_of
from huecli.core.model.layout import CELL, THUMBNAIL, UNIT
from huecli.core.model.seen import SEEN, TOKEN_SIDE, leveled
from huecli.core.prints.border import PictureArea, find_inside
from huecli.core.prints.dye_levels import with_dyes_leveled
from huecli.core.prints.own_color import thumbnail, weighing_tones
from huecli.pretrained import Pretrained
from huecli.runtime.threads import single_threaded_blas

GUESSED = 0.2  # the share of the guess that is added, as the mean of what may have been is pale
LEVELED = 0.55  # the weight of the dyes' own levels, whose errors are unlike the appraiser's
LEVELED_IF_UNEVEN = 0.2  # they know of one fade only
LEVELED_TONES = 0.5  # the weight of the dyes' own levels in the tones, beside a plain stretch
MOST_CONTRAST = 1.15  # the most that chroma rises along with the levels
FLAT = 40  # the range of tones below which no curve is fitted to them
DOUBT = 0.05, 0.6  # the chances of fading at which the map begins to apply, and applies in full
UNEVEN = 0.3  # the chance of an uneven fade from which the map depends on the place too


def _terms(rgb: Planes, tones: tuple[float, float], places: list[Planes]) -> list[Planes]:
    """Return the planes whose weighted sum is the map.

    It is a quadratic in the tone, plus the chroma and any smooth `places` times a line in the tone.
    """
    tone = (luminance(rgb).clip(*tones) - sum(tones) / 2) / 64
    factors = [*to_chroma(rgb), *(np.broadcast_to(each, tone.shape) for each in places)]
    return [np.ones_like(tone), tone, tone * tone, *factors, *(each * tone for each in factors)]


def _places(box: tuple[slice, slice], rows: range, columns: range) -> list[Planes]:
    """Return the smooth functions of the place within a box, for some rows and columns."""

    def within(side: slice, indices: range) -> Planes:
        shares = (np.array(indices, np.float32) - side.start) / max(side.stop - side.start - 1, 1)
        return 2 * shares.clip(0, 1) - 1

    return place_terms(within(box[0], rows)[:, None], within(box[1], columns)[None])


def _hints(picture: Pixels, backbone: Pretrained | None) -> Planes:
    if not backbone:
        return hints_of(None, np.zeros((THUMBNAIL, THUMBNAIL), np.float32))
    gray = luminance_of(picture)
    gray = leveled(resize(gray, working_shape(gray.shape, SEEN / 1e6)))
    grid = token_grid(gray.shape, SEEN / TOKEN_SIDE**2)
    return hints_of(tokens_of(backbone.tensors(), gray, grid), gray)


class _Estimate(NamedTuple):
    """What a thumbnail was like before it faded."""

    chroma: Planes  # (side, side, 2)
    sound: float  # the chance that it has not faded
    is_uneven: bool


def _estimate(rgb: Planes, hints: Planes, may_vary: bool) -> _Estimate:
    appraiser = Appraiser(rgb)
    chroma, uneven = appraiser.unfaded(hints)
    is_uneven = may_vary and uneven > UNEVEN
    by_levels = np.dstack(list(to_chroma(with_dyes_leveled(rgb))))
    chroma += (LEVELED_IF_UNEVEN if is_uneven else LEVELED) * (by_levels - chroma)
    chroma += GUESSED * UNIT * hints[..., :2].repeat(CELL, 0).repeat(CELL, 1)
    return _Estimate(chroma, weighing_tones(appraiser.kinds, rgb).color, is_uneven)


def _unfaded_tones(rgb: Planes) -> Levels | None:
    """Return the curve that best gives the luminance of R, G, B planes with leveled dyes."""
    gray = luminance(rgb).ravel().astype(float)
    if np.ptp(gray) < FLAT:
        return None
    terms = np.column_stack([gray, np.ones_like(gray), np.square(gray)])
    wanted = luminance(with_dyes_leveled(rgb)).ravel()
    gain, offset, bend = np.linalg.lstsq(terms, wanted)[0].tolist()
    stretch = Levels.of(Levels(gain, offset, bend).applied(gray).clip(0, 255), 4)
    return Levels(stretch.gain * gain, stretch.gain * offset + stretch.offset, stretch.gain * bend)


class Restoration(NamedTuple):
    """The map of one picture, or of all frames of a shot."""

    weights: list[list[float]]  # of the terms, for each plane of chroma
    tones: tuple[float, float]  # the darkest and the lightest that it was fitted to
    inside: PictureArea
    share: float  # how far it applies, from 0 for a picture that is surely sound
    is_uneven: bool  # whether it varies across the picture
    unfaded_tones: Levels | None  # what the dyes' own levels make of the luminance

    @classmethod
    @single_threaded_blas()
    def of(
        cls, images: Sequence[Pixels], backbone: Pretrained | None, may_vary: bool = False
    ) -> "Restoration":
        """Fit it to pictures of one size, within the border of the first.

        With `may_vary`, the fade of a single picture may be found to be uneven.
        """
        inside = find_inside(luminance_of(images[0]), alpha_of(images[0]))
        pictures = [inside.crop(image) for image in images]
        thumbnails = [thumbnail(picture) for picture in pictures]
        may_vary = may_vary and len(images) == 1
        estimates = [
            _estimate(rgb, _hints(picture, backbone), may_vary)
            for rgb, picture in zip(thumbnails, pictures, strict=True)
        ]
        is_uneven = estimates[0].is_uneven
        side = range(THUMBNAIL)
        places = _places((slice(0, THUMBNAIL),) * 2, side, side) if is_uneven else []
        rgb = np.hstack(thumbnails)
        tones = float(luminance(rgb).min()), float(luminance(rgb).max())
        terms = np.stack([each.ravel() for each in _terms(rgb, tones, places)], dtype=float)
        targets = np.vstack([each.chroma for each in estimates]).reshape(-1, 2)
        weights = np.linalg.solve(terms @ terms.T + np.eye(len(terms)), terms @ targets)
        share = float(smoothstep(1 - np.mean([each.sound for each in estimates]), *DOUBT))
        return cls(weights.T.tolist(), tones, inside, share, is_uneven, _unfaded_tones(rgb))

    def bent(self, levels: Levels) -> Levels:
        """Return a stretch of the tones that also undoes how fading has bent them."""
        if self.unfaded_tones is None:
            return levels
        weight = LEVELED_TONES * self.share
        pairs = zip(levels, self.unfaded_tones, strict=True)
        return Levels(*(plain + weight * (unfaded - plain) for plain, unfaded in pairs))

    def for_levels(self, levels: Levels) -> "Restoration":
        """Return the map for a luminance with these levels, whose contrast needs more chroma."""
        gain = min(levels.gain, MOST_CONTRAST)
        return self._replace(weights=(gain * np.array(self.weights)).tolist())

    def colored(self, image: Pixels, gray: Planes) -> Colored:
        """Return a picture's restored colors. Its border becomes neutral."""
        whole = np.broadcast_to(np.float32(1), (1, *gray[self.inside.box].shape))
        height, width = gray.shape

        def colors(rows: slice) -> Planes:
            rgb = rgb_planes(image[rows])
            own = to_chroma(rgb)
            places = []
            if self.is_uneven:
                places = _places(self.inside.box, range(height)[rows], range(width))
            terms = _terms(rgb, self.tones, places)
            mapped = np.stack([sum(map(np.multiply, row, terms)) for row in self.weights])
            mapped *= self.inside.uncrop(whole, rows, gray.shape)
            return from_chroma(own + self.share * (mapped - own), gray[rows])

        return Colored(colors, gray)
