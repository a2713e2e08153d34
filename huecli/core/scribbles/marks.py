"""Find the marks in a scribble image: a transparent layer, or paint on some copy of the picture."""

from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Pixels, Planes, alpha_of, is_gray, opacity, rgb_planes, store_planes
from huecli.core.color import magnitude, to_chroma
from huecli.core.resample import require_same_frame, resize_colors
from huecli.core.scribbles.backdrop import NEAR, fit_backdrop
from huecli.core.scribbles.strokes import MARGIN, Noise, find_strokes
from huecli.core.threads import each_strip
from huecli.errors import InputError

SAMPLES = 3000  # pixels that the backdrop is fitted to


class Marks(NamedTuple):
    """The marks as understood, and any doubts about that to tell the user."""

    layer: Pixels  # RGBA, covering the picture at any resolution; alpha is trust
    notes: list[str]


def _is_layer(scribbles: Pixels, picture: Pixels) -> bool:
    """Tell a layer from a painted copy, which is about as opaque as the picture."""
    mine, theirs = (
        float(opacity(image[:: 1 + len(image) // 150]).mean()) for image in (scribbles, picture)
    )
    return mine <= 0.98 * theirs


def _is_all_paint(picture: Planes, copy: Planes, error: Planes) -> bool:
    """Tell from a sample that color covers the copy, leaving neither gray nor a toned backdrop."""
    before, after, unexplained = (magnitude(to_chroma(c)) for c in (picture, copy, error))
    bare = np.mean(after < 2) > 0.2 or np.mean(unexplained < NEAR) > 0.5
    return bool(not bare and after.mean() > 2 * before.mean())


def _lift_paint(copy: Pixels, picture: Pixels, seed: int) -> Pixels:
    """Return the paint on a copy of the picture as a layer."""
    shape = copy.shape[:2]
    if picture.shape[:2] != shape:
        picture = resize_colors(picture, shape)[0].transpose(1, 2, 0) / 255
    y, x = np.random.default_rng(seed).integers(shape, size=(SAMPLES, 2)).T
    sample_opacity = opacity(copy[y, x][None])[0]
    shown = sample_opacity >= sample_opacity.max() / 2
    under, over = (rgb_planes(image[y[shown], x[shown]][None])[:, 0] for image in (picture, copy))
    backdrop = fit_backdrop(under, over, seed)
    error = over - backdrop(under)
    noise, all_paint = Noise.of(error), _is_all_paint(under, over, error)
    radius = max(3, round((shape[0] * shape[1]) ** 0.5 / 400))
    margin, depth = radius + MARGIN, 8 if copy.dtype == np.uint8 else 16
    layer = np.empty((*shape, 4), f"uint{depth}")

    def fill(rows: slice) -> None:
        top = max(0, rows.start - margin)
        wide = slice(top, rows.stop + margin)
        expected, seen = backdrop(rgb_planes(picture[wide])), rgb_planes(copy[wide])
        alpha = opacity(copy[wide])
        if alpha_of(copy) is not None:
            seen = np.where(alpha > 0, seen, expected)
        rgb, trust = seen.clip(0, 255), alpha
        if not all_paint:
            rgb, trust = find_strokes(rgb, expected, noise, radius)
        inner = slice(rows.start - top, rows.stop - top)
        store_planes([*rgb[:, inner], 255 * trust[inner]], layer[rows])

    each_strip(fill, shape, 10 * margin * shape[1])
    return layer


def find_marks(scribbles: Pixels, picture: Pixels, seed: int) -> Marks:
    """Return the marks that a scribble image puts on the picture."""
    require_same_frame("scribbles", scribbles.shape, picture.shape)
    if alpha_of(scribbles) is not None and _is_layer(scribbles, picture):
        layer = scribbles[..., [0, 0, 0, 1]] if is_gray(scribbles) else scribbles
        problem = "the layer is wholly transparent"
    else:
        layer, problem = _lift_paint(scribbles, picture, seed), "nothing is painted on it"
    if not layer[..., 3].any():
        raise InputError("scribbles", f"no marks found: {problem}; draw at least one stroke")
    return Marks(layer, [])
