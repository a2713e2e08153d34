from dataclasses import replace

import numpy as np
import pytest

import huecli
from huecli.core.imaging.masks import nearest_marked
from huecli.core.papers.tv.solver import diffuse
from huecli.files.presets import resolve
from huecli.settings import REGULARIZE
from tests import oracles
from tests.support import gap, gray_of, grid_hints, noise_image, psnr, sample, with_color_noise


def problem(shape, **keys):
    color, gray = noise_image(*shape, 3) * 1.0, noise_image(*shape, seed=1) * 1.0
    mask = np.random.default_rng(2).choice([0, 0.5, 1], shape)
    mask[0, 0] = 1
    base = {"iterations": 12, "tolerance": 0, "lambda": 0.05, "sigma": 0.005}
    settings = resolve(REGULARIZE, "paper", base | keys)
    result = diffuse(color.transpose(2, 0, 1), mask, gray, settings).colors(slice(None))
    return result.transpose(1, 2, 0), (color[nearest_marked(mask > 0)], color, mask, gray, settings)


def test_the_transcribed_divergence_is_the_gradients_adjoint():
    random = np.random.default_rng(0)
    u, p = random.random((5, 7, 3)), random.random((5, 7, 3, 2))
    assert (oracles.gradient(u) * p).sum() == pytest.approx(-(u * oracles.divergence(p)).sum())


@pytest.mark.parametrize("projection", ["oblique", "orthogonal", "clip"])
@pytest.mark.parametrize("gamma", [0, 35])
@pytest.mark.parametrize("shape", [(21, 37), (1, 9), (9, 1)])
def test_kernel_matches_the_transcription(projection, gamma, shape):
    result, arguments = problem(shape, projection=projection, gamma=gamma)
    assert gap(result, oracles.primal_dual(*arguments, getattr(oracles, projection))) < 0.02


def test_strips_join_without_a_seam():
    result, arguments = problem((300, 260))
    assert gap(result, oracles.primal_dual(*arguments)) < 0.02


@pytest.mark.parametrize("gamma", [0, 2])
def test_vectorial_tv_matches_the_transcription(gamma):
    result, arguments = problem((21, 37), regularizer="vectorial", gamma=gamma)
    assert gap(result, oracles.primal_dual(*arguments, ball=oracles.nuclear_ball)) < 0.1


def test_chrominance_tv_matches_the_transcription():
    result, (start, color, mask, gray, keys) = problem((21, 37), regularizer="chrominance")

    def uv(rgb):
        return (rgb[..., [2, 0]] - (rgb @ oracles.LUMA)[..., None]) * (0.492, 0.877)

    expected = oracles.primal_dual(
        uv(start), uv(color), mask, gray, replace(keys, gamma=0), lambda u, _: u
    )
    assert gap(uv(result), expected) < 0.02


def test_nearest_marked_is_exact():
    marked = noise_image(23, 31) > 248
    rows, columns = nearest_marked(marked)
    y, x = np.indices(marked.shape)
    every = np.hypot(y[..., None] - y[marked], x[..., None] - x[marked])
    assert marked[rows, columns].all()
    assert gap(np.hypot(rows - y, columns - x), every.min(axis=2)) < 1e-9


def test_the_cat_of_table_2():
    cat = sample("chelsea")
    oblique, orthogonal = (
        psnr(
            huecli.colorize_scribbles(gray_of(cat), grid_hints(cat), preset="paper", projection=p),
            cat,
        )
        for p in ("oblique", "orthogonal")
    )
    assert oblique == pytest.approx(37.7, abs=0.15)
    assert orthogonal == pytest.approx(30.4, abs=0.3)


def test_regularizing_removes_noise(photo):
    noisy = with_color_noise(photo, 20)
    assert psnr(huecli.regularize(noisy, method="tv"), photo) > psnr(noisy, photo) + 4


def test_progress_is_reported_and_the_cap_is_announced(photo):
    calls = []
    with pytest.warns(RuntimeWarning, match="cap of 3 iterations"):
        huecli.regularize(
            photo, method="tv", iterations=3, progress=lambda *call: calls.append(call)
        )
    assert calls == [("solving", done, 3) for done in (1, 2, 3)]
