"""Make old prints of color thumbnails: toned, stained, written on or mounted.

Pictures here are floats of (side, side, 3) from 0 to 255.
"""

import io
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from huecli.core.color.space import REC601
from huecli.core.imaging.arrays import Pixels, Planes
from huecli.core.model.layout import THUMBNAIL

Random = np.random.Generator
_LUMA = np.array(REC601, np.float32)
_WARM = np.array([0.55, -0.1, -0.83])  # the way that paper, stains and sepia usually go


class Print(NamedTuple):
    rgb: Planes
    touched: Planes  # where it shows anything but its own toning
    truth: Planes  # the photograph's chroma, and how far that is not hidden


def _between(random: Random, low: float, high: float) -> float:
    """Draw a scale, as often below the geometric mean as above it."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _gray(rgb: Planes) -> Planes:
    return (rgb @ _LUMA)[..., None]


def _hue(random: Random, warm: float) -> Planes:
    """Return a color of no luminance and of length 1, which is warm with this chance."""
    way = random.normal(size=3) * (0.2 if (is_warm := random.random() < warm) else 1)
    way += is_warm * _WARM
    return (way - way @ _LUMA) / np.linalg.norm(way - way @ _LUMA)


def _resized(plane: Planes, *size: int) -> Planes:
    return np.asarray(Image.fromarray(plane.astype(np.float32)).resize(size or (THUMBNAIL,) * 2))


def _clouds(random: Random, count: float) -> Planes:
    """Return smooth noise with about so many bumps along a side."""
    return _resized(random.normal(size=(round(count),) * 2))[..., None]


def _streaks(random: Random) -> Planes:
    """Return noise whose bumps may be of any size, and as long as a scanner's bands."""
    counts = _between(random, 8, THUMBNAIL) * np.array([1, _between(random, 0.02, 2)])
    return _resized(random.normal(size=random.permutation(counts.astype(int) + 1)))[..., None]


def _drawn(draw: Callable[[ImageDraw.ImageDraw], object], coarseness: float = 1) -> Planes:
    """Return the cover of what is drawn on a square of twice the side."""
    image = Image.new("L", (2 * THUMBNAIL,) * 2)
    draw(ImageDraw.Draw(image))
    image = image.resize((round(THUMBNAIL / coarseness),) * 2, Image.Resampling.BOX)
    return _resized(np.asarray(image)).clip(0, 255)[..., None] / 255


def _blot(random: Random, largest: float) -> Planes:
    """Return the cover of a ragged, round or square patch with a sharp or a soft edge."""
    center = random.uniform(0, 2 * THUMBNAIL, 2)
    reach = THUMBNAIL * _between(random, 0.06, largest) * random.uniform(0.5, 1.4, 2)
    corners = random.choice([4, 20])
    turns = np.linspace(0, 2 * np.pi, corners, endpoint=False) + random.choice([0.785, 3])
    radii = 1 + random.choice([0, 0.2]) * random.normal(size=(corners, 1))
    points = center + reach * radii * np.column_stack([np.cos(turns), np.sin(turns)])
    return _drawn(lambda on: on.polygon(points.ravel().tolist(), 255), _between(random, 1, 8))


@cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.load_default(size)


