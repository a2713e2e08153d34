"""A click finds its mark in the layer's pixels, whichever program drew them."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

from huecli.paint.canvas import Canvas, SparseLayer
from huecli.paint.repaint import main_colors
from huecli.paint.strokes import Stroke
from tests.support import gap, layer_of

SHAPE = 60, 90
RED, BLUE, GREEN = (190, 40, 30), (30, 60, 200), (20, 160, 60)


def clicked(layer, x, y, tool="repaint"):
    click = Stroke(GREEN, 6, ((x + 0.5, y + 0.5),), tool)
    return Canvas(SparseLayer.of(layer, SHAPE, None)).layer([click]).pixels()


def smooth_lines(*colors):
    """Three lines with smoothed edges, of which the second crosses the first one's end."""
    image = Image.new("RGBA", (8 * 90, 8 * 60))
    lines = (5, 8, 40, 22), (42, 3, 36, 40), (60, 50, 85, 30)
    for color, line in zip(colors, lines, strict=True):
        ImageDraw.Draw(image).line([8 * end for end in line], color, 45)
    return np.array(image.reduce(8))  # by way of premultiplied colors, which rounds the faint ones


@pytest.mark.parametrize(("tool", "last"), [("repaint", RED), ("repaint all", GREEN)])
def test_smoothed_marks_become_what_the_new_color_would_have_drawn(tool, last):
    before, expected = smooth_lines(RED, BLUE, RED), smooth_lines(GREEN, BLUE, last)
    after = clicked(before, 20, 14, tool)
    assert np.array_equal(after[..., 3], before[..., 3])
    error = np.abs(after - expected.astype(float)).max(axis=2) * after[..., 3] / 255
    assert np.count_nonzero(error > 4) <= 2  # where two edges and the clear ground meet


def test_a_mark_hangs_together_by_corners_but_not_around_the_picture():
    diagonal = np.arange(10, 20), np.arange(80, 90)
    others = ((np.s_[19:21], 0), RED), ((12, 80 - 1), RED)
    after = clicked(layer_of(SHAPE, (diagonal, RED), *others), 85, 15)
    assert np.array_equal(after, layer_of(SHAPE, (diagonal, GREEN), *others))


@pytest.mark.parametrize(("x", "color"), [(22, GREEN), (25, RED)])
def test_a_click_may_miss_a_thin_mark_by_a_little(x, color):
    line = np.s_[10:30, 20]
    after = clicked(layer_of(SHAPE, (line, RED)), x, 15)
    assert np.array_equal(after, layer_of(SHAPE, (line, color)))


def test_a_faint_and_deep_layer_keeps_its_opacity():
    layer = layer_of(SHAPE, (np.s_[5:9, 5:9], (*RED, 40))) * np.uint16(257)
    assert clicked(layer, 6, 6)[8, 8].tolist() == [257 * level for level in (*GREEN, 40)]


def test_the_commonest_colors_come_first():
    layer = smooth_lines(RED, BLUE, RED)
    assert gap(main_colors(layer[layer[..., 3] > 0]), [RED, BLUE]) == 0
