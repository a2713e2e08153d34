"""Estimate what a painted copy looked like before it was painted on, from a sample of its pixels.

It may be the picture itself, a darkened, toned, gray, sharpened or blurred version of it, or a
blank canvas. All are a gain on the picture's colors, plus a curve of its luminance, plus some of
its detail. Random sample consensus finds a straight line, which least squares then bends.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from huecli.core.color.space import luminance, luminance_of, magnitude, to_chroma
from huecli.core.imaging.arrays import Pixels, Planes, opacity, rgb_planes
from huecli.core.imaging.filters import blur, dilate, quantile

SAMPLES = 3000  # pixels fitted to; more notices rarer tones
TRIALS = 150  # lines tried; more finds the backdrop under more paint
NEAR = 6.0  # levels within which a pixel counts as explained; more takes faint paint for backdrop
MOST_TINT = 50.0  # a backdrop is at most this much more colorful than the picture; sepia is less
# Levels of error at which a pixel's weight falls to a quarter, in each round of least squares.
# Higher ones follow a curve farther from the line, and are pulled more by gray paint.
TOLERANCES = (32, 24, 16, 12, 8, 6, 6, 6)
KNOTS = np.linspace(0, 255, 18)  # the tones at which the curve may bend
STIFFNESS = 0.5  # more keeps the curve straighter through tones that few pixels have
BANDS = (0.7, 1.5, 3.0)  # the blurs whose loss is the detail that sharpening scales
REACH = 8  # pixels that the widest of them looks at
CLIPPED_SHARE = 0.15  # of a tone's pixels must go further in the copy for it to count as clipped


class PixelSample:
    """Random pixels of a copy and of the picture under it, as R, G, B planes of one row."""

    def __init__(self, copy: Pixels, picture: Pixels, seed: int) -> None:
        y, x = np.random.default_rng(seed).integers(copy.shape[:2], size=(SAMPLES, 2)).T
        alpha = opacity(copy[y, x][None])[0]
        shown = alpha >= alpha.max() / 2
        self._y, self._x, self._whole = y[shown], x[shown], picture
        self.copy, self.picture = (
            rgb_planes(image[self._y, self._x][None])[:, 0] for image in (copy, picture)
        )
        self.tone = luminance(self.picture)
        darkest, lightest = quantile(self.tone, 0.002), quantile(self.tone, 0.998)
        self.black, self.white = darkest + NEAR / 2, lightest - NEAR / 2  # where it may be clipped

    @cached_property
    def _patches(self) -> Planes:
        """The picture's luminance within REACH of each pixel."""
        steps = np.arange(-REACH, REACH + 1)
        y = (self._y[:, None, None] + steps[:, None]).clip(0, self._whole.shape[0] - 1)
        x = (self._x[:, None, None] + steps).clip(0, self._whole.shape[1] - 1)
        patches = self._whole[y, x]
        return luminance_of(patches.reshape(-1, *patches.shape[2:])).reshape(patches.shape[:3])

    @cached_property
    def details(self) -> Planes:
        """What each of the BANDS takes from the picture's luminance at each pixel."""
        point = np.pad(np.ones((1, 1), np.float32), REACH)
        kernels = np.stack([point - blur(point, sigma) for sigma in BANDS])
        return np.einsum("byx,nyx->bn", kernels, self._patches)

    @cached_property
    def span(self) -> Planes:
        """The range of the picture's luminance within two pixels of each."""
        return np.ptp(self._patches[:, REACH - 2 : REACH + 3, REACH - 2 : REACH + 3], axis=(1, 2))


@dataclass(frozen=True)
class Backdrop:
    """How the unpainted copy follows from the picture. By default it is the picture."""

    gain: float = 1
    curves: Planes = field(default_factory=lambda: np.zeros((3, len(KNOTS))))  # R, G, B at KNOTS
    sharpening: Planes = field(default_factory=lambda: np.zeros(len(BANDS)))  # negative blurs
    black: float = -np.inf  # the picture is clipped at these tones, and the copy is not
    white: float = np.inf

    def _toned(self, picture: Planes, details: Planes | None) -> Planes:
        result = self.gain * picture
        if self.curves.any():
            place = luminance(picture).clip(0, 254.99) / float(KNOTS[1])
            knot = place.astype(np.intp)
            place -= knot
            for plane, curve in zip(result, self.curves.astype(np.float32), strict=True):
                plane += curve[knot] + place * np.diff(curve)[knot]
        if details is not None:
            result += np.einsum("b,b...->...", self.sharpening.astype(np.float32), details)
        return np.clip(result, 0, 255, out=result)

    def at(self, sample: PixelSample) -> Planes:
        """Predict the sample's pixels of the copy."""
        return self._toned(sample.picture, sample.details if self.sharpening.any() else None)

    def under(self, copy: Planes, picture: Planes) -> Planes:
        """Predict a part of the copy. Where the picture is clipped, the copy's tone is believed."""
        details = None
        if self.sharpening.any():
            tone = luminance(picture)
            details = np.stack([tone - blur(tone, sigma) for sigma in BANDS])
        result = self._toned(picture, details)
        for limit, sense in (self.white, 1), (self.black, -1):
            if np.isfinite(limit):
                clipped = dilate(sense * luminance(picture), 1) >= sense * limit
                result += clipped * sense * np.maximum(sense * luminance(copy - result), 0)
        return result


