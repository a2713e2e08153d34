"""Work out what a painted copy looked like before it was painted on.

It may be the picture itself, a darkened, toned or gray version of it, or a blank canvas. All are
a gain on the picture's colors plus a curve of its luminance, fitted by random sample consensus.
"""

from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.color import luminance, magnitude, to_chroma

TRIALS = 150
NEAR = 6.0  # levels within which a pixel counts as explained
MOST_TINT = 50.0  # a backdrop is at most this much more colorful than the picture; sepia is less


class Backdrop(NamedTuple):
    """Channel k is gain * picture[k] + sum_n curve[k, n] * (Y / 255)^n."""

    gain: float
    curve: Planes

    def __call__(self, picture: Planes) -> Planes:
        """Predict the unpainted copy from the picture's R, G, B planes."""
        result = self.gain * picture
        if self.curve.any():
            tone = luminance(picture) / 255
            for plane, (a, b, c, d) in zip(result, self.curve.tolist(), strict=True):
                plane += a + tone * (b + tone * (c + tone * d))
        return np.clip(result, 0, 255, out=result)


UNCHANGED = Backdrop(1, np.zeros((3, 4)))


def _guesses(picture: Planes, copy: Planes, seed: int) -> list[Backdrop]:
    """Return the unchanged picture, then backdrops that pass through random pairs of pixels."""
    guesses = [UNCHANGED]
    tone, copy_tone = luminance(picture) / 255, luminance(copy) / 255
    for first, second in np.random.default_rng(seed).integers(len(tone), size=(TRIALS, 2)):
        rise = float(tone[second] - tone[first])
        per_tone = 1 / rise if abs(rise) > 0.04 else 0
        toned, scaled = np.zeros((2, 3, 4))
        toned[:, 1] = (copy[:, second] - copy[:, first]) * per_tone
        toned[:, 0] = copy[:, first] - toned[:, 1] * tone[first]
        gain = float(copy_tone[second] - copy_tone[first]) * per_tone
        scaled[:, 0] = 255 * (copy_tone[first] - gain * tone[first])
        guesses += [Backdrop(gain, scaled), Backdrop(0, toned)]
    return guesses


def fit_backdrop(picture: Planes, copy: Planes, seed: int) -> Backdrop:
    """Return the backdrop that explains most of these pixels, both of shape (3, count)."""
    same, tone = magnitude(copy - picture) < 1, luminance(picture)
    if same.mean() > 0.2 and tone[same].std() >= 0.7 * tone.std():
        return UNCHANGED  # bare picture shows in all its tones, however much else is painted
    tint = magnitude(to_chroma(picture)).mean() + MOST_TINT

    def misfit(backdrop: Backdrop) -> float:
        predicted = backdrop(picture)
        if magnitude(to_chroma(predicted)).mean() > tint:
            return np.inf
        return float(np.minimum(magnitude(copy - predicted), 2 * NEAR).mean())

    best = min(_guesses(picture, copy, seed), key=misfit)
    powers = np.vander(tone.astype(float) / 255, 4, increasing=True)
    for _ in range(6):  # bend the line into a curve while that explains more
        error = copy - best(picture)
        near = magnitude(error) < 2 * NEAR
        normal = np.einsum("ni,nj->ij", powers[near], powers[near]) + 1e-3 * np.eye(4)
        bend = np.linalg.solve(normal, np.einsum("ni,kn->ik", powers[near], error[:, near]))
        bent = Backdrop(best.gain, best.curve + bend.T)
        if misfit(bent) > misfit(best) - 0.01:
            break
        best = bent
    return best
