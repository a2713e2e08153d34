"""What a stroke may change, whatever the picture, the colors and the other strokes."""

from functools import cache

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from huecli.core.color.render import Colored
from huecli.core.color.space import luminance_of
from huecli.core.imaging.filters import dilate
from huecli.core.marks.layer import gather
from huecli.core.marks.strokes import strokes_of
from huecli.core.regions.compositing import layers_of
from huecli.core.regions.selector import Selector
from huecli.core.regions.stroke_masks import StrokeMasks
from huecli.core.scene.scene import Scene
from huecli.core.stills.correction import correcting, recoloring
from huecli.runtime.progress import silent
from huecli.settings import COLORIZE
from tests.support import as_jpeg, gap, layer_of, sample, scaled, scene_of, settings_of

SHAPE = 96, 96
RED, BLUE, GRAY = (200, 50, 40), (60, 100, 220), (128, 128, 128)
few = settings(max_examples=20)

colors = st.tuples(*[st.integers(0, 255)] * 3)
kinds = st.sampled_from(["guess", "bordered", "photograph"])
places = st.builds(
    lambda y, x, n, upright: np.s_[y : y + (n if upright else 2), x : x + (2 if upright else n)],
    st.integers(0, 90), st.integers(0, 90), st.integers(1, 30), st.booleans(),
)  # fmt: skip


@cache
def prepared(kind):
    image = scaled(sample("astronaut"), *SHAPE)
    if kind == "photograph":
        return recoloring(image, scene_of(luminance_of(image)))
    if kind == "bordered":
        image = np.pad(image[8:-8, 8:-8], [(8, 8), (8, 8), (0, 0)], constant_values=245)
    scene = Scene.of(luminance_of(image), None, settings_of(COLORIZE))
    assert (scene.with_border is not scene) == (kind == "bordered")
    planes = np.float32(np.moveaxis(image, 2, 0))
    return correcting(Colored(lambda rows: planes[:, rows], scene.whole), Selector(scene))


def colored(kind, marks):
    return prepared(kind).marked(layer_of(SHAPE, *marks), silent).colors(slice(0, SHAPE[0]))


def masks(kind, marks):
    """Return the mask of each stroke, by its first pixel."""
    found = {}
    for stroke in strokes_of(*gather(layer_of(SHAPE, *marks), SHAPE)):
        [claim] = prepared(kind).selector.strokes.claims([stroke.pixels])
        found[tuple(stroke.pixels[:, 0])] = claim.mask.whole()
    return found


def apart(place, others):
    """Marks that touch in one color are one stroke."""
    taken = dilate(layer_of(SHAPE, (place, GRAY))[..., 3], 3)
    return [(where, color) for where, color in others if not taken[where].any()]


layers = st.lists(st.tuples(places, colors), max_size=4)


@few
@given(kinds, places, colors, colors, layers)
def test_a_mask_depends_on_neither_its_color_nor_other_strokes(kind, place, one, other, rest):
    [(first, alone)] = masks(kind, [(place, one)]).items()
    selector = prepared(kind).selector
    selector.strokes = StrokeMasks(selector.picture)  # which remembers nothing
    assert np.array_equal(masks(kind, [*apart(place, rest), (place, other)])[first], alone)


@few
@given(kinds, places, colors, colors, layers)
def test_adding_a_stroke_or_changing_its_color_changes_only_its_mask(kind, place, one, other, rest):
    rest, [mask] = apart(place, rest), masks(kind, [(place, one)]).values()
    without, *both = (
        colored(kind, rest + added) for added in ([], [(place, one)], [(place, other)])
    )
    for result in both:
        assert np.array_equal(result[:, mask == 0], without[:, mask == 0])


@few
@given(kinds, places, places, st.lists(places, max_size=3))
def test_adding_a_stroke_never_spreads_another(kind, watched, added, rest):
    def weight(*others):
        """The share of the watched stroke's color in each pixel."""
        marks = [*apart(watched, [(place, BLUE) for place in others]), (watched, RED)]
        share = np.zeros(SHAPE)
        for region in layers_of(prepared(kind).marked(layer_of(SHAPE, *marks), silent))[1]:
            share += region.mask.whole() / 255 * ((region.color == RED) - share)
        return share

    assume(apart(added, [(place, BLUE) for place in rest]) == [(place, BLUE) for place in rest])
    assert (weight(*rest, added) <= weight(*rest) + 2 / 255).all()  # masks have 8 bits


@few
@given(places, places)
def test_each_stroke_keeps_its_own_ground(one, other):
    assume(apart(one, [(other, BLUE)]))
    red, _, blue = colored("guess", [(one, RED), (other, BLUE)])
    assert (red > blue)[one].all()
    assert (blue > red)[other].all()


def test_a_small_thing_wins_over_a_large_one_around_it():
    y, x = np.indices((160, 160))
    disk = np.hypot(y - 80, x - 80)
    gray = np.where(disk < 14, 90, 150).astype(np.float32)
    things = Selector(scene_of(gray))
    marks = layer_of(gray.shape, (np.s_[98:100, 20:140], RED), (np.s_[79:81, 79:81], BLUE))
    result = correcting(Colored.of_chroma(np.zeros((2, 160, 160), np.float32), gray), things)
    red, _, blue = result.marked(marks, silent).colors(slice(0, 160))
    assert (blue > red + 60)[disk < 11].all()
    assert (red > blue + 60)[disk > 18].mean() > 0.95


def test_a_corrected_thing_keeps_its_variation_but_not_a_wrong_patch():
    gray, old = np.full((64, 96), 140, np.float32), np.zeros((2, 64, 96), np.float32)
    old[0] = np.linspace(24, 36, 96)
    old[:, :8] = -30
    result = correcting(Colored.of_chroma(old, gray), Selector(scene_of(gray)))
    rgb = result.marked(layer_of(gray.shape, (np.s_[30:33, 10:86], BLUE)), silent).colors(
        slice(0, 64)
    )
    strength = rgb[2] - rgb[0]
    assert strength[60, 90] > 1.25 * strength[60, 5]
    assert gap(strength[:8], strength[40, 48]) < 15


def found_in(layer):
    return sorted(tuple(np.rint(each.rgb)) for each in strokes_of(*gather(layer, layer.shape[:2])))


@pytest.mark.parametrize("width", [1, 6])
def test_touching_strokes_of_two_colors_are_two(width):
    layer = layer_of(SHAPE, (np.s_[40:48, 10:80], RED), (np.s_[48:70, 30 : 30 + width], BLUE))
    assert found_in(layer) == [BLUE, RED]


def test_the_fringe_that_jpeg_gives_a_stroke_is_no_stroke():
    layer = layer_of(SHAPE, (np.s_[41:49, 11:80], RED))
    layer[..., :3] = as_jpeg(np.where(layer[..., 3:], layer[..., :3], np.uint8(128)), 80)
    [color] = found_in(layer)
    assert gap(color, RED) < 20
