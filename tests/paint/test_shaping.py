"""How clicks, boxes and the mask brush make a mask. The selector here takes what has one gray."""

import numpy as np
import pytest

from huecli.core.regions.mask import Mask
from huecli.core.regions.prompts import Click, Prompts
from huecli.core.regions.region import Region
from huecli.paint.edits import Edit, Recipe, RegionSpec
from huecli.paint.mask_operations import with_piece, without_piece
from huecli.paint.shaping import RegionMaker

THINGS = np.zeros((40, 100), np.uint8)
THINGS[10:30, 5:25] = 1  # a coat
THINGS[10:30, 25:32] = 2  # its sleeve
THINGS[10:30, 80:95] = 3  # another coat


class FakeSelector:
    def __init__(self):
        self.asked = []

    def select(self, prompts, quick=False):
        self.asked.append((prompts, quick))
        chosen = np.full(THINGS.shape, prompts.size > 0)
        if prompts.box:
            chosen[prompts.box.top : prompts.box.bottom, prompts.box.left : prompts.box.right] = (
                True
            )
        for x, y, is_on in prompts.clicks:
            chosen[THINGS[y, x] == THINGS] = is_on
        return Mask.of(chosen * np.uint8(200 if quick else 255))


def click(x, y, **more):
    return Edit("click", ((x, y),), **more)


def spec(*edits, stored=None, **more):
    return RegionSpec("coat", "#102030", Recipe(stored, edits), **more)


def covered(maker, described, selector):
    [region] = maker.regions([described], selector)
    return region.mask.whole() > 127


@pytest.fixture
def maker():
    return RegionMaker(THINGS.shape, None, [])


def test_each_click_adds_or_takes_away_its_own_thing(maker):
    selector = FakeSelector()
    edits = click(10, 20), click(28, 20), click(90, 20)
    assert np.array_equal(covered(maker, spec(*edits), selector), THINGS > 0)
    fewer = spec(*edits, click(28, 15, adds=False))
    wrong = covered(maker, fewer, selector) != np.isin(THINGS, (1, 3))
    assert np.argwhere(wrong).tolist() == [[10, 24], [29, 24]]  # corners that count as slivers
    assert [len(prompts.clicks) for prompts, _ in selector.asked] == [1, 1, 1, 1]


def test_a_click_that_corrects_one_selection_never_adds(maker):
    class Contrary(FakeSelector):
        def select(self, prompts, quick=False):
            chosen = THINGS != 2 if prompts.clicks else np.isin(THINGS, (1, 2))
            return Mask.of(chosen * np.uint8(255))

    edits = Edit("box", ((5, 10), (32, 30))), click(28, 15, adds=False)
    assert np.array_equal(covered(maker, spec(*edits), Contrary()), THINGS == 1)


def test_pieces_leave_no_seam_and_no_sliver():
    def block(left, right):
        return Mask.of(np.full((20, right - left), 255, np.uint8), THINGS.shape, 10, left)

    whole = with_piece(block(5, 25), block(26, 40))
    assert whole.whole()[11:29, 5:40].all()
    assert whole.box == block(5, 40).box
    assert without_piece(block(5, 40), block(25, 39)).box == block(5, 25).box


def test_a_click_keeps_what_was_brushed_and_decides_its_own_pixel(maker):
    selector = FakeSelector()
    erased = Edit("brush", ((10, 15),), adds=False, width=6)
    added = Edit("brush", ((50, 5), (60, 5)), width=4)
    mask = covered(maker, spec(click(10, 20), erased, added, click(28, 20)), selector)
    assert [mask[15, 10], mask[5, 55], mask[20, 28], mask[25, 10]] == [False, True, True, True]
    assert covered(maker, spec(click(10, 20), erased, click(10, 15)), selector)[15, 10]


def test_a_box_and_a_size_step_reach_the_selector(maker):
    selector = FakeSelector()
    assert covered(maker, spec(Edit("box", ((40, 2), (50, 8)))), selector).sum() == 60
    assert covered(maker, spec(click(10, 20, size=1)), selector).all()


def test_a_stored_mask_is_selected_again_only_on_request():
    prompts = Prompts((Click(10, 20),))
    stored = Region("coat", (16, 32, 48), Mask.of((THINGS == 3) * np.uint8(255)), prompts)
    maker, selector = RegionMaker(THINGS.shape, None, [stored]), FakeSelector()
    assert maker.regions([spec(stored=0)], selector)[0].mask is stored.mask
    assert selector.asked == []
    assert np.array_equal(covered(maker, spec(click(28, 20), stored=0), selector), THINGS >= 2)
    assert np.array_equal(covered(maker, spec(Edit("again"), stored=0), selector), THINGS == 1)


def test_refining_keeps_the_brush_and_nothing_is_made_twice(maker):
    selector = FakeSelector()
    specs = [spec(click(10, 20), click(28, 20), Edit("brush", ((50, 5),), width=4))]
    assert maker.regions(specs, selector)[0].mask.at(10, 20) == 200
    for prompts in maker.coarse(specs, selector):
        maker.refine(prompts, selector)
    [region] = maker.regions(specs, selector)
    assert (region.mask.at(10, 20), region.mask.at(50, 5)) == (255, 255)
    assert maker.coarse(specs, selector) == []
    assert maker.regions(specs, selector)[0] is region
    assert [quick for _, quick in selector.asked] == [True, True, False, False]


def test_a_feather_softens_the_edge_and_can_be_taken_back(maker):
    selector = FakeSelector()
    soft, hard = maker.regions([spec(click(10, 20), feather=4), spec(click(10, 20))], selector)
    assert 0 < soft.mask.at(26, 20) < soft.mask.at(23, 20) < 200
    assert (hard.mask.at(26, 20), hard.mask.at(23, 20)) == (0, 200)


@pytest.mark.parametrize("pixels", [-3, 3])
def test_growing_moves_each_side_by_as_many_pixels(maker, pixels):
    [region] = maker.regions([spec(click(10, 20), grow=pixels)], FakeSelector())
    assert region.mask.box == np.s_[10 - pixels : 30 + pixels, 5 - pixels : 25 + pixels]
