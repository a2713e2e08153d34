"""Make the positive of a scanned negative.

Each dye's density above the film's base is in proportion to the logarithm of its exposure. So a
channel's densities, from the base to the densest, are spread over the range of a print. That
removes the orange mask, the lamp's color and the layers' unequal contrast at once.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huecli.core.color.render import render
from huecli.core.color.space import luminance, luminance_of
from huecli.core.imaging.arrays import (
    Indices,
    Pixels,
    Planes,
    alpha_of,
    from_levels,
    rgb_planes,
    store_planes,
    to_levels,
)
from huecli.core.imaging.filters import box, quantile
from huecli.core.imaging.resample import resize_colors, sampled, working_shape
from huecli.core.prints.border import borderless
from huecli.core.prints.film_frame import exposed_film
from huecli.core.prints.neutral import Spot, neutralized, require_within
from huecli.core.prints.own_color import kinds_of
from huecli.core.prints.restoring import Restoration
from huecli.runtime.threads import each_strip, single_threaded_blas

MEGAPIXELS = 0.2  # of the copy that is measured
GAMMA = 2.2  # of the stored values
FLARE = 4.0  # the level below which a scan shows only noise
DECADES = 2.0  # of exposure between a print's black and its white
ENDS = 0.004  # the share of the picture that lies beyond black, and beyond white
THINNEST = 0.25  # the least range of densities that is spread; a blank frame's grain is not
UNEQUAL = 1.45  # the most that one layer's contrast exceeds another's
USUAL_RANGE = 1.4  # of a negative's densities
SATURATION = 1.2  # makes up for what each dye absorbs in the other channels
# How far the channels stray from one another, as a share of the contrast: at most in a negative
# that is surely gray, and at least in one that surely has color. The appraiser judges the others.
SURELY_GRAY = 0.07
SURELY_GRAY_ON_ORANGE = 0.03  # where the base looks like a color film's mask
SURELY_COLOR = 0.11


def _densities(rgb: Planes) -> Planes:
    return -GAMMA / 2 * np.log10((np.square(rgb) + FLARE**2) / 255**2)


def _reduced(scan: Pixels) -> tuple[Planes, Indices]:
    """Return the R, G, B planes of a reduced copy, and a mask of the film in it."""
    sample = sampled(scan, working_shape(scan.shape, 9 * MEGAPIXELS))
    rgb, opacity = resize_colors(sample, working_shape(scan.shape, MEGAPIXELS))
    return rgb, exposed_film(_densities(rgb * opacity))


def _colorfulness(rgb: Planes, film: Indices) -> float:
    """Return how far the channels are from curves of one tone, under a lamp that may be uneven."""
    rows, columns = np.nonzero(film)
    # Lettering and stray light along the film's edges have colors of their own.
    inner = np.maximum(*(np.abs(each - each.mean()) / (each.std() + 1) for each in (rows, columns)))
    rows, columns = rows[inner < 1.4], columns[inner < 1.4]
    if len(rows) < 30:
        return 0
    step = 1 + len(rows) // 20_000
    rows, columns = rows[::step], columns[::step]
    levels = box(rgb, 2)[:, rows, columns].astype(float)
    tone = levels.mean(axis=0) / (levels.mean() + 1)
    y, x = rows / len(film) - 0.5, columns / film.shape[1] - 0.5
    terms = np.stack([tone**0, tone, tone**2, tone**3, tone * x, tone * y, tone * (x * x + y * y)])
    fitted = np.linalg.lstsq(terms.T, levels.T)[0].T @ terms
    # A channel that the lamp hardly lights is mostly noise.
    trust = np.minimum(2 * levels.mean(axis=1) / (levels.mean(axis=1).max() + 1), 1)[:, None] ** 2
    strays = np.sqrt(np.square(trust * (levels - fitted)).mean(axis=0))
    return max(quantile(strays, 0.9) - 0.15, 0) / float(levels.mean(axis=0).std() + 1)


def _lift(median: float, density_range: float) -> float:
    """Return how much to lighten a picture whose median lies at this share of its range.

    Only a dark one is lightened, as far as a few bright lights have made its range longer than a
    print can show.
    """
    darkness = (1 - median) / max(median, 0.05)
    return float(np.clip(darkness, 1, max(1, density_range / USUAL_RANGE)))


class Negative(NamedTuple):
    """How the scan of one negative, or all frames of a shot, become positive."""

    bases: tuple[float, ...]  # the density of black, in three channels or in a gray luminance
    ranges: tuple[float, ...]  # from there to white
    lift: float  # the slope of the tone curve in the shadows, from 1 for a straight one
    balance: Restoration | None = None  # mends the colors of things that were taken for white

    @property
    def is_gray(self) -> bool:
        return len(self.bases) == 1

    @classmethod
    def _spread_over(cls, samples: Planes) -> "Negative":
        """Fit the tones to (channels, count) levels of the film."""
        densities = _densities(samples)
        bases = np.array([quantile(channel, ENDS) for channel in densities])
        ranges = np.array([quantile(channel, 1 - ENDS) for channel in densities]) - bases
        ranges = np.maximum(ranges, max(THINNEST, ranges.max() / UNEQUAL))
        median = quantile((densities.mean(axis=0) - bases.mean()) / ranges.mean())
        lift = _lift(median, float(ranges.mean()))
        return cls(tuple(bases.tolist()), tuple(ranges.tolist()), lift)

    @classmethod
    @single_threaded_blas()
    def of(cls, scans: Sequence[Pixels]) -> "Negative":
        """Measure the film in scans of one size."""
        copies = [_reduced(scan) for scan in scans]
        samples = np.hstack([rgb[:, film] for rgb, film in copies])
        colorfulness = max(_colorfulness(rgb, film) for rgb, film in copies)
        red, green, blue = (quantile(channel, 0.99) for channel in samples)
        is_orange = red > 1.1 * green and 0.45 * green < blue < red
        if colorfulness > (SURELY_GRAY_ON_ORANGE if is_orange else SURELY_GRAY):
            negative = cls._spread_over(samples)
            pictures = [negative._within(rgb, film) for rgb, film in copies]
            if colorfulness > SURELY_COLOR or any(kinds_of(each).has_color for each in pictures):
                return negative._replace(balance=Restoration.of(pictures, None))
        return cls._spread_over(luminance(samples)[None])

    def _exposed(self, scan: Planes) -> Planes:
        """Return the positive planes of a scan's planes, one for each base."""
        bases, ranges = np.array([self.bases, self.ranges], np.float32)[..., None, None]
        shares = (_densities(scan) - bases) / ranges
        shares += (SATURATION - 1) * (shares - shares.mean(axis=0))
        shares = shares.clip(0, 1)
        shares *= self.lift / (1 + (self.lift - 1) * shares)
        light = (10 ** (DECADES * shares) - 1) / (10**DECADES - 1)
        return 255 * light ** (1 / GAMMA)

    def _within(self, rgb: Planes, film: Indices) -> Pixels:
        """Return the positive of the rows and columns of a reduced copy that are mostly film."""
        rows, columns = (film.mean(axis=axis) for axis in (1, 0))
        picture = np.dstack([*from_levels(self._exposed(rgb), 8), film * np.uint8(255)])
        return picture[rows >= 0.8 * rows.max()][:, columns >= 0.8 * columns.max()]

    def positive(self, scan: Pixels, neutral: Spot | None = None) -> Pixels:
        """Return a scan's positive in 16 bits, gray or RGB, with the scan's alpha."""
        if neutral:
            require_within(neutral, scan.shape)
        alpha = alpha_of(scan)
        result = np.empty((*scan.shape[:2], len(self.bases)), np.uint16)

        def fill(rows: slice) -> None:
            part = scan[rows]
            planes = luminance_of(part)[None] if self.is_gray else rgb_planes(part)
            store_planes(self._exposed(planes), result[rows])

        each_strip(fill, scan.shape)
        if self.balance:
            balance = self.balance._replace(inside=borderless(scan.shape))
            colored = balance.colored(result, luminance_of(result))
            result = render(neutralized(colored, neutral) if neutral else colored, "oblique", 1, 16)
        if alpha is not None:
            return np.dstack([result, from_levels(to_levels(alpha), 16)])
        return result[..., 0] if self.is_gray else result
