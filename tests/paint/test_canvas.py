"""Strokes become exactly the pixels that the brush covers, whatever was undone on the way."""

import io

import numpy as np
import pytest

from huecli.files.origin import Origin
from huecli.files.reading import read_picture
from huecli.paint.canvas import Canvas, SparseLayer
from huecli.paint.strokes import TOOLS, Stroke
from tests.support import gap, layer_of, load, noise_image

SHAPE = 60, 90


def random_stroke(random):
    color = None if random.random() < 0.3 else tuple(random.integers(256, size=3).tolist())
    points = random.uniform(-15, 100, 2) + random.normal(0, 12, (random.integers(1, 6), 2))
    tool = random.choice(TOOLS) if color else "hard"
    return Stroke(color, random.uniform(2, 20), tuple(map(tuple, points.tolist())), tool, 0.5)


def painted(strokes, layer=None):
    base = SparseLayer.empty(SHAPE) if layer is None else SparseLayer.of(layer, SHAPE, None)
    return Canvas(base).layer(strokes)


def distance_to_path(points):
    centers = np.dstack(np.indices(SHAPE)[::-1]) + 0.5
    nearest = np.full(SHAPE, np.inf)
    for start, end in zip(np.array(points), np.array([*points[1:], points[-1]]), strict=True):
        step = end - start
        share = ((centers - start) @ step / (step @ step + 1e-12)).clip(0, 1)
        gaps = np.linalg.norm(centers - start - share[..., None] * step, axis=2)
        nearest = np.minimum(nearest, gaps)
    return nearest


def test_a_stroke_covers_the_pixels_within_its_radius():
    random = np.random.default_rng(0)
    for _ in range(60):
        stroke = random_stroke(random)._replace(color=(1, 2, 3), tool="hard")
        layer = painted([stroke]).pixels()
        beyond = distance_to_path(stroke.points) - stroke.size / 2
        assert (layer[beyond < -0.06] == (1, 2, 3, 255)).all()
        assert not layer[beyond > 1e-9].any()


@pytest.mark.parametrize("shape", [SHAPE, (6, 9)])
def test_the_finest_dot_leaves_a_mark(shape):
    dot = Stroke((9, 9, 9), 0.1, ((30, 20),))
    assert painted([dot]).reduced(shape).pixels()[shape[0] // 3, shape[1] // 3, 3] == 255


def test_a_soft_stroke_fades_from_its_opacity_to_nothing_at_its_radius():
    random = np.random.default_rng(0)
    for _ in range(40):
        stroke = random_stroke(random)._replace(color=(200, 2, 3), tool="soft", opacity=0.6)
        layer, share = painted([stroke]).pixels(), distance_to_path(stroke.points) / stroke.radius
        depth = ((1 - share) / 0.7).clip(0, 1)
        assert gap(layer[..., 3], 153 * depth**2 * (3 - 2 * depth)) <= 1
        assert (layer[layer[..., 3] > 0][:, :3] == (200, 2, 3)).all()


def test_soft_strokes_lie_over_one_another():
    red, blue = (Stroke(c, 20, ((30, 20),), "soft", 0.5) for c in ((240, 0, 0), (0, 0, 240)))
    assert gap(painted([red, blue]).pixels()[20, 30], (80, 0, 160, 191)) <= 1


def test_undoing_gives_what_drawing_afresh_gives():
    random, base = np.random.default_rng(1), SparseLayer.of(noise_image(*SHAPE, 4), SHAPE, None)
    canvas, strokes = Canvas(base), []
    for _ in range(60):
        strokes = strokes[: max(0, len(strokes) - random.integers(3))]
        strokes += [random_stroke(random) for _ in range(random.integers(4))]
        assert canvas.layer(strokes).equals(Canvas(base).layer(strokes))


@pytest.mark.parametrize("scale", [0.5, 1, 4])
def test_marks_of_any_resolution_keep_their_place(scale):
    layer = layer_of(
        (int(60 * scale), int(90 * scale)), ((int(20 * scale), int(30 * scale)), (5, 6, 7))
    )
    found = painted([], layer).pixels()
    assert found[20, 30].tolist() == [5, 6, 7, 255]
    assert np.count_nonzero(found[..., 3]) == (4 if scale < 1 else 1)


def test_a_deep_layer_keeps_its_values():
    layer = noise_image(*SHAPE, 4, kind=np.uint16) | 1
    dot = Stroke((255, 1, 0), 1, ((0.5, 0.5),))
    data = painted([dot], layer).png()
    layer[0, 0] = 65535, 257, 0, 65535
    assert np.array_equal(read_picture(Origin("a.png", data), 10**6).pixels, layer)


def test_the_file_is_an_ordinary_png():
    layer = noise_image(*SHAPE, 4) | 1
    assert np.array_equal(load(io.BytesIO(painted([], layer).png())), layer)
