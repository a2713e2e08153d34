"""Strokes become exactly the pixels that the brush covers, whatever was undone on the way."""

import io

import numpy as np
import pytest

from huecli.files.origin import Origin
from huecli.files.reading import read_picture
from huecli.paint import sparse_png
from huecli.paint.canvas import Base, Canvas
from huecli.paint.strokes import Stroke
from tests.support import layer_of, load, noise_image

SHAPE = 60, 90


def random_stroke(random):
    color = None if random.random() < 0.3 else tuple(random.integers(256, size=3).tolist())
    points = random.uniform(-15, 100, 2) + random.normal(0, 12, (random.integers(1, 6), 2))
    return Stroke(color, random.uniform(2, 20), tuple(map(tuple, points.tolist())))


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
        stroke = random_stroke(random)._replace(color=(1, 2, 3))
        layer = Canvas(Base.empty(SHAPE), SHAPE).layer([stroke])
        beyond = distance_to_path(stroke.points) - stroke.size / 2
        assert (layer[beyond < -0.06] == (1, 2, 3, 255)).all()
        assert not layer[beyond > 1e-9].any()


@pytest.mark.parametrize("shape", [SHAPE, (6, 9)])
def test_the_finest_dot_leaves_a_mark(shape):
    dot = Stroke((9, 9, 9), 0.1, ((30, 20),))
    assert Canvas(Base.empty(SHAPE), shape).layer([dot])[shape[0] // 3, shape[1] // 3, 3] == 255


@pytest.mark.parametrize("shape", [SHAPE, (20, 30)])
def test_undoing_gives_what_drawing_afresh_gives(shape):
    random, base = np.random.default_rng(1), Base.of(noise_image(*SHAPE, 4), SHAPE, None)
    canvas, strokes = Canvas(base, shape), []
    for _ in range(60):
        strokes = strokes[: max(0, len(strokes) - random.integers(3))]
        strokes += [random_stroke(random) for _ in range(random.integers(4))]
        assert np.array_equal(canvas.layer(strokes), Canvas(base, shape).layer(strokes))


@pytest.mark.parametrize("scale", [0.5, 1, 4])
def test_marks_of_any_resolution_keep_their_place(scale):
    layer = layer_of(
        (int(60 * scale), int(90 * scale)), ((int(20 * scale), int(30 * scale)), (5, 6, 7))
    )
    painted = Canvas(Base.of(layer, SHAPE, None), SHAPE).layer([])
    assert painted[20, 30].tolist() == [5, 6, 7, 255]
    assert np.count_nonzero(painted[..., 3]) == (4 if scale < 1 else 1)


def test_a_deep_layer_keeps_its_values():
    layer = noise_image(*SHAPE, 4, kind=np.uint16) | 1
    dot = Stroke((255, 1, 0), 1, ((0.5, 0.5),))
    data = sparse_png.encode(Canvas(Base.of(layer, SHAPE, None), SHAPE).layer([dot]), None)
    layer[0, 0] = 65535, 257, 0, 65535
    assert np.array_equal(read_picture(Origin("a.png", data), 10**6).pixels, layer)


def test_the_file_is_an_ordinary_png():
    layer = noise_image(*SHAPE, 4)
    assert np.array_equal(load(io.BytesIO(sparse_png.encode(layer, None))), layer)
