"""Shots made by moving sample photographs, whose true colors are therefore known."""

import weakref
from itertools import pairwise

import cv2
import numpy as np
import pytest

from huecli.core.color.space import luminance, magnitude, to_chroma
from huecli.core.film.carrying import segments
from huecli.core.film.carrying.likeness import key_cells, likeness_to
from huecli.core.film.carrying.shot import color_shot
from huecli.core.imaging.arrays import rgb_planes
from huecli.core.imaging.resample import working_shape
from huecli.runtime import threads
from huecli.settings import FILM
from tests.clips import reader
from tests.support import OUTSIDE_DATA, sample, scaled, settings_of

SCENE = scaled(sample("coffee"), 180, 120)


def pan(count, speed=2):
    return [SCENE[12:108, n * speed :][:, :128] for n in range(count)]


def gray(pixels):
    return luminance(rgb_planes(pixels))


def chroma(pixels):
    return to_chroma(rgb_planes(pixels))


def key_of(plane, colors):
    return np.stack([plane, *colors], dtype=np.float32)


def key(pixels):
    return key_of(gray(pixels), chroma(pixels))


def color(grays, keys, backbone=False, depth=8, **settings):
    store, way = {}, settings_of(FILM, backbone, **{"interval": 4} | settings)
    frames = reader([np.float32(each) / 255 for each in grays])
    result = list(color_shot(frames, range(len(grays)), keys, store, way, depth))
    assert not store
    assert len(result) == len(grays)
    return result


def error(result, truth):
    """Return the error of the chroma, as a share of the error of leaving it gray."""
    return magnitude(chroma(result) - chroma(truth)).mean() / magnitude(chroma(truth)).mean()


@pytest.mark.parametrize(
    ("at", "backbone"), [(0, False), pytest.param(6, True, marks=pytest.mark.backbone), (13, False)]
)
def test_color_follows_a_pan_both_ways(at, backbone):
    truth = pan(14)
    result = color([*map(gray, truth)], {at: key(truth[at])}, backbone=backbone)
    assert max(map(error, result, truth)) < 0.1
    assert np.array_equal(result[at], truth[at])


@pytest.mark.parametrize(("depth", "slack"), [(8, 0.501), (16, 0.003)])
@pytest.mark.parametrize("projection", ["oblique", "orthogonal"])
def test_luminance_is_exact_however_saturated(depth, slack, projection):
    truth = pan(4)
    grays = [*map(gray, truth)]
    result = color(grays, {0: key(truth[0])}, depth=depth, projection=projection, saturation=3)
    assert result[0].dtype == f"uint{depth}"
    assert max(abs(gray(r) - g).max() for r, g in zip(result, grays, strict=True)) < slack


def test_saturation_scales_chroma():
    [result] = color([gray(SCENE)], {0: key(SCENE)}, saturation=0.5)
    assert abs(chroma(result) - chroma(SCENE) / 2).max() < 1


def test_a_shot_without_keys_stays_gray():
    for result in color([*map(gray, pan(3))], {}):
        assert not chroma(result).any()


def test_a_shot_without_keys_borrows():
    truth = pan(9)
    assert max(map(error, color([*map(gray, truth[4:])], {-1: key(truth[0])}), truth[4:])) < 0.1


def test_two_keys_blend_evenly():
    plane = gray(pan(1)[0]) / 2 + 64
    tints = {
        at: key_of(plane, np.full((2, *plane.shape), tint)) for at, tint in ((0, -10), (20, 10))
    }
    means = [chroma(result).mean() for result in color([plane] * 21, tints)]
    assert np.allclose(means, np.linspace(-10, 10, 21), atol=0.5)


def test_a_still_scene_keeps_color_that_the_luminance_does_not_show():
    plane = gray(pan(1)[0]) / 2 + 64
    stripes = np.zeros((2, *plane.shape), np.float32)
    stripes[0, :, np.arange(128) % 8 < 4] = 30
    last = color([plane] * 61, {0: key_of(plane, stripes)})[-1]
    assert magnitude(chroma(last) - stripes).mean() < 1.5


