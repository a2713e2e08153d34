import numpy as np
import pytest

import huecli
from huecli.core.prints.negative import Negative
from tests.prints import CUP, PORTRAIT, negative_of, pale
from tests.support import OUTSIDE_DATA, chroma_of, gap, gray_of, load, needs_outside_data, psnr

LAMPS = {"white": (0.2, 0.2, 0.2), "yellow": (0.3, 0.45, 1.3), "tungsten": (0.2, 0.55, 0.9)}


def in_holder(rgb, **film):
    """Return a negative with its unexposed rim, sprocket holes, bare light and a black holder."""
    scan = negative_of(np.pad(rgb, [(40, 40), (10, 10), (0, 0)]), **film)
    for left in range(20, scan.shape[1] - 20, 32):
        scan[10:28, left : left + 14] = scan[-28:-10, left : left + 14] = 250
    scan = np.pad(scan, [(12, 12), (0, 0), (0, 0)], constant_values=250)
    inner = np.s_[72 : 72 + len(rgb), 30 : 30 + rgb.shape[1]]
    return np.pad(scan, [(20, 20), (20, 20), (0, 0)], constant_values=6), inner


@pytest.mark.parametrize("function", [huecli.specify, huecli.colorize])
def test_a_color_negative_becomes_its_photograph(function):
    assert psnr(function(negative_of(PORTRAIT), negative=True), PORTRAIT) > 27


def test_the_holder_the_holes_and_the_light_have_no_say():
    scan, inner = in_holder(PORTRAIT)
    alone = huecli.specify(negative_of(PORTRAIT), negative=True)
    assert psnr(huecli.specify(scan, negative=True)[inner], alone) > 30


@pytest.mark.parametrize("lamp", LAMPS)
def test_a_gray_negative_under_any_lamp_becomes_gray_with_a_full_range(lamp):
    gray = pale(PORTRAIT, 0)
    scan, inner = in_holder(gray, base=LAMPS[lamp], contrast=0.6)
    positive = huecli.specify(scan, negative=True)
    assert not np.ptp(positive, axis=2).any()
    assert psnr(positive[inner], gray) > 26


def test_a_gray_negative_is_colored_like_its_positive():
    scan = gray_of(negative_of(pale(CUP, 0), 0.2, 0.6))
    positive = huecli.specify(scan, negative=True, depth=16)[..., 0]
    colored = huecli.colorize(scan, negative=True)
    assert gap(colored, huecli.colorize(positive)) <= 1
    assert chroma_of(colored).mean() > 3


def test_a_neutral_spot_of_a_negative_becomes_gray():
    photo = CUP.copy()
    photo[20:40, 20:40] = 150, 130, 100
    positive = huecli.specify(negative_of(photo), negative=True, neutral=(30, 30))
    assert np.ptp(positive[30, 30]) <= 1


def test_the_grain_of_a_blank_frame_is_not_blown_up():
    grain = np.random.default_rng(0).normal(0, 1, (120, 160, 3))
    assert huecli.specify(np.uint8(grain + np.array([210, 140, 95])), negative=True).max() < 90


@pytest.mark.parametrize("shape", [(1, 1), (2, 700, 3), (40, 40, 4), (40, 40, 2)])
@pytest.mark.parametrize("level", [0, 255, None])
def test_any_picture_has_a_positive_that_keeps_its_alpha(shape, level):
    scan = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)
    scan = scan if level is None else np.full_like(scan, level)
    positive = huecli.specify(scan, negative=True)
    assert positive.shape[:2] == shape[:2]
    if shape[2:] in ((2,), (4,)):
        assert np.array_equal(positive[..., 3], scan[..., -1])


def test_all_frames_of_a_shot_are_turned_alike():
    frames = [negative_of(PORTRAIT[:128, left : left + 160]) for left in range(0, 48, 6)]
    positives = list(huecli.colorize_film(frames, negative=True, cuts=[0]))
    assert gap(positives[0][:, 42:], positives[-1][:, :-42]) <= 1
    assert psnr(positives[0], PORTRAIT[:128, :160]) > 20


def test_a_gray_negative_film_takes_the_colors_of_a_positive_key():
    frames = [negative_of(pale(CUP[:, left : left + 240], 0), 0.2, 0.6) for left in range(0, 16, 4)]
    last = list(huecli.colorize_film(frames, [CUP[:, :240]], negative=True))[-1]
    assert psnr(last, CUP[:, 12:252]) > 24


@needs_outside_data
def test_real_negatives_are_told_apart():
    assert Negative.of([load(OUTSIDE_DATA / "negatives/gray.jpg")]).is_gray
    assert not Negative.of([load(OUTSIDE_DATA / "negatives/color.jpg")]).is_gray
