"""What clicks and boxes select, with the segmenter and without."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from huecli.core.imaging.filters import blur
from huecli.core.regions import views
from huecli.core.regions.logits import LogitMap
from huecli.core.regions.matting import matte
from huecli.core.regions.prompts import Click, Prompts, Rectangle
from huecli.core.regions.rims import over_rim
from huecli.core.regions.selector import Selector
from huecli.core.scene.scene import Scene
from huecli.hub.models import SEGMENTER
from huecli.settings import COLORIZE
from tests.support import noise_image, rounded, sample, scaled, settings_of

with_models = [pytest.mark.backbone, pytest.mark.segmenter]
either_way = pytest.mark.parametrize("has_models", [pytest.param(True, marks=with_models), False])

Y, X = np.indices((120, 180))
LEFT, RIGHT = (np.hypot(Y - 60, X - center) < 30 for center in (55, 120))


def selector_of(gray, has_models):
    way = replace(settings_of(COLORIZE, has_models), segmenter=SEGMENTER if has_models else None)
    return Selector(Scene.of(np.float32(gray), None, way))


@cache
def disks(has_models):
    return selector_of(np.where(LEFT | RIGHT, 200, 70), has_models)


def overlap(mask, truth):
    found = mask.whole() > 127
    return (found & truth).sum() / (found | truth).sum()


def clicks(*places):
    return Prompts(tuple(Click(*place) for place in places))


@either_way
def test_clicks_add_and_take_away(has_models):
    select = disks(has_models).select
    assert overlap(select(clicks((55, 60), (120, 60))), LEFT | RIGHT) > 0.93
    assert overlap(select(clicks((55, 60), (120, 60, False))), LEFT) > 0.93
    assert overlap(select(clicks((55, 60, False), (120, 60))), RIGHT) > 0.93


@either_way
def test_a_box_takes_what_fills_it(has_models):
    assert overlap(disks(has_models).select(Prompts(box=Rectangle(88, 28, 152, 92))), RIGHT) > 0.93


@either_way
@settings(max_examples=12)
@given(st.lists(st.tuples(st.integers(50, 56), st.integers(27, 33), st.booleans()), max_size=4))
def test_a_click_decides_its_pixel_even_beside_contrary_ones(has_models, places):
    places = [(55, 60, True), *places]
    mask = disks(has_models).select(clicks(*places))
    for (x, y), is_on in {(x, y): is_on for x, y, is_on in places}.items():
        assert mask.at(x, y) == 255 * is_on


@either_way
def test_a_selection_does_not_depend_on_earlier_ones(has_models):
    prompts = clicks((55, 60), (120, 60), (60, 40, False))
    used = disks(has_models)
    used.select(prompts, quick=True)
    used.select(clicks((55, 60), (120, 60)))
    assert used.select(prompts) == disks.__wrapped__(has_models).select(prompts)


@either_way
@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (40, 2), (3, 3000)])
def test_any_prompt_works_on_a_thin_jumble(has_models, shape):
    selector = selector_of(noise_image(*shape), has_models)
    box = Rectangle(0, 0, shape[1], shape[0])
    for prompts in clicks((0, 0)), Prompts((Click(0, 0),), box), Prompts((Click(0, 0),), size=-1):
        assert selector.select(prompts).at(0, 0) == 255


@either_way
def test_a_film_border_does_not_make_the_picture_one_thing(has_models):
    framed = np.pad(scaled(sample("camera"), 110, 110), 14, constant_values=4)
    mask = selector_of(framed, has_models).select(clicks((35, 75))).whole()
    assert 0.05 < (mask[14:-14, 14:-14] > 127).mean() < 0.35
    assert mask.sum() == mask[14:-14, 14:-14].sum()


@pytest.mark.backbone
@pytest.mark.segmenter
def test_a_click_on_the_mouth_takes_that_and_steps_up_to_the_face(monkeypatch):
    monkeypatch.setattr("huecli.core.regions.segmenting.FINE_SIDE", views.COARSE_SIDE)
    selector = selector_of(sample("astronaut_gray")[:300, 80:380], True)
    prompts = clicks((143, 145))
    mouth = selector.select(prompts)
    assert mouth.bottom - mouth.top < 30
    assert mouth.right - mouth.left < 60
    larger = [
        selector.select(replace(prompts, size=size)) for size in selector.sizes(prompts) if size > 0
    ]
    assert any(mask.at(145, 75) > 127 for mask in larger)  # the forehead
    areas = [mask.whole().sum() for mask in (mouth, *larger)]
    assert areas == sorted(areas)


def coarse_logits(truth, slope=12):
    """Logits of a tenth of the size, whose edge is a little off."""
    cells = scaled(np.float32(np.roll(truth, 4, axis=1)), 18, 12, 4)
    return LogitMap(np.s_[0:120, 0:180], np.float32(slope * (cells - 0.5)))


def test_a_coarse_mask_snaps_to_the_grays_own_soft_edge():
    cover = blur(np.float32(LEFT), 1)
    gray = rounded(np.random.default_rng(0).normal(70 + 120 * cover, 2))
    alpha = matte(coarse_logits(LEFT), gray).whole() / 255
    assert alpha[cover > 0.9].min() > 0.9
    assert alpha[cover < 0.02].max() < 0.25
    assert 0.4 < alpha[abs(cover - 0.5) < 0.1].mean() < 0.7


def test_an_edge_that_the_gray_does_not_show_stays_where_the_model_put_it():
    gray = rounded(np.random.default_rng(0).normal(np.full(LEFT.shape, 120), 8))
    mask = matte(coarse_logits(LEFT), gray)
    assert overlap(mask, np.roll(LEFT, 4, axis=1)) > 0.85
    assert mask.whole()[45:75, 45:75].min() == 255


def test_stray_hairs_before_a_plain_backdrop_are_taken_but_not_the_gaps():
    hairs = (X >= 80) & (X < 100) & (Y % 6 == 0)
    gray = np.uint8(np.where((X < 80) | hairs, 200, 50))
    logits = np.float32(np.interp(np.arange(45), [17, 20, 25, 28], [6, -1, -3, -10]))
    alpha = matte(LogitMap(np.s_[0:120, 0:180], np.tile(logits, (30, 1))), gray).whole()
    assert alpha[hairs].mean() > 200
    assert alpha[(X >= 88) & ~hairs].mean() < 10


@pytest.mark.parametrize(
    ("rim", "edge_width", "is_taken"),
    [((20, -10), 16, True), ((0, 0), 16, False), ((10, 25), 16, False), ((20, -10), 1, False)],
)
def test_a_rim_of_the_things_old_color_is_taken_beyond_a_fuzzy_edge(rim, edge_width, is_taken):
    steps = np.interp(np.arange(64), [30 - edge_width, 30, 35, 36], [5, -1, -2, -10])
    logits = np.tile(np.float32(steps), (64, 1))
    tint = np.zeros((2, 64, 64), np.float32)
    tint[..., :30] = np.reshape((20, -10), (2, 1, 1))
    tint[..., 30:36] = np.reshape(rim, (2, 1, 1))
    widened = over_rim(logits, tint) > 0
    assert (widened[:, 30:36] == is_taken).all()
    assert not widened[:, 36:].any()


@either_way
def test_a_block_over_two_things_takes_them_and_does_not_flood_the_backdrop(has_models):
    block = (abs(Y - 60) < 22) & (abs(X - 88) < 58)
    [claim] = disks(has_models).strokes.claims([np.stack(np.nonzero(block))])
    assert overlap(claim.mask, LEFT | RIGHT | block) > 0.93


def test_a_block_within_one_thing_takes_all_of_it():
    block = (Y < 20) & (X < 60)
    [claim] = disks(False).strokes.claims([np.stack(np.nonzero(block))])
    assert overlap(claim.mask, ~(LEFT | RIGHT)) > 0.93