def test_color_keeps_its_strength_where_like_things_differ_in_hue():
    plane, cells = np.full((8, 8), 200, np.float32), np.zeros((2, 2, 3), np.float32)
    hues = np.zeros((2, 8, 8), np.float32)
    hues[0, :4] = hues[1, 4:] = 30
    result = likeness_to(key_cells(cells, plane, hues), cells, plane).tint
    assert result.min() > 15
    assert 27 < magnitude(result).min() < 30  # the plain mean falls to 21


def zoomed(pixels, factor, degrees):
    height, width = pixels.shape[:2]
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), degrees, factor)
    return cv2.warpAffine(pixels, matrix, (width, height), borderMode=cv2.BORDER_REFLECT)


def strength(result, truth):
    return magnitude(chroma(result)).mean() / magnitude(chroma(truth)).mean()


@pytest.mark.backbone
def test_what_grows_and_turns_keeps_its_color():
    scene = scaled(sample("astronaut_small"), 256, 256)
    truth = [zoomed(scene, 1.05**n, 1.5 * n) for n in range(21)]
    last = color([*map(gray, truth)], {0: key(truth[0])}, backbone=True)[-1]
    assert error(last, truth[-1]) < 0.2
    assert strength(last, truth[-1]) > 0.9


@pytest.mark.backbone
def test_a_long_real_shot_keeps_its_color():
    """A shot runs there and back under a lens that zooms in."""
    if not (path := OUTSIDE_DATA / "film" / "bikes.mp4").exists():
        pytest.skip("the evaluation data is absent")
    video = cv2.VideoCapture(str(path))
    shot = [video.read()[1][..., ::-1] for _ in range(187)][137:]
    truth = [zoomed(frame, 1 + n / 125, n / 16) for n, frame in enumerate(shot + shot[-2::-1])]
    result = color([*map(gray, truth)], {0: key(truth[0])}, backbone=True, interval=8)
    assert max(map(error, result[::7], truth[::7])) < 0.45
    assert min(map(strength, result[::7], truth[::7])) > 0.85


def test_color_holds_on_to_the_background_of_a_fast_real_pan():
    if not (folder := OUTSIDE_DATA / "clips" / "scooter-black").exists():
        pytest.skip("the evaluation data is absent")
    truth = [cv2.imread(str(path))[..., ::-1] for path in sorted(folder.iterdir())[-7:]]
    result = color([*map(gray, truth)], {6: key(truth[6])}, interval=6)
    assert np.mean([*map(error, result, truth)]) < 0.48


def test_the_flow_keeps_up_with_a_pan_that_gathers_speed():
    scene, lefts = gray(sample("chelsea"))[60:204], np.cumsum(8 * np.arange(7))
    views = [scene[:, left : left + 256].copy() for left in lefts]
    segment = segments._segment([segments._Frame(n, v, v) for n, v in enumerate(views)])
    assert np.median(segment.back[-1, 0, :, : 256 - lefts[-1]]) == pytest.approx(lefts[-1], abs=1)


def test_what_moves_into_the_light_gains_chroma():
    plane = gray(pan(1)[0]) / 8 + 40
    plane[:8] = 255
    lit = np.where(np.arange(96)[:, None] < 8, plane, plane * 1.5)
    last = color([plane, lit], {0: key_of(plane, np.full((2, 96, 128), 8.0))})[-1]
    assert chroma(last)[:, 16:].mean() > 9.5


@pytest.mark.backbone
def test_the_backbone_looks_at_every_third_anchor(monkeypatch):
    looks, look = [], segments.things_in
    monkeypatch.setattr(segments, "things_in", lambda *given: looks.append(1) or look(*given))
    truth = pan(25, 1)
    result = color([*map(gray, truth)], {0: key(truth[0])}, backbone=True)
    assert (len(looks), max(map(error, result, truth)) < 0.1) == (2, True)


def test_what_was_hidden_gets_its_color_back():
    truth = pan(25, 1)
    grays = [*map(gray, truth)]
    for plane in grays[5:15]:
        plane[:, 20:100] = gray(scaled(sample("chelsea"), 80, 96))
    assert error(color(grays, {0: key(truth[0])})[-1], truth[-1]) < 0.1


