"""Old prints, made of the sample photographs."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from tests.oracles import LUMA
from tests.support import rounded, sample, scaled

PORTRAIT, CUP = scaled(sample("astronaut"), 256, 256), scaled(sample("coffee"), 300, 200)


def pale(rgb, kept):
    gray = (rgb @ LUMA)[..., None]
    return rounded(gray + kept * (rgb - gray))


def sepia(rgb):
    tone = (rgb @ LUMA)[..., None] / 255
    return rounded(15 + 220 * tone + (0.3 + 2.4 * tone * (1 - tone)) * [20, -4, -31])


def faded(rgb):
    """With little cyan left, on yellowed paper."""
    black, white = np.array([95, 35, 45]), np.array([252, 225, 200])
    return rounded(black + pale(rgb, 0.55) / 255 * (white - black))


def blot(rgb, y, x, radius):
    """The cover of a soft disk, placed and sized in shares of the height."""
    rows, columns = np.indices(rgb.shape[:2]) / len(rgb)
    return ((radius - np.hypot(rows - y, columns - x)) * 40).clip(0, 1)[..., None]


def stained(rgb):
    return rounded(rgb * (1 - blot(rgb, 0.75, 0.3, 0.2) * [0.03, 0.13, 0.33]))


def signed(rgb):
    image = Image.fromarray(rgb)
    font = ImageFont.load_default(len(rgb) // 7)
    ImageDraw.Draw(image).text((10, 0.75 * len(rgb)), "May 1928", (40, 50, 150), font)
    return np.array(image)


def poorly_copied(rgb):
    """With a scanner's green and purple bands, and a camera's speckle."""
    random, sides = np.random.default_rng(0), rgb.shape[1::-1]
    bands, speckle = (
        np.asarray(Image.fromarray(random.standard_normal(size, np.float32)).resize(sides))
        for size in ((2, 25), (45, 45))
    )
    return rounded(rgb + bands[..., None] * [2, -1.5, 2] + speckle[..., None] * [-1, -0.3, 4])


def in_oval(rgb, tone):
    rows, columns = np.ogrid[-1 : 1 : len(rgb) * 1j, -1 : 1 : rgb.shape[1] * 1j]
    return np.where(np.hypot(rows, columns)[..., None] < 0.96, rgb, np.uint8(tone))


def mounted(rgb, color, width=30):
    card = np.full((len(rgb) + 2 * width, rgb.shape[1] + 2 * width, 3), color, np.uint8)
    card[width:-width, width:-width] = rgb
    return card


def color_error(result, truth):
    """The root of the mean squared difference, apart from that in luminance."""
    difference = result - truth.astype(float)
    return np.sqrt(np.square(difference - (difference @ LUMA)[..., None]).mean())


def negative_of(rgb, base=(0.25, 0.6, 0.85), contrast=(0.55, 0.6, 0.68)):
    """A scan of film whose layers have these densities where unexposed, and these contrasts."""
    exposure = np.log10(1 + 99 * (rgb / 255) ** 2.2)
    exposure += 0.15 * (exposure.mean(axis=2, keepdims=True) - exposure)
    return rounded(255 * 10 ** (-(base + exposure * contrast) / 2.2))


def slide_without(rgb, channel):
    """A slide in which one channel's dye has faded."""
    left, exposure = np.ones(3), np.full(3, 0.8)
    left[channel], exposure[channel] = 0.68, 1
    return rounded(255 * (pale(rgb, 0.8) / 265 + 0.035) ** left * exposure)
