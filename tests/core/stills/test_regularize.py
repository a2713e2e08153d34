import numpy as np
import pytest
from PIL import Image, ImageDraw
from scipy.ndimage import gaussian_filter

import huecli
from huecli.core.stills.regularize import auto
from tests.oracles import LUMA
from tests.support import (
    as_jpeg,
    gap,
    gray_of,
    psnr,
    rounded,
    sample,
    save,
    scaled,
    with_color_noise,
)

CAT = sample("chelsea")


@pytest.mark.parametrize(("deviation", "gain"), [(4, 5), (10, 10), (20, 13), (40, 15)])
def test_one_default_serves_any_noise(deviation, gain):
    noisy = with_color_noise(CAT, deviation)
    assert psnr(huecli.regularize(noisy), CAT) > psnr(noisy, CAT) + gain


def with_blurred_noise(rgb, sigmas, deviation):
    noise = gaussian_filter(np.random.default_rng(0).normal(size=rgb.shape), (*sigmas, 0))
    noise *= deviation / noise.std()
    return rounded(rgb + noise - (noise @ LUMA)[..., None])


@pytest.mark.parametrize(
    ("sigmas", "deviation", "gain"),
    [
        pytest.param((1.5, 1.5), 8.5, 4, id="coarse grain"),
        pytest.param((2.5, 2.5), 4, 2, id="camera mottle"),
        pytest.param((8, 8), 10, 2, id="large blotches"),
        pytest.param((0.7, 12), 8, 5, id="tape streaks"),
        pytest.param((12, 0.7), 8, 5, id="upright streaks"),
    ],
)
def test_coarse_noise_is_found(sigmas, deviation, gain):
    noisy = with_blurred_noise(CAT, sigmas, deviation)
    assert psnr(huecli.regularize(noisy), CAT) > psnr(noisy, CAT) + gain


def test_mottle_is_found_beside_a_burnt_out_sky():
    noisy = with_blurred_noise(CAT, (2.5, 2.5), 6)
    noisy[:120] = 255
    assert psnr(huecli.regularize(noisy)[120:], CAT[120:]) > psnr(noisy[120:], CAT[120:]) + 2


def shapes():
    random, image = np.random.default_rng(0), Image.new("RGB", (1200, 900), "white")
    draw = ImageDraw.Draw(image)
    for shape in [draw.ellipse, draw.rectangle] * 200:
        (x, y), side = random.integers(-50, 1150, 2), random.integers(20, 200)
        shape((x, y, x + side, y + side), tuple(random.integers(256, size=3).tolist()))
    return np.array(image)


def tiles(low, high):
    colors = np.random.default_rng(0).integers(low, high, (30, 40, 3), np.uint8)
    return colors.repeat(8, axis=0).repeat(8, axis=1)


GRAPHICS = {
    "crisp": lambda: scaled(shapes(), 400, 300, Image.Resampling.NEAREST),
    "antialiased": lambda: scaled(shapes(), 400, 300, Image.Resampling.BOX),
    "ringing": lambda: scaled(shapes(), 400, 300, Image.Resampling.LANCZOS),
    "tiles on JPEG's grid": lambda: tiles(0, 256),
    "pale tiles": lambda: tiles(200, 240),
    "gradient": lambda: rounded(np.dstack([*np.indices((256, 256)), np.full((256, 256), 90)])),
}


@pytest.mark.parametrize("name", GRAPHICS)
def test_a_graphic_is_untouched(name):
    graphic = GRAPHICS[name]()
    assert (huecli.regularize(graphic) == graphic).all()


@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (300, 2), (17, 17), (40, 70)])
@pytest.mark.parametrize("noise", ["auto", 20])
def test_a_tiny_image_keeps_its_luminance(shape, noise):
    noisy = with_color_noise(CAT, 20)[: shape[0], : shape[1]]
    assert gap(huecli.regularize(noisy, noise=noise) @ LUMA, noisy @ LUMA) <= 0.501


@pytest.mark.parametrize(
    ("deviation", "words", "noted"),
    [(0, (), True), (10, (), False), (0, ("--set", "noise=0"), False)],
)
def test_a_note_tells_when_nothing_was_found(cli, deviation, words, noted):
    save("in.png", with_color_noise(CAT, deviation))
    result = cli("regularize", "in.png", "-o", "out.png", *words)
    assert ("--set noise" in result.err) == noted


@pytest.mark.parametrize("large", [(2e6, 4e6), (0, 0)], ids=["whole", "reduced"])
def test_a_given_noise_is_the_deviation_of_fine_noise(large, monkeypatch):
    monkeypatch.setattr(auto, "LARGE", large)
    noisy = with_color_noise(CAT, 20)
    low, right, high = (psnr(huecli.regularize(noisy, noise=n), CAT) for n in (5, 20, 200))
    assert right > max(low, high, 37)


def test_jpeg_blotches_are_reduced_even_after_cropping():
    damaged, truth = as_jpeg(CAT, 20)[3:, 5:], CAT[3:, 5:]
    assert psnr(huecli.regularize(damaged), truth) > psnr(damaged, truth) + 0.2


@pytest.mark.parametrize("name", ["chelsea", "coffee", "astronaut"])
def test_a_clean_photograph_is_left_alone(name):
    assert psnr(huecli.regularize(sample(name)), sample(name)) > 45


def test_a_large_image_is_cleaned_as_well():
    truth = np.tile(CAT, (6, 6, 1))
    assert psnr(huecli.regularize(with_color_noise(truth, 20)), truth) > 37


def test_noise_zero_changes_nothing():
    noisy = with_color_noise(CAT, 20)
    assert (huecli.regularize(noisy, noise=0) == noisy).all()


@pytest.fixture
def stained():
    image, mask = CAT.copy(), np.ones(CAT.shape[:2], np.uint8)
    image[30:70, 200:260], mask[30:70, 200:260] = (0, 255, 0), 0
    return image, mask


@pytest.mark.parametrize("method", ["auto", "tv"])
def test_a_masks_hole_is_filled(method, stained):
    result = huecli.regularize(stained[0], gray_of(CAT), stained[1], method=method, lambda_=1)
    assert psnr(result[30:70, 200:260], CAT[30:70, 200:260]) > 30
    assert gap(result[100:], CAT[100:]) <= 3


def test_every_form_of_mask_means_the_same(stained):
    image, mask = (each[20:80, 190:270] for each in stained)
    expected = huecli.regularize(image, mask=mask)
    black_on_nothing = np.dstack([0 * mask, 255 - 255 * mask])
    forms = mask * 255, mask * np.uint16(65535), mask.astype(np.uint16), mask > 0, mask * 1.0
    for form in *forms, np.dstack([mask * 255] * 3), black_on_nothing:
        assert (huecli.regularize(image, mask=form) == expected).all()


def test_a_black_mask_is_refused():
    with pytest.raises(ValueError, match="mask: it is all black"):
        huecli.regularize(CAT, mask=np.zeros(CAT.shape[:2], np.uint8))


def test_holes_in_a_photograph_are_filled_close_to_the_truth():
    photo, mask = sample("astronaut"), np.full((512, 512), 255, np.uint8)
    mask[90:130, 190:250] = mask[330:360, 40:300] = 0
    holed = np.where(mask[..., None], photo, gray_of(photo)[..., None])
    assert psnr(huecli.regularize(holed, mask=mask, noise=0)[mask == 0], photo[mask == 0]) > 30
