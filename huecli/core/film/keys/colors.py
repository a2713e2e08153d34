"""Bring what a user made of a frame, a colored picture or marks or both, onto that frame."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from huecli.core.color.render import Colored
from huecli.core.color.space import luminance, luminance_of, to_chroma
from huecli.core.film.frames.matching import match, match_shape
from huecli.core.film.frames.opencv import scaled
from huecli.core.film.frames.sketch import detail
from huecli.core.film.keys.placing import LEAST_FIT, Fit
from huecli.core.imaging.arrays import Pixels, Planes, Shape, opacity, rgb_planes, store_planes
from huecli.core.imaging.register import Box, covered, cut
from huecli.core.marks.reading import find_marks
from huecli.core.regions.selector import Selector
from huecli.core.scene.scene import Scene
from huecli.core.stills.correction import correcting
from huecli.core.stills.exemplar.colorize import Exemplar, prepare_exemplar
from huecli.core.stills.scribbles import prepare_scribbles
from huecli.errors import InputError
from huecli.runtime.progress import silent
from huecli.settings import ExemplarSettings, Guess, ScribblesSettings

WHOLE = 0.9  # the share of a frame from which a key's edge is just repeated; more fills in sooner


class StillSettings(NamedTuple):
    """The settings by which single frames are colored."""

    scribbles: ScribblesSettings
    exemplar: ExemplarSettings
    guess: Guess


def laid_out(picture: Pixels, box: Box, shape: Shape) -> tuple[Planes, Planes]:
    """Return the RGB planes and the opacity of what lies in a box."""
    rgb, alpha = rgb_planes(picture), opacity(picture)
    seen = cut(alpha, box, shape).clip(0, 1)
    return (cut(rgb * alpha, box, shape) / np.maximum(seen, 1e-3)).clip(0, 255), seen


def _spread(gray: Pixels, marks: Pixels, way: ScribblesSettings) -> Planes:
    layer = find_marks(marks, gray, way.seed).layer
    return prepare_scribbles(gray, way).marked(layer, silent).chroma()


def _is_patch(rgb: Planes, seen: Planes, gray: Planes) -> bool:
    """Tell a colored piece of the frame from strokes, which have none of its detail."""
    shape = match_shape(gray.shape)
    solid = cv2.erode(scaled(seen, shape), np.ones((7, 7), np.uint8)) > 0.5
    ours, theirs = (detail(scaled(each, shape))[solid] for each in (gray, luminance(rgb)))
    return bool(2 * (ours * theirs).sum() > LEAST_FIT * ((ours**2 + theirs**2).sum() + 1))


def _corrected(chroma: Planes, gray: Pixels, marks: Pixels, ways: StillSettings) -> Planes:
    """Lay a patch on the chroma just where it lies, or give strokes their objects."""
    chroma, levels, way = scaled(chroma, gray.shape), luminance_of(gray), ways.scribbles
    layer = find_marks(marks, gray, way.seed).layer
    rgb, seen = laid_out(layer, Box.around(layer.shape), gray.shape)
    if _is_patch(rgb, seen, levels):
        return chroma + seen * (to_chroma(rgb) - chroma)
    prepared = correcting(Colored.of_chroma(chroma, levels), Selector(Scene(levels, way)))
    return prepared.marked(layer, silent).chroma()


def _alike(small: Planes, picture: Pixels, way: ExemplarSettings) -> Planes:
    """Return the chroma of what each place resembles in the picture."""
    try:
        exemplar = Exemplar([picture])
    except InputError:  # it has no color to give
        return np.zeros((2, *small.shape), np.float32)
    return prepare_exemplar(small / np.float32(255), exemplar, way).unmarked.chroma()


def _fitted(
    small: Planes, picture: Pixels, fit: Fit, ground: Planes | None, ways: StillSettings
) -> Planes:
    """Return the chroma of a picture on its frame. Where it has none, that nearby is spread."""
    if fit.kind == "unlike":
        return _alike(small, picture, ways.exemplar)
    rgb, seen = laid_out(picture, fit.box, small.shape)
    chroma, trust = to_chroma(rgb), seen * covered(picture.shape, fit.box, small.shape)
    if fit.kind == "redrawn":
        shape = match_shape(small.shape)
        found = match(*(scaled(each, shape) for each in (small, luminance(rgb), trust)))
        chroma, trust = found.fetch(chroma), scaled(found.trust, small.shape)
        ground = _alike(small, picture, ways.exemplar) if ground is None else ground
    if ground is None:
        if trust.mean() >= WHOLE and seen.min() > 0.5:
            return chroma
        layer = np.empty((*small.shape, 4), np.uint8)
        store_planes([*rgb, 250 * trust], layer)  # short of opaque, so that it counts as a layer
        ground = _spread(small / np.float32(255), layer, ways.scribbles)
    return ground + trust * (chroma - ground)


def make_key(
    gray: Pixels, picture: tuple[Pixels, Fit] | None, marks: Sequence[Pixels], shape: Shape,
    ways: StillSettings, ground: Planes | None = None,
) -> Planes:  # fmt: skip
    """Return a frame's luminance and chroma, as three planes of the working `shape`.

    `ground` is the chroma that the frame has from other keys, which shows wherever the picture
    does not. Marks change the objects under them, or with nothing to change color the whole frame.
    """
    small = scaled(luminance_of(gray), shape)
    chroma = None if ground is None else scaled(ground, shape)
    if picture is not None:
        chroma = _fitted(small, *picture, chroma, ways)
    for layer in marks:
        if chroma is None:
            chroma = _spread(gray, layer, ways.scribbles)
        else:
            chroma = _corrected(chroma, gray, layer, ways)
    assert chroma is not None
    return np.stack([small, *scaled(chroma.astype(np.float32), shape)])
