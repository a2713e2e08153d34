"""Simulate how the three dyes of a color print or slide fade, and how that is scanned.

Pictures are floats of (side, side, 3) from 0 to 255. The cyan, magenta and yellow dyes absorb the
red, green and blue channel. Fading is computed on their densities.
"""

import numpy as np

from huecli.core.color.space import REC601
from huecli.core.imaging.arrays import Planes
from huecli.core.model.layout import THUMBNAIL

Random = np.random.Generator
_LUMA = np.array(REC601, np.float32)

SLIGHT = 12.0  # the strongest cast of a sound picture, in levels
PLAIN = 18.0  # the weakest one of a faded picture


def _log_uniform(random: Random, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _old_print(random: Random) -> tuple[Planes, Planes]:
    """Return the share of each dye that is left, and each channel's stain, on a paper print.

    All its dyes have weakened, and its paper has yellowed.
    """
    left = 1 - random.uniform(0.2, 0.85) * random.random(3) ** 0.8
    left *= random.uniform(0.65, 0.95)
    if random.random() < 0.6:  # cyan goes first, and magenta last
        left = np.sort(left)[[0, 2, 1]]
    stain = random.random() * random.uniform(0, 0.4, 3) * [0.4, 0.6, 1]
    return left, stain


def _old_slide(random: Random) -> tuple[Planes, Planes]:
    """Return the same for a film of which any one or two dyes are unstable.

    Which those are depends on the make: a loss of yellow leaves it blue, of magenta green, and of
    cyan red. Its base is then thinnest in their channels, for which the scan is exposed.
    """
    unstable = random.permutation(3) < random.integers(1, 3)
    loss = _log_uniform(random, 0.13, 0.55) * random.uniform(0.6, 1.2, 3)
    left = random.normal(0.97, 0.07, 3) - unstable * loss
    stain = random.uniform(0.08, 0.42) * random.uniform(0.4, 1, 3) * ~unstable
    stain += 0.15 * random.random() ** 3 * random.random(3)
    return left.clip(0.2), stain


def uneven_exposure(random: Random) -> Planes:
    """Return how much of the light reached each place, (side, side, 1) from 0 to 1.

    It came from one side, or a frame shaded the rim.
    """
    y, x = np.meshgrid(*[np.linspace(-1, 1, THUMBNAIL)] * 2, indexing="ij")
    if random.random() < 0.6:
        angle = random.uniform(0, 2 * np.pi)
        distance = x * np.cos(angle) + y * np.sin(angle) - random.uniform(-0.4, 0.4)
        softness = random.uniform(0.15, 0.8)
    else:
        power = random.uniform(2, 6)
        across, down = random.normal(0, 0.12, 2)
        radius = (np.abs(x - across) ** power + np.abs(y - down) ** power) ** (1 / power)
        distance = random.uniform(0.6, 0.9) - radius
        softness = random.uniform(0.06, 0.2)
    lit = 1 / (1 + np.exp(-distance / softness))
    lit = (lit - lit.min()) / np.ptp(lit)
    shaded = random.uniform(0, 0.45)
    return (shaded + (1 - shaded) * lit)[..., None]


def faded(rgb: Planes, random: Random, exposure: Planes | float = 1) -> Planes:
    """Return a picture whose dyes have faded, at each place in proportion to its `exposure`."""
    is_slide = random.random() < 0.55
    left, stain = _old_slide(random) if is_slide else _old_print(random)
    # A dye and its breakdown products absorb in the other channels too, which dulls the colors.
    crosstalk = random.uniform(0, 0.5) if is_slide else random.uniform(0.05, 0.7)
    mixing = crosstalk * (1 / 3 - np.eye(3)) + random.normal(
        0, 0.015 if is_slide else 0.025, (3, 3)
    )
    mixing += np.eye(3) - mixing.sum(axis=0) / 3
    # With little flare the loss is one of contrast; with much it is nearly a veil.
    flare = _log_uniform(random, 4, 50) if is_slide else _log_uniform(random, 8, 250)
    deepest = np.log(255 / flare + 1)
    fresh = np.log((255 + flare) / (rgb + flare))
    density = fresh @ mixing
    # Dark storage takes the same share of every density, and light takes more of the thin ones.
    bend = random.normal(0, 0.07 if is_slide else 0.12, 3)
    density *= left * (1 + bend * (density / deepest - 0.5))
    density += stain * (1 if is_slide else deepest / 2.6)
    rgb = (255 + flare) * np.exp(-fresh - exposure * (density - fresh)) - flare
    if random.random() < 0.2:  # a scanner's own levels, for all channels alike
        low, high = np.quantile(rgb @ _LUMA, [0.005, 0.995])
        black = low * random.random()
        white = high + (250 - high) * random.random()
        rgb = black + (rgb - low) * (white - black) / (high - low + 1)
    return rgb


def _cast_between(first: Planes, second: Planes) -> float:
    """Return the levels by which two pictures' colors differ, apart from their luminance."""
    change = (first - second)[::4, ::4]
    return float(np.sqrt(np.square(change - (change @ _LUMA)[..., None]).sum(axis=2).mean()))


def plainly_faded(rgb: Planes, random: Random, exposure: Planes | float = 1) -> Planes:
    """Return a faded picture that nobody would take for a sound one, if a few tries give one."""
    for _ in range(4):
        result = faded(rgb, random, exposure)
        if _cast_between(result, rgb) > PLAIN:
            break
    return result


def on_sound_film(rgb: Planes, random: Random) -> Planes:
    """Return a picture with the slight cast and the soft black that any film and scan have."""
    other = faded(rgb, random)
    share = min(0.5, random.uniform(0.2, 1) * SLIGHT / (_cast_between(other, rgb) + 1e-3))
    return rgb + random.choice([1, 1, -1]) * share * (other - rgb)


def balanced_by_channel(rgb: Planes, random: Random) -> Planes:
    """Return a picture as it comes from a negative, or from a scanner's automatic color.

    Each channel is stretched by itself, which makes the lightest and darkest things gray, whatever
    their color was.
    """
    flare = _log_uniform(random, 10, 60)
    density = np.log(rgb.clip(0) + flare)
    density += random.uniform(-0.1, 0.35) * (density.mean(axis=2, keepdims=True) - density)
    low, high = np.quantile(density, [0.005, 0.995], axis=(0, 1))
    if random.random() < 0.4:  # the film's unexposed rim tells the true black
        low = np.full(3, np.log(flare))
    share = ((density - low) / (high - low + 1e-3)).clip(0, 1)
    share **= np.exp(random.normal(0, 0.06 * random.random(), 3))
    return flare * (255 / flare + 1) ** share - flare
