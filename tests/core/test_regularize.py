import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

import huecli
from tests.oracles import LUMA
from tests.support import as_jpeg, gap, gray_of, psnr, rounded, sample, with_color_noise

CAT = sample("chelsea")


@pytest.mark.parametrize(("deviation", "gain"), [(4, 5), (10, 10), (20, 13), (40, 15)])
def test_one_default_serves_any_noise(deviation, gain):
    noisy = with_color_noise(CAT, deviation)
    assert psnr(huecli.regularize(noisy), CAT) > psnr(noisy, CAT) + gain


def test_blotchy_noise_is_found():
    noise = gaussian_filter(np.random.default_rng(0).normal(0, 45, CAT.shape), (1.5, 1.5, 0))
    noisy = rounded(CAT + noise - (noise @ LUMA)[..., None])
    assert psnr(huecli.regularize(noisy), CAT) > psnr(noisy, CAT) + 4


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
    image, mask = stained
    black_on_nothing = np.dstack([0 * mask, 255 - 255 * mask])
    forms = mask * 255, mask * np.uint16(65535), mask.astype(np.uint16), mask > 0, mask * 1.0
    for form in *forms, np.dstack([mask * 255] * 3), black_on_nothing:
        assert (huecli.regularize(image, mask=form) == huecli.regularize(image, mask=mask)).all()


def test_a_black_mask_is_refused():
    with pytest.raises(ValueError, match="mask: it is all black"):
        huecli.regularize(CAT, mask=np.zeros(CAT.shape[:2], np.uint8))