def test_grain_dust_and_flicker_do_not_disturb_it():
    truth, random = pan(1)[0], np.random.default_rng(0)
    grays = [
        gray(truth) * random.normal(1, 0.06) + random.normal(0, 4, (96, 128)) for _ in range(14)
    ]
    for plane in grays[1:]:
        y, x = random.integers(90, size=2)
        plane[y : y + 3, x : x + 3] = 255
    result = color([plane.clip(0, 255) for plane in grays], {0: key(truth)})
    assert max(error(frame, truth) for frame in result) < 0.15


@pytest.mark.parametrize("blank", [0, 16, 250])
def test_color_fades_with_the_picture_and_returns(blank):
    truth = pan(21, 1)
    shares = np.clip(abs(np.arange(21) - 10) / 6 - 0.2, 0, 1)
    grays = [blank + share * (gray(t) - blank) for t, share in zip(truth, shares, strict=True)]
    result = color(grays, {0: key(truth[0])})
    strengths = [magnitude(chroma(frame)).mean() for frame in result]
    assert not any(strengths[9:12])
    assert all(later < earlier for earlier, later in pairwise(strengths[5:10]))
    assert error(result[-1], truth[-1]) < 0.1


def test_a_lamp_that_goes_out_is_no_fade():
    dim = pan(1)[0] // 2
    lit = dim.copy()
    lit[:16, :32] = 255
    assert error(color([gray(lit)] + [gray(dim)] * 4, {0: key(lit)})[-1], dim) < 0.1


@pytest.mark.parametrize("shape", [(1, 1), (2, 300), (301, 3), (17, 23)])
@pytest.mark.parametrize("backbone", [False, pytest.param(True, marks=pytest.mark.backbone)])
def test_frames_of_any_size(shape, backbone):
    plane = np.random.default_rng(0).uniform(90, 160, shape)
    tint = np.full((2, *shape), 12.0)
    result = color([plane] * 3, {0: key_of(plane, tint)}, backbone=backbone)
    assert abs(chroma(result[-1]) - tint).max() < 1


@pytest.mark.parametrize("megapixels", [0.02, 2])
def test_large_frames_with_keys_of_the_working_shape(megapixels):
    truth = scaled(SCENE, 901, 601)
    small = scaled(truth, *working_shape(truth.shape, megapixels)[::-1])
    result = color([gray(truth)] * 3, {0: key(small)}, megapixels=megapixels)
    assert max(error(frame, truth) for frame in result) < 0.06


@pytest.mark.backbone
def test_threads_do_not_change_the_bytes(monkeypatch):
    truth, results = pan(10), []
    for count in 1, 3:
        monkeypatch.setattr(threads, "thread_count", lambda count=count: count)
        keys = {1: key(truth[1]), 8: key(truth[8])}
        results.append(color([*map(gray, truth)], keys, backbone=True, depth=16))
    assert np.array_equal(*results)


@pytest.mark.parametrize(
    ("indices", "most_waiting"), [([0], 12), ([99], 25), (range(0, 100, 5), 2)]
)
def test_few_frames_are_held_and_few_wait_after_the_last_key(monkeypatch, indices, most_waiting):
    """Of the 25 anchors, only those before a key all wait for it. Each stores six arrays."""

    def read(first, last):
        for _ in range(first, last + 1):
            alive.append(weakref.ref(plane := gray(SCENE[:32, :32]) / 255))
            counts.append(sum(each() is not None for each in alive))
            yield plane

    monkeypatch.setattr(threads, "thread_count", lambda: 1)  # a starved thread holds on to frames
    monkeypatch.setattr(threads.twice, "__defaults__", (10 * 32 * 32 * 4,))
    alive, counts, store, keys = [], [], {}, dict.fromkeys(indices, key(SCENE[:32, :32]))
    way = settings_of(FILM, interval=4)
    sizes = [len(store) for _ in color_shot(read, range(100), keys, store, way, 8)]
    assert (len(sizes), max(counts) < 20) == (100, True)
    assert 0 < max(sizes) <= 6 * most_waiting
