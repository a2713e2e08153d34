import numpy as np
import pytest

import huecli
from huecli.core.color.hue_map import hue_angles, hue_picture
from huecli.core.color.space import hsi_hue, log_hue
from tests.oracles import LUMA
from tests.support import (
    chroma_of,
    gap,
    gray_of,
    hue_of,
    load,
    noise_image,
    psnr,
    sample,
    save,
    scaled,
)

CUP = sample("coffee")


def test_its_own_luminance_changes_nothing():
    image = noise_image(40, 40, 3, kind=np.uint16)
    assert (huecli.specify(image, image, depth=16) == image).all()


@pytest.mark.parametrize("name", ["chelsea", "coffee", "astronaut"])
def test_enlarging_beats_bicubic(name):
    truth = sample(name)
    height, width = truth.shape[:2]
    small = scaled(truth, width // 4, height // 4)
    guided, plain = (
        huecli.specify(c, gray_of(truth)) for c in (small, scaled(small, width, height))
    )
    assert psnr(guided, truth) > psnr(plain, truth) + 0.3


def test_enlarged_color_follows_a_luminance_edge():
    truth = np.where(np.arange(64)[:, None] < 30, (150, 40, 30), (130, 190, 240)) + np.zeros(
        (64, 1, 1)
    )
    truth = truth.astype(np.uint8)
    assert gap(huecli.specify(scaled(truth, 16, 16), gray_of(truth)), truth) < 8


@pytest.mark.parametrize("size", [(400, 400), (598, 400 - 8)])
def test_another_aspect_ratio_names_both_sizes(size):
    with pytest.raises(ValueError, match=rf"{size[0]}x{size[1]}.*600x400"):
        huecli.specify(CUP, scaled(gray_of(CUP), *size))


def test_saturation_scales_chroma_only():
    half = huecli.specify(CUP, CUP, saturation=0.5, depth=16) / 257
    assert gap(chroma_of(half), chroma_of(CUP) / 2) < 0.01
    assert gap(half @ LUMA, CUP @ LUMA) < 0.01


@pytest.mark.parametrize("gain", ["additive", "multiplicative"])
def test_brightening_a_pale_blue_keeps_it_blue(gain):
    blue = np.uint8([[[90, 120, 190]]])
    result = huecli.specify(blue, 1.9 * (blue @ LUMA).item(), gain=gain, depth=16)
    assert hue_of(result) == pytest.approx(hue_of(blue), abs=0.05)


def test_multiplicative_gain_scales_the_color():
    color = np.uint8([[[100, 60, 20]]])
    assert (huecli.specify(color, color // 2, gain="multiplicative") == color // 2).all()


@pytest.mark.parametrize(
    ("weights", "numbers"),
    [("rec709", (0.2126, 0.7152, 0.0722)), ("mean", (1 / 3,) * 3), ((1, 2, 1), (0.25, 0.5, 0.25))],
)
@pytest.mark.parametrize("projection", ["oblique", "orthogonal"])
def test_other_weights(weights, numbers, projection):
    assert (
        gap(huecli.specify(CUP, 90, weights=weights, projection=projection) @ numbers, 90) <= 0.501
    )


def test_equalizing_is_exact():
    counts = np.bincount(huecli.specify(sample("astronaut_gray"), equalize=True)[..., 0].ravel())
    assert (counts == 512 * 512 // 256).all()


def test_histogram_matching_is_exact():
    gray, model = sample("chelsea_gray"), sample("astronaut_gray")[:300, :451]
    result = huecli.specify(gray, match_histogram=model)[..., 0]
    assert (np.sort(result, axis=None) == np.sort(model, axis=None)).all()


def test_flat_areas_do_not_turn_to_noise():
    bands = np.repeat(np.arange(100, 108, dtype=np.uint8), 32) + np.zeros((128, 1), np.uint8)
    result = huecli.specify(bands, equalize=True)[..., 0].astype(int)
    assert np.abs(np.diff(result, axis=0)).mean() < 0.5


def test_a_curve_above_1_brightens():
    assert gap(huecli.specify(CUP, curve=2) @ LUMA, 255 * np.sqrt(CUP @ LUMA / 255)) <= 0.501


def test_hsi_hue_is_the_papers():
    colors = np.random.default_rng(0).uniform(0, 255, (200, 3))
    assert gap(hsi_hue(colors.T), hue_of(colors)) < 1e-4


@pytest.mark.parametrize(("brightness", "gamma"), [(0.3, 1), (1, 2.2), (1.7, 0.45)])
def test_log_hue_ignores_brightness_and_gamma_even_with_zeros(brightness, gamma):
    colors = (noise_image(3, 500) // 32 * 32).astype(float)
    before, after = log_hue(colors), log_hue(brightness * colors**gamma)
    assert (np.isnan(before) == (np.ptp(colors, axis=0) == 0)).all()
    assert np.nanmax(np.abs((before - after + 180) % 360 - 180)) < 1e-6


@pytest.mark.parametrize(("model", "angles"), [("hsi", [0, 120, 240]), ("log", [45, 315, 180])])
def test_hue_maps(model, angles):
    image = np.uint8([[[90, 20, 20], [0, 9, 0], [100, 100, 200], [7, 7, 7]]])
    assert hue_angles(image, model)[0] == pytest.approx([*angles, np.nan], abs=1e-3, nan_ok=True)
    assert hue_picture(image, model)[0].tolist() == [
        [255, 0, 0],
        [0, 255, 0],
        [0, 0, 255],
        [128] * 3,
    ]


def test_stretch_takes_a_square_of_colors(cli, photo):
    save("square.png", scaled(photo, 72, 72))
    line = "specify square.png --luminance gray.png -o out.png"
    assert "--stretch" in cli(line).err
    assert cli(line, "--stretch").status == 0
    assert psnr(load("out.png"), photo) > 38
    assert (
        huecli.specify(load("square.png"), gray_of(photo), stretch=True) == load("out.png")
    ).all()