def _writing(random: Random) -> Planes:
    """Return the cover of an inscription, a scrawl, a stamp's ring or a logo."""
    x, y = (2 * THUMBNAIL * random.beta(0.6, 0.6, 2) * [0.7, 0.9]).tolist()
    size, width = int(random.integers(8, 32)), int(random.integers(1, 4))
    text = "".join(map(chr, random.integers(48, 122, random.integers(2, 14))))
    scrawl = np.cumsum(random.normal([2, 0], size / 3, (30, 2)), axis=0) + np.array([x, y])
    ways = [
        lambda on: on.text((x - 10, y), text, 255, _font(size), stroke_width=width // 3),
        lambda on: on.line(scrawl.ravel().tolist(), 255, width),
        lambda on: on.ellipse([x, y, x + 2 * size, y + 1.6 * size], outline=255, width=width),
        lambda on: on.rectangle([1.3 * x, y, 1.3 * x + size, y + 0.3 * width * size], 255),
    ]
    return _drawn(ways[random.choice(4, p=[0.4, 0.15, 0.15, 0.3])])


def exposed(rgb: Planes, random: Random) -> Planes:
    """Return a picture with other tones, and its colors in proportion."""
    rgb = 255 * (rgb.clip(0) / 255) ** _between(random, 0.7, 1.3)
    black, white = 70 * random.random() ** 3, 260 - 80 * random.random() ** 2
    return black + rgb * (white - black) / 255


def pale(rgb: Planes, kept: float) -> Planes:
    return _gray(rgb) + kept * (rgb - _gray(rgb))


def toned(rgb: Planes, random: Random) -> Planes:
    """Return a monochrome print, whose toning may be split, uneven, or silvered in its shadows."""
    gray = _gray(exposed(rgb, random))
    if random.random() < 0.25:
        return gray.repeat(3, axis=2)
    strength, knots = _between(random, 3, 70), random.integers(3, 8)
    curve = np.sin(np.linspace(random.uniform(0, 1.2), random.uniform(1.5, 3.1), knots))[:, None]
    curve = curve * _hue(random, 0.7) + _between(random, 0.01, 0.3) * random.normal(size=(knots, 3))
    if random.random() < 0.2:  # shadows and highlights of unlike hues
        curve = np.linspace(
            *(random.uniform(0.2, 1.2) * _hue(random, 0.3) for _ in range(2)), knots
        )
    tones = np.linspace(gray.min(), gray.max(), knots)
    color = strength * np.dstack([np.interp(gray, tones, each) for each in curve.T])
    color *= 1 + 0.3 * random.random() ** 2 * _clouds(random, _between(random, 2, 6))
    if random.random() < 0.2:  # light or damp has reached it from one side
        ramp = np.linspace(-1, 1, THUMBNAIL)[:, None, None]
        color *= 1 + random.uniform(-0.7, 0.7) * ramp + random.uniform(-0.9, 0.9) * ramp[:, 0]
    if random.random() < 0.3:
        around = _resized(_resized(gray[..., 0], *[random.integers(6, 40)] * 2))[..., None]
        color += (gray - around) * random.uniform(0, 0.08) * _hue(random, 0.6)
    if random.random() < 0.12:  # silver or glare, which lies on the shadows of one part
        sheen = (_clouds(random, _between(random, 2, 6)) + random.normal()).clip(0, 1)
        shadows = ((np.quantile(gray, random.uniform(0.3, 0.9)) - gray) / 50).clip(0, 1)
        color -= sheen * shadows * _between(random, 3, 22) * _hue(random, 0.95)
    for _ in range(random.choice([0, 0, 1, 2, 3])):
        where = random.choice([0, 1]) + random.choice([1, -1]) * gray / 255
        mottle = _clouds(random, _between(random, 2, 20)) * where
        color += mottle * _between(random, 0.3, 4) * _hue(random, 0.6)
    return gray + color - _gray(color)


def tinted(print_: Print, rgb: Planes, random: Random) -> Print:
    """Put a few small patches of color on a print, as its things had it or with one dye."""
    for _ in range(random.integers(1, 3)):
        cover, gray = _blot(random, 0.3), _gray(rgb)
        dye = (rgb - gray) * random.uniform(0.4, 1.1)
        if random.random() < 0.4:
            dye = _hue(random, 0.2) * random.uniform(10, 50)
            cover = cover * (np.abs(gray - gray.ravel()[cover.argmax()]) < 40)
        touched = cover[..., 0] * (np.abs(dye).max(axis=-1) > 5)
        print_ = Print(print_.rgb + cover * dye, np.maximum(print_.touched, touched), print_.truth)
    return print_


def _cracks(random: Random) -> Planes:
    """Return the cover of creases and scratches."""
    steps = random.normal(0, 8, (random.integers(1, 7), 1, 2))
    steps = steps + random.normal(0, 3, (len(steps), 20, 2))
    lines = np.cumsum(steps, axis=1) + random.uniform(0, 2 * THUMBNAIL, (len(steps), 1, 2))
    width = int(random.integers(1, 4))
    return _drawn(lambda on: [on.line(each.ravel().tolist(), 255, width) for each in lines])


def blemished(print_: Print, random: Random) -> Print:
    """Add stains, tape, foxing, cracks or ink."""
    rgb, touched, truth = print_
    for _ in range(random.integers(1, 4)):
        if random.random() < 0.12:
            cover = _cracks(random) * random.uniform(0.4, 1)
            rgb = rgb + cover * (240 + _hue(random, 0.8) * random.uniform(0, 30) - rgb)
        elif (kind := random.random()) < 0.4:
            cover = _writing(random) * random.uniform(0.6, 1)
            ink = random.uniform(30, 190) + _hue(random, 0.1) * random.uniform(20, 170)
            rgb = rgb + cover * (ink.clip(0, 255) - rgb)
        else:
            specks = (_clouds(random, _between(random, 5, 40)) - random.uniform(0.7, 2)).clip(0, 1)
            cover = specks if kind > 0.85 else _blot(random, 0.75)
            if random.random() < 0.25:  # a tide mark
                cover = cover * (4 - 3.5 * cover) / 1.15
            strength = _between(random, 0.05, 0.45)
            rgb = rgb * (1 + cover * strength * (_hue(random, 0.8) - random.uniform(-0.1, 0.7)))
        touched, truth = np.maximum(touched, cover[..., 0]), truth * (1 - cover * [0, 0, 1])
    return Print(rgb, touched, truth)


def _card(random: Random) -> Planes:
    """Return paper, cloth or wood."""
    tone = random.uniform(15, 250)
    color = tone + random.choice([0, 1, 1]) * _hue(random, 0.7) * random.uniform(0, 20 + tone / 3)
    grain = _resized(random.normal(size=random.integers(2, 60, 2)))[..., None]
    return color * (1 + 0.15 * random.random() ** 3 * grain)


def mounted(prints: list[Print], random: Random) -> Print:
    """Lay oblong or oval prints on a mount, a table or an album's page, some with margins."""
    columns = int(np.ceil(len(prints) ** 0.5))
    room = np.array([THUMBNAIL // columns, THUMBNAIL // -(-len(prints) // columns)])
    page, margin = np.zeros((THUMBNAIL, THUMBNAIL, 7)), _card(random)[0, 0]
    page[..., :3], page[..., 3] = _card(random), 1
    for number, each in enumerate(prints):
        size = np.rint(room * (1 - 0.45 * random.random(2) * random.random() ** 0.5)).astype(int)
        x, y = room * divmod(number, columns)[::-1] + ((room - size) * random.beta(3, 3, 2))
        x, y, rim = int(x), int(y), random.choice([0, 0, 1, 3])
        page[max(y - rim, 0) : y + size[1] + rim, max(x - rim, 0) : x + size[0] + rim, :3] = margin
        planes = np.moveaxis(np.dstack(each), 2, 0)
        cover, place = np.ones(size[::-1]), page[y : y + size[1], x : x + size[0]]
        if random.random() < 0.2:
            cover = _resized(_drawn(lambda on: on.ellipse([0, 0, *on.im.size], 255))[..., 0], *size)
        place += cover[..., None] * (np.dstack([_resized(p, *size) for p in planes]) - place)
    return Print(page[..., :3], page[..., 3].clip(0, 1), page[..., 4:])


def copied(rgb: Planes, most: float, random: Random) -> Planes:
    """Add the false color of a poor camera or scanner, or of editing, of up to `most` levels."""
    gray = _gray(rgb)

    def speckle() -> Planes:
        where = 1 if random.random() < 0.6 else np.abs(gray - np.roll(gray, 1, 0)) + 3
        return where * sum(_streaks(random) * _hue(random, 0.1) for _ in range(2))

    def curves() -> Planes:
        """Each channel has a tone curve of its own, which may be rough."""
        tones = np.linspace(gray.min(), gray.max() + 1, round(_between(random, 5, 40)))
        return np.dstack([np.interp(gray, tones, random.normal(size=len(tones))) for _ in range(3)])

    def fringes() -> Planes:
        """The channels do not lie on each other, or are not equally sharp."""
        slopes, ramp = np.gradient(gray[..., 0]), np.linspace(-1, 1, THUMBNAIL)
        shift = random.normal(size=2) + random.normal(0, 2) * np.dstack(np.meshgrid(ramp, ramp))
        softer = _resized(_resized(gray[..., 0], *[THUMBNAIL // 2] * 2)) - gray[..., 0]
        moved = slopes[1] * shift[..., 0] + slopes[0] * shift[..., 1] + random.normal() * softer
        return moved[..., None] * _hue(random, 0.2)

    ways = random.choice([speckle, speckle, curves, fringes], random.integers(1, 4))
    flaws = sum(random.random() * each / (each.std() + 1e-3) for each in (way() for way in ways))
    flaws -= _gray(flaws)
    return rgb + flaws * most * _between(random, 0.12, 1) / (flaws.std() + 1e-3)


def scanned(rgb: Planes, random: Random) -> Pixels:
    """Return a picture with the fringes, noise and compression of a scan."""
    rgb = rgb + _between(random, 0.08, 0.9) * random.standard_normal(rgb.shape, np.float32)
    if random.random() < 0.25:
        rgb += (np.roll(rgb, 1, random.integers(2)) - rgb) * random.normal(0, 0.04, 3)
    pixels = np.rint(rgb).clip(0, 255).astype(np.uint8)
    if random.random() < 0.85:
        return pixels
    image, file = Image.fromarray(pixels), io.BytesIO()
    image = image.resize((int(THUMBNAIL * random.uniform(2, 4)),) * 2)
    image.save(file, "JPEG", quality=int(random.integers(45, 92)))
    return np.asarray(Image.open(file).resize((THUMBNAIL,) * 2))
