"""Find the marks in a scribble image: a transparent layer, or paint on some copy of the picture."""

from typing import NamedTuple

import numpy as np

from huecli.core.color.space import luminance, magnitude, to_chroma
from huecli.core.imaging import arrays
from huecli.core.imaging.arrays import Pixels, Planes, alpha_of, opacity, rgb_planes
from huecli.core.imaging.resample import require_same_frame
from huecli.core.marks.backdrop import NEAR, PixelSample, fit_backdrop
from huecli.core.marks.overlay import overlay
from huecli.core.marks.paint import RINGING_REACH, Misfit, find_strokes
from huecli.core.marks.visibility import visible_marks
from huecli.errors import EmptyLayer, InputError
from huecli.runtime.threads import each_strip

SURE_FIT = 0.5  # the registration's fit that needs no other proof; more gives the note more often
MOST_EDGE = 0.3  # the misfit at edges allowed without it; more gives the note less often
BRUSHES_ACROSS = 400  # soft edges of a brush that span the picture; more expects a harder brush

UNEXPLAINED = (
    "the painted copy differs from the image by more than size, position, tone and sharpness, so "
    "its white, black and gray strokes were left out; check the marks with --save-marks, or paint "
    "on a transparent layer"
)


class Marks(NamedTuple):
    """The marks as understood, and any doubts about that to tell the user."""

    layer: Pixels  # RGBA, covering the picture at any resolution; alpha is trust
    notes: list[str]


def is_layer(scribbles: Pixels, picture: Pixels) -> bool:
    """Tell a layer from a painted copy, which is about as opaque as the picture.

    A window's screenshot has a transparent shadow, but is mostly opaque and of other proportions.
    """
    if alpha_of(scribbles) is None:
        return False
    mine, theirs = (
        float(opacity(image[:: 1 + len(image) // 150]).mean()) for image in (scribbles, picture)
    )
    stretch = scribbles.shape[0] * picture.shape[1] / (scribbles.shape[1] * picture.shape[0])
    return mine <= (0.98 if abs(stretch - 1) < 0.02 else 0.5) * theirs


def _is_all_paint(sample: PixelSample, error: Planes) -> bool:
    """Tell whether color covers the copy, leaving neither gray nor a toned backdrop."""
    before, after, left = (magnitude(to_chroma(c)) for c in (sample.picture, sample.copy, error))
    bare = np.mean(after < 2) > 0.2 or np.mean(left < NEAR) > 0.5
    return bool(not bare and after.mean() > 2 * before.mean())


def _is_explained(fit: float, misfit: Misfit, error: Planes) -> bool:
    """Tell whether the copy plainly shows the picture, or else is the backdrop between strokes."""
    shade = np.abs(luminance(error))[magnitude(to_chroma(error)) < NEAR]
    mostly_bare = 2 * int(np.sum(shade < NEAR)) >= len(shade)
    return fit >= SURE_FIT or (mostly_bare and misfit.edge < MOST_EDGE)


def _lift_paint(scribbles: Pixels, image: Pixels, seed: int) -> Marks:
    """Return the paint on a copy of the picture as a layer."""
    pair = overlay(scribbles, image)
    copy, picture, shape = pair.copy, pair.picture, pair.copy.shape[:2]
    sample = PixelSample(copy[pair.inside()], picture[pair.inside()], seed)
    backdrop = fit_backdrop(sample, seed)
    error = sample.copy - backdrop.at(sample)
    misfit, all_paint = Misfit.of(sample, error), _is_all_paint(sample, error)
    explained = all_paint or _is_explained(pair.fit, misfit, error)
    radius = max(3, round((shape[0] * shape[1]) ** 0.5 / BRUSHES_ACROSS))
    margin = 2 * (radius + RINGING_REACH)
    layer = np.empty((*shape, 4), np.uint8 if copy.dtype == np.uint8 else np.uint16)

    def fill(rows: slice) -> None:
        top = max(0, rows.start - margin)
        wide = slice(top, rows.stop + margin)
        rgb, trust = rgb_planes(copy[wide]).clip(0, 255), opacity(copy[wide])
        if not all_paint:
            expected = backdrop.under(rgb, rgb_planes(picture[wide]))
            if alpha_of(copy) is not None:
                rgb = np.where(trust > 0, rgb, expected)
            rgb, trust, neutral = find_strokes(rgb, expected, misfit, radius)
            trust[neutral & explained] = 1
        inner = slice(rows.start - top, rows.stop - top)
        arrays.store_planes([*rgb[:, inner], 255 * trust[inner]], layer[rows])

    each_strip(fill, shape, 10 * margin * shape[1])
    return Marks(pair.framed(layer, image.shape), [] if explained else [UNEXPLAINED])


def find_marks(scribbles: Pixels, picture: Pixels, seed: int) -> Marks:
    """Return the marks that can be seen. Raise EmptyLayer if nothing is painted."""
    refusal: type[InputError] = EmptyLayer
    if is_layer(scribbles, picture):
        require_same_frame("scribbles", scribbles.shape, picture.shape)
        layer = scribbles[..., [0, 0, 0, 1]] if arrays.is_gray(scribbles) else scribbles
        marks = Marks(*visible_marks(layer))
        is_blank = marks.layer is layer
        problem = "the layer is wholly transparent" if is_blank else "they are too faint to see"
    else:
        marks = _lift_paint(scribbles, picture, seed)
        problem = "nothing is painted on it"
        if marks.notes:
            refusal = InputError
            problem = "it has no colored strokes and does not look like a copy of the image"
    if not marks.layer[..., 3].any():
        raise refusal("scribbles", f"no marks found: {problem}; draw at least one stroke")
    return marks
