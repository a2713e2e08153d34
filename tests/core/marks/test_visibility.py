"""Marks that nobody can see are no marks, and faint ones that are meant still are."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import huecli
from huecli.core.marks.reading import find_marks
from tests.support import gray_of, layer_of, load, sample, save, scaled

GRAY = gray_of(scaled(sample("coffee"), 90, 60))
PURPLE = 170, 90, 190
DAB = layer_of(GRAY.shape, (np.s_[20:24, 40:44], PURPLE))


def with_speck(layer, alpha):
    layer = layer.copy()
    layer[50, 80] = 255, 0, 0, alpha
    return layer


@pytest.mark.parametrize("alpha", [1, 8])
@pytest.mark.parametrize("stored", [np.uint8, lambda a: np.uint16(a) * 257, lambda a: a / 255])
def test_a_faint_speck_is_left_out_and_located(alpha, stored):
    layer, [note] = find_marks(stored(with_speck(DAB, alpha)), GRAY, 0)
    assert np.array_equal(layer, stored(DAB))
    assert "80,50" in note


def test_it_changes_no_pixel_of_a_picture_or_a_film():
    def film(marks):
        return [*huecli.colorize_film([GRAY] * 2, scribbles={0: marks}, features="plain")]

    specked = with_speck(DAB, 1)
    assert np.array_equal(huecli.colorize(GRAY, specked), huecli.colorize(GRAY, DAB))
    assert np.array_equal(film(specked), film(DAB))


@pytest.mark.parametrize("factor", [0.8, 1.1, 2, 3, 8])
def test_lanczos_adds_no_stroke_and_no_note(factor):
    boxes = np.s_[10:30, 10:13], np.s_[10:30, 18:21], np.s_[40:50, 50:70], np.s_[15:17, 60:62]
    layer = layer_of(GRAY.shape, *((box, PURPLE) for box in boxes))
    layer = scaled(layer, round(90 * factor), round(60 * factor), Image.Resampling.LANCZOS)
    found, notes = find_marks(layer, GRAY, 0)
    assert ndimage.label(layer[..., 3])[1] > len(boxes)
    assert (ndimage.label(found[..., 3])[1], notes) == (len(boxes), [])


@pytest.mark.parametrize("peak", [13, 60, 255])
def test_a_soft_brush_counts_beside_an_opaque_one(peak):
    y, x = np.indices(GRAY.shape)
    alpha = np.rint(peak * np.exp(-((y - 45) ** 2 + (x - 70) ** 2) / 30))
    layer = DAB.copy()
    layer[alpha > 0, :3] = 0, 200, 0
    layer[..., 3] += np.uint8(alpha)
    found, notes = find_marks(layer, GRAY, 0)
    core = alpha > 0.75 * peak
    assert (np.array_equal(found[core], layer[core]), notes) == (True, [])


@pytest.mark.parametrize("alpha", [3, 25])
def test_a_layer_that_is_faint_all_over_counts(alpha):
    layer = DAB.copy()
    layer[..., 3] = np.minimum(layer[..., 3], alpha)
    assert np.array_equal(find_marks(with_speck(layer, 1), GRAY, 0).layer, layer)


def test_a_layer_with_nothing_to_see_is_refused(cli):
    save("gray.png", GRAY)
    save("marks.png", with_speck(0 * DAB, 1))
    status, _, err = cli("colorize gray.png --scribbles marks.png -o out.png")
    assert (status, "marks.png: no marks found: they are too faint" in err) == (1, True)
    save("marks.png", with_speck(DAB, 1))
    assert cli("colorize gray.png --scribbles marks.png --save-marks m.png -o out.png").status == 0
    assert np.array_equal(load("m.png"), DAB)
