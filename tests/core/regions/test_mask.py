import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from huecli.core.regions.editing import brush_stroke, feathered, union, with_same_edits, without
from huecli.core.regions.mask import Mask
from tests.support import gap, noise_image, scaled

SHAPE = 70, 90


def block(rows, columns, level=255):
    alpha = np.zeros(SHAPE, np.uint8)
    alpha[rows, columns] = level
    return Mask.of(alpha)


@settings(max_examples=40)
@given(*[st.integers(-50, 100)] * 4)
def test_any_box_of_a_mask_at_any_offset_has_its_pixels(top, left, row, column):
    patch = noise_image(41, 23)
    canvas = np.zeros((300, 300), np.uint8)
    canvas[100 + top : 141 + top, 100 + left : 123 + left] = patch
    picture = canvas[100:170, 100:190]
    mask = Mask.of(patch, SHAPE, top, left)
    assert np.array_equal(mask.whole(), picture)
    assert mask == Mask.of(picture)
    around = np.pad(picture, 100)[100 + row : 137 + row, 100 + column : 109 + column]
    assert np.array_equal(mask.within(np.s_[row : row + 37, column : column + 9]), around)


@pytest.mark.parametrize("shape", [(23, 30), (7, 9), (210, 271)])
@pytest.mark.parametrize("place", [np.s_[20:41, 33:60], np.s_[:9, 80:]])
def test_resizing_the_box_alone_equals_resizing_the_picture(shape, place):
    mask = block(*place)
    expected = scaled(mask.whole(), shape[1], shape[0], Image.Resampling.BILINEAR)
    assert gap(mask.resized(shape).whole(), expected) <= 2


def test_a_brush_adds_and_erases_along_its_path():
    line = brush_stroke([(10.5, 30.5), (60.5, 30.5)], 4, 0, SHAPE)
    assert line.whole()[27:34, 10:61].min() == 255
    assert line.box == np.s_[26:35, 6:65]
    square = block(slice(20, 50), slice(40, 80))
    assert union(square, line).at(12, 30) == 255
    assert without(square, line).at(50, 30) == 0
    assert without(square, line).at(50, 40) == 255


def test_a_brush_beside_the_picture_covers_nothing():
    assert brush_stroke([(-40, 30), (-20, 500)], 5, 0.5, SHAPE).is_empty


def test_a_new_selection_keeps_what_was_painted_by_hand():
    before = block(slice(10, 30), slice(10, 30))
    edited = without(union(before, block(60, 60)), block(15, 15))
    result = with_same_edits(block(slice(12, 50), slice(10, 30)), before, edited)
    assert [result.at(*place) for place in [(60, 60), (15, 15), (20, 45), (20, 10)]] == [
        255,
        0,
        255,
        0,
    ]


def test_feathering_softens_the_edge_but_not_at_the_pictures_border():
    soft = feathered(block(slice(0, 70), slice(0, 45)), 6).whole()
    assert soft[:, :35].min() == 255
    assert 90 < soft[30, 45] < soft[30, 44] < 165
    assert not soft[:, 58:].any()
