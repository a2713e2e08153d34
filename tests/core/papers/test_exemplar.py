import numpy as np
import pytest

import huecli
from huecli.core.papers.candidates import draw_samples, find_candidates
from huecli.core.papers.patchmatch import search
from huecli.core.papers.selection import select
from huecli.files.presets import resolve
from huecli.settings import EXEMPLAR
from tests import oracles
from tests.support import gap, gray_of, noise_image, sample


def test_each_candidate_is_the_nearest_sample():
    cat = sample("chelsea_gray").astype(np.float32)
    gray = cat[100:120, 150:183]
    patches = np.stack([cat[y : y + 11, 2 * y : 2 * y + 11] for y in range(0, 210, 7)])
    chosen = find_candidates(gray, patches)
    assert len(chosen) == 8
    for numbers, criterion in zip(chosen, oracles.CRITERIA, strict=True):
        distances = np.stack(list(oracles.candidate_distances(gray, patches, *criterion)))
        found = np.take_along_axis(distances, numbers[..., None], 2)[..., 0]
        assert gap(found, distances.min(axis=2)) < 0.05


def test_samples_are_remapped_to_the_targets_luminance():
    gray = sample("chelsea_gray").astype(np.float32)
    patches, colors = draw_samples(gray, [sample("coffee") // 3], 3000, 0)
    assert colors.shape == (3, 3000)
    assert (patches.mean(), patches.std()) == pytest.approx((gray.mean(), gray.std()), rel=0.1)


@pytest.mark.parametrize(
    "keys", [{}, {"nonconvex": 0.3}, {"lambda": 1e-5, "gamma": 3}, {"lambda": 1}]
)
def test_selection_matches_the_transcription(keys):
    settings = resolve(EXEMPLAR, "paper", {"iterations": 10, "tolerance": 0} | keys)
    gray, colors = noise_image(13, 21) * 1.0, noise_image(3, 256, seed=1).astype(np.float32)
    chosen = noise_image(8, 13, 21, seed=2).astype(np.int32)
    result = select(gray, colors, chosen, settings).colors(slice(None)).transpose(1, 2, 0)
    assert (
        gap(result, oracles.select(colors.T[chosen.transpose(1, 2, 0)] * 1.0, gray, settings))
        < 0.05
    )


def test_patchmatch_propagates_a_shift_that_random_search_alone_would_miss():
    source = noise_image(80, 90, 16).astype(np.int16)
    places, costs = search(
        source[10:70, 20:80], source, np.ones((80, 90), bool), passes=16, seed=0, radius=32
    )
    assert (places == np.arange(80 * 90).reshape(80, 90)[10:70, 20:80]).all()
    assert not costs.any()


def test_patchmatch_comes_near_the_exhaustive_search():
    source, target = (
        sample("chelsea_gray")[at : at + 40, at : at + 40, None].astype(np.int16) for at in (60, 70)
    )
    usable = np.ones((40, 40), bool)
    usable[:, :5] = False
    places, costs = search(target, source, usable, passes=8, seed=0, radius=40)
    every = (target.astype(int) - source[usable].ravel()) ** 2
    assert usable.ravel()[places].all()
    assert (costs == (target[..., 0].astype(int) - source.ravel()[places]) ** 2).all()
    assert (np.sqrt(costs) - np.sqrt(every.min(axis=2))).mean() < 0.3


@pytest.mark.filterwarnings("ignore:stopped at the cap")
@pytest.mark.parametrize("method", ["patchmatch", "candidates"])
def test_texture_decides_the_color(method):
    def scene(seed):
        gray = np.full((60, 80), 120)
        gray[:, 40:] += noise_image(60, 40, seed=seed) // 3 - np.int16(42)
        return gray[..., None]

    tint = np.where(np.arange(80)[:, None] < 40, (-30, 4, 60), (60, -22, -40))
    gray = gray_of(np.repeat(scene(1), 3, axis=2))[:, ::-1]
    result = huecli.colorize_exemplar(gray, (scene(0) + tint).astype(np.uint8), method=method)
    warmth = result[..., 0].astype(int) - result[..., 2]
    assert warmth[:, :30].mean() > 70
    assert warmth[:, 50:].mean() < -70
