import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import huecli
from huecli.core.color.projection import clip, oblique, orthogonal
from tests import oracles
from tests.oracles import LUMA
from tests.support import gap, hue_of, noise_image

level = st.one_of(st.sampled_from([0, 255]), st.floats(0, 255, width=32))
channel = st.one_of(level, st.floats(-300, 600, width=32))
colors = st.one_of(st.tuples(channel, channel, channel), level.map(lambda y: (y, y, y)))


def project(method, color, target):
    return method(np.float32(color)[:, None], np.float32([target]))[:, 0]


@pytest.mark.parametrize(
    ("color", "target", "expected"),
    [
        ((158, 73, 0), 40, (70.15, 32.41, 0)),
        ((138, 237, 0), 40, (30.60, 52.56, 0)),
        ((0, 0, 255), 170, (159.06, 159.06, 255)),
    ],
)
def test_oblique_gives_the_known_answers(color, target, expected):
    assert project(oblique, color, target) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("color", "kept_hue", "level", "hue"),
    [((158, 73, 0), 27.5, 45.7, 11.6), ((138, 237, 0), 84.6, 56.7, 120)],
)
def test_clipping_moves_luminance_and_hue_as_in_table_1(color, kept_hue, level, hue):
    clipped = project(clip, color, 40)
    assert (clipped @ LUMA, hue_of(clipped)) == pytest.approx((level, hue), abs=0.06)
    assert hue_of(project(oblique, color, 40)) == pytest.approx(kept_hue, abs=0.06)


def test_orthogonal_turns_dark_blue_green():
    assert project(orthogonal, (0, 0, 2), 100) == pytest.approx((66, 131, 27), abs=0.8)


@pytest.mark.parametrize("method", [oblique, orthogonal])
@given(colors, level)
def test_range_luminance_and_idempotence(method, color, target):
    result = project(method, color, target)
    assert 0 <= result.min() <= result.max() <= 255
    assert result @ LUMA == pytest.approx(target, abs=1e-3)
    assert project(method, result, target) == pytest.approx(result, abs=5e-3)


@given(colors, level)
def test_oblique_keeps_hue_and_leaves_gray_gray(color, target):
    result = project(oblique, color, target)
    if np.ptp(color) == 0:
        assert np.ptp(result) == 0
    elif np.ptp(result) > 0.5:
        assert abs((hue_of(result) - hue_of(color) + 180) % 360 - 180) < 0.1


@pytest.mark.parametrize("method", [oblique, orthogonal, clip])
@given(colors, level)
def test_matches_the_transcription(method, color, target):
    expected = getattr(oracles, method.__name__)(
        np.array([color], float), np.array([target], float)
    )
    assert project(method, color, target) == pytest.approx(expected[0], abs=5e-3)


def test_orthogonal_matches_a_general_solver():
    random = np.random.default_rng(0)
    for color, target in zip(
        random.uniform(-100, 350, (20, 3)), random.uniform(0, 255, 20), strict=True
    ):
        best = minimize(
            lambda u, color=color: ((u - color) ** 2).sum() / 1e3,
            np.full(3, target),
            bounds=[(0, 255)] * 3,
            constraints={"type": "eq", "fun": lambda u, target=target: u @ LUMA - target},
            tol=1e-12,
        )
        assert project(orthogonal, color, target) == pytest.approx(best.x, abs=0.02)


def test_cairos_luminosity_blend_agrees():
    try:
        import cairocffi as cairo
    except OSError:
        pytest.skip("the cairo library is not installed")
    color, gray = noise_image(64, 64, 3), noise_image(64, 64, seed=1)
    buffers = [
        np.dstack([rgb[..., ::-1], np.full_like(gray, 255)]).copy()
        for rgb in (color, np.dstack([gray] * 3))
    ]
    below, above = (
        cairo.ImageSurface(cairo.FORMAT_ARGB32, 64, 64, data.reshape(-1)) for data in buffers
    )
    context = cairo.Context(below)
    context.set_operator(cairo.OPERATOR_HSL_LUMINOSITY)
    context.set_source_surface(above)
    context.paint()
    below.flush()
    assert gap(huecli.specify(color, gray, weights=(0.3, 0.59, 0.11)), buffers[0][..., 2::-1]) <= 1
