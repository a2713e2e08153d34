"""Find the marks in a scribble image: a transparent layer, or paint on some copy of the picture."""

import numpy as np

from huecli.core.arrays import (
    Pixels,
    Planes,
    alpha_of,
    full_scale,
    is_gray,
    opacity,
    rgb_planes,
)
from huecli.core.color import luminance, magnitude, to_chroma
from huecli.core.filters import blur, dilate
from huecli.core.resample import require_same_frame, resize_colors
from huecli.core.scribbles.backdrop import fit_backdrop
from huecli.core.threads import each_strip
from huecli.errors import InputError

SAMPLES = 3000  # pixels that the backdrop is fitted to
RINGING = 12  # pixels over which JPEG scatters a stroke's color
PP = dict(core=.8, ring=.3, floor=2.5, sharp=.0, tone=5., edge=.3, r=3, ss=1.5)


def _is_layer(scribbles: Pixels, picture: Pixels) -> bool:
    """Tell a layer from a painted copy, which is opaque wherever the picture is."""
    if alpha_of(scribbles) is None:
        return False
    step = max(1, min(scribbles.shape[:2]) // 200)
    mine = opacity(scribbles[::step, ::step])
    theirs = opacity(picture[::step, ::step]) if picture.shape[:2] == scribbles.shape[:2] else 1
    uncovered = np.count_nonzero(mine < np.subtract(theirs, 0.02))
    return bool(uncovered > 0.02 * np.count_nonzero(mine))or not mine.any()


def _strokes(error: Planes, backdrop: Planes, noise: float, radius: int) -> Planes:
    """Tell which pixels hold a stroke's full color, from the copy's error against its backdrop.

    Soft brushes, antialiasing and JPEG surround a stroke with weaker color, so only pixels near the
    local peak count. White, black and gray strokes show in luminance alone.
    """
    color = magnitude(to_chroma(error))
    peak = dilate(color, radius)
    floor = PP['floor'] + noise * .0
    colored = (color > floor) & (color >= PP['core'] * peak)
    threshold: float | Planes = 2.5 + PP['tone'] * noise
    if noise > 0.4:
        colored &= color >= PP['ring'] * dilate(color, RINGING)
        tone = luminance(backdrop)
        threshold += PP['edge'] * (dilate(tone, 2) + dilate(-tone, 2))
    shade = np.abs(luminance(error))
    neutral = (shade > threshold) & (peak <= np.maximum(floor, 0.1 * shade)) & (shade >= 0.4 * dilate(shade, radius))
    return colored | neutral


def _painted_pixels(scribbles: Pixels, picture: Pixels, seed: int) -> Planes:
    """Return where the copy was painted on."""
    shape = scribbles.shape[:2]
    if picture.shape[:2] != shape:
        picture = resize_colors(picture, shape)[0].transpose(1, 2, 0) / 255
    y, x = np.random.default_rng(seed).integers(shape, size=(SAMPLES, 2)).T
    under, over = (rgb_planes(image[y, x][None])[:, 0] for image in (picture, scribbles))
    visible = opacity(scribbles[y, x][None])[0] > 0
    if visible.any():
        under, over = under[:, visible], over[:, visible]
    backdrop = fit_backdrop(under, over, seed)
    noise = float(np.quantile(np.abs(luminance(over - backdrop(under))), 0.5))
    radius = max(PP['r'], round((shape[0] * shape[1]) ** 0.5 / 400))
    margin = max(radius, RINGING)
    painted = np.empty(shape, bool)

    def fill(rows: slice) -> None:
        top = max(0, rows.start - margin)
        wide = slice(top, rows.stop + margin)
        expected = backdrop(rgb_planes(picture[wide]))
        error = (rgb_planes(scribbles[wide]) - expected) * (opacity(scribbles[wide]) > 0)
        painted[rows] = _strokes(error, expected, noise, radius)[rows.start - top : rows.stop - top]

    each_strip(fill, shape, 10 * margin * shape[1])
    return painted


def find_marks(scribbles: Pixels, picture: Pixels, seed: int) -> Pixels:
    """Return the marks as an RGBA layer of the scribble image's own size; alpha is trust."""
    require_same_frame("scribbles", scribbles.shape, picture.shape)
    alpha = alpha_of(scribbles)
    if alpha is not None and _is_layer(scribbles, picture):
        layer = scribbles[..., [0, 0, 0, 1]] if is_gray(scribbles) else scribbles
        problem = "the layer is wholly transparent"
    else:
        layer = np.empty((*scribbles.shape[:2], 4), scribbles.dtype)
        layer[..., :3] = np.atleast_3d(scribbles)[..., : 1 if is_gray(scribbles) else 3]
        layer[..., 3] = _painted_pixels(scribbles, picture, seed)
        layer[..., 3] *= full_scale(scribbles)
        problem = "nothing is painted on it"
    if not layer[..., 3].any():
        raise InputError("scribbles", f"no marks found: {problem}; draw at least one stroke")
    return layer