def _lines(sample: PixelSample, seed: int) -> list[Backdrop]:
    """Return backdrops that pass through random pairs of pixels: scaled colors, and toned grays."""
    lines = []
    copy, tone, copy_tone = sample.copy, sample.tone, luminance(sample.copy)
    for first, second in np.random.default_rng(seed).integers(len(tone), size=(TRIALS, 2)):
        rise = float(tone[second] - tone[first])
        per_tone = 1 / rise if abs(rise) > 10 else 0
        gain = float(copy_tone[second] - copy_tone[first]) * per_tone
        offset = np.full((3, len(KNOTS)), copy_tone[first] - gain * tone[first])
        slopes = (copy[:, [second]] - copy[:, [first]]) * per_tone
        toned = copy[:, [first]] + slopes * (KNOTS - tone[first])
        lines += [Backdrop(gain, offset), Backdrop(0, toned)]
    return lines


def _bent(backdrop: Backdrop, sample: PixelSample, tolerance: float) -> Backdrop:
    """Refit the curves and the sharpening to the pixels that are nearly explained."""
    predicted = backdrop.at(sample)
    error = sample.copy - predicted
    saturated = (predicted.min(axis=0) == 255) | (predicted.max(axis=0) == 0)
    unclipped = ~saturated & (sample.tone > sample.black) & (sample.tone < sample.white)
    weight = unclipped & (magnitude(to_chroma(error)) < 2 * NEAR)
    weight = weight / np.square(1 + np.square(luminance(error) / tolerance))
    hats = np.maximum(1 - np.abs(sample.tone - KNOTS[:, None]) / KNOTS[1], 0)
    terms = np.concatenate([hats, sample.details])
    bends = np.diff(np.eye(len(KNOTS), len(terms)), 2, axis=0)
    normal = np.einsum("in,jn->ij", terms * weight, terms) + 1e-2 * np.eye(len(terms))
    stiffness = STIFFNESS * np.einsum("ki,kj->ij", bends, bends)
    pull = np.einsum("in,kn->ik", terms * weight, error)
    pull -= np.einsum("ij,kj->ik", stiffness[:, : len(KNOTS)], backdrop.curves)
    change = np.linalg.solve(normal + stiffness, pull)
    curves, sharpening = np.split(change.T, [len(KNOTS)], axis=1)
    sharpening = backdrop.sharpening + luminance(sharpening)
    return Backdrop(backdrop.gain, backdrop.curves + curves, sharpening)


def _with_clipping(backdrop: Backdrop, sample: PixelSample) -> Backdrop:
    """Add the tones at which the picture ends while the copy goes on."""
    error = sample.copy - backdrop.at(sample)
    shade = luminance(error) * (magnitude(to_chroma(error)) < NEAR)

    def limit(end: float, sense: int) -> float:
        """Go inward from the picture's last tones for as long as the copy tends to go further."""
        found, depth = sense * np.inf, sense * (end - sample.tone)
        further = np.sign(sense * shade) * (np.abs(shade) > NEAR / 2)
        for reach in np.arange(0, (sample.white - sample.black) / 4, NEAR).tolist():
            band = further[(depth <= reach) & (depth > reach - NEAR if reach else True)]
            if band.sum() < CLIPPED_SHARE * len(band):
                break
            found = end - sense * (reach + NEAR / 2)
        return found

    return replace(backdrop, black=limit(sample.black, -1), white=limit(sample.white, 1))


def fit_backdrop(sample: PixelSample, seed: int) -> Backdrop:
    """Return the backdrop that explains most of the sample."""
    most_tint = magnitude(to_chroma(sample.picture)).mean() + MOST_TINT

    def cost(backdrop: Backdrop) -> float:
        predicted = backdrop.at(sample)
        if magnitude(to_chroma(predicted)).mean() > most_tint:
            return np.inf
        return float(np.minimum(magnitude(sample.copy - predicted), 2 * NEAR).mean())

    best, change = Backdrop(), sample.copy - sample.picture
    same = magnitude(change) < 1
    # If the bare picture shows in all its tones, it is the backdrop, however much is painted.
    bare = same.mean() > 0.2 and sample.tone[same].std() >= 0.7 * sample.tone.std()
    if not bare:
        best = min([best, *_lines(sample, seed)], key=cost)
    exact = bare and same.sum() > 0.97 * np.sum(magnitude(to_chroma(change)) < 1)
    if not exact:
        bent = best
        for tolerance in TOLERANCES:
            bent = _bent(bent, sample, tolerance)
        best = min(best, bent, key=cost)
    return _with_clipping(best, sample)
