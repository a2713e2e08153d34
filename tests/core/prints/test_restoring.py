"""`--old-color restore`, `--levels` and `--invert` on stills."""

import numpy as np
import pytest

import huecli
from huecli.core.prints import restoring
from tests.oracles import LUMA
from tests.prints import CUP, PORTRAIT, color_error, faded, in_oval, mounted, slide_without
from tests.support import chroma_of, gap, gray_of, hue_of, layer_of, load, psnr, rounded, save

FADED = faded(PORTRAIT)
SUIT = np.s_[165:175, 50:65]


@pytest.fixture(scope="module")
def restored():
    return huecli.colorize(FADED, old_color="restore")


@pytest.mark.backbone
def test_the_cast_goes_and_the_pictures_own_colors_come_back(restored):
    assert color_error(restored, PORTRAIT) < 0.6 * color_error(FADED, PORTRAIT)
    assert gap(restored @ LUMA, FADED @ LUMA) <= 0.501
    suit = restored[SUIT].mean(axis=(0, 1))  # which no guess makes orange
    assert (5 < hue_of(suit) < 35, chroma_of(suit) > 50) == (True, True)


@pytest.mark.parametrize("channel", range(3), ids=["cyan", "magenta", "yellow"])
def test_the_loss_of_any_dye_is_mended(channel):
    slide = slide_without(PORTRAIT, channel)
    mended = huecli.colorize(slide, old_color="restore")
    assert color_error(mended, PORTRAIT) < 0.65 * color_error(slide, PORTRAIT)


def test_a_fade_that_varies_across_the_print_is_evened_out(monkeypatch):
    exposure = np.linspace(0.3, 1, 256)[:, None]
    old = rounded(PORTRAIT + exposure * (slide_without(PORTRAIT, 1).astype(float) - PORTRAIT))
    errors = []
    for least_chance in 0, 1:  # so that the fade is taken for uneven, and then for even
        monkeypatch.setattr(restoring, "UNEVEN", least_chance)
        errors.append(color_error(huecli.colorize(old, old_color="restore"), PORTRAIT))
    assert errors[0] < 0.95 * errors[1]


def test_it_is_one_map_of_the_colors(restored):
    colors, first, groups = np.unique(
        FADED.reshape(-1, 3), axis=0, return_index=True, return_inverse=True
    )
    assert len(colors) < 0.6 * len(groups)
    assert gap(restored.reshape(-1, 3)[first][groups.ravel()], restored.reshape(-1, 3)) == 0


@pytest.mark.parametrize("photo", [PORTRAIT, CUP], ids=["portrait", "cup"])
def test_a_sound_photograph_is_left_nearly_alone(photo, caplog):
    assert psnr(huecli.colorize(photo, old_color="restore"), photo) > 35
    assert "hardly looks faded, so little changes; --old-color replace" in caplog.text


def test_a_border_has_no_say(restored):
    result = huecli.colorize(mounted(FADED, (246, 244, 225)), old_color="restore")
    assert psnr(result[30:-30, 30:-30], restored) > 38
    assert chroma_of(result[:25]).max() < 3


@pytest.mark.backbone
@pytest.mark.parametrize("mat", [10, 245])
def test_a_picture_in_an_oval_mat_is_not_taken_for_sound(mat):
    result = huecli.colorize(in_oval(FADED, mat), old_color="restore")
    middle = np.s_[45:-45, 45:-45]
    errors = [color_error(each[middle], PORTRAIT[middle]) for each in (result, FADED)]
    assert errors[0] < 0.85 * errors[1]


def test_marks_sources_and_retouching_work_on_top(restored):
    marks = layer_of(FADED.shape, (SUIT, (60, 110, 200)))
    result = huecli.colorize(FADED, marks, old_color="restore", retouch=marks[::-1, ::-1])
    assert 200 < hue_of(result[SUIT].mean(axis=(0, 1))) < 240
    assert (result[:60] == restored[:60]).all()
    assert 200 < hue_of(result[::-1, ::-1][SUIT].mean(axis=(0, 1))) < 240
    green = huecli.specify(PORTRAIT[..., [1, 0, 2]], gray_of(PORTRAIT))
    assert color_error(huecli.colorize(FADED, source=green, old_color="restore"), green) < 10


def test_a_gray_picture_has_nothing_to_restore(caplog):
    assert chroma_of(huecli.colorize(gray_of(CUP), old_color="restore")).max() < 0.01
    assert "little color to restore; --old-color replace" in caplog.text


def test_restored_levels_are_one_rising_curve_that_comes_closer_than_a_stretch():
    truth = huecli.specify(PORTRAIT, levels=True)
    slide = slide_without(truth, 1)
    tones = huecli.colorize(slide, old_color="restore", levels=True, depth=16) @ LUMA / 257
    in_order = tones.ravel()[np.argsort((slide @ LUMA).ravel())]
    assert np.diff(in_order).min() > -0.02
    stretched = huecli.specify(slide, levels=True) @ LUMA
    assert psnr(tones, truth @ LUMA) > psnr(stretched, truth @ LUMA) + 1


@pytest.mark.parametrize("old_color", ["replace", "keep"])
def test_levels_are_one_stretch_that_a_border_has_no_say_in(old_color, caplog):
    old = mounted(FADED, 250)
    wanted = huecli.specify(old, levels=True, depth=16) @ LUMA / 257
    low, high = np.quantile(wanted[30:-30, 30:-30], [0.01, 0.99])
    assert (low < 15, high > 235) == (True, True)
    unclipped = (wanted > 1) & (wanted < 254)
    assert np.corrcoef(wanted[unclipped], (old @ LUMA)[unclipped])[0, 1] > 0.99999
    assert gap(huecli.colorize(old, old_color=old_color, levels=True) @ LUMA, wanted) <= 0.51
    assert "--levels" not in caplog.text


def test_faded_tones_get_a_note_and_full_ones_stay(caplog):
    huecli.colorize(FADED, old_color="restore")
    assert "--levels brings back" in caplog.text
    assert gap(huecli.specify(PORTRAIT, levels=True), PORTRAIT) <= 3


def test_a_negative_becomes_its_positive(cli, caplog):
    gray = gray_of(PORTRAIT)
    save("negative.png", 255 - gray)
    save("flat.png", rounded(200 - gray / 2))
    assert cli("specify negative.png --invert -o a.png") == (0, "", "")
    assert gap(load("a.png"), gray[..., None]) == 0
    assert cli("specify flat.png --invert --levels -o b.png").status == 0
    assert gap(load("b.png"), gray[..., None]) < 12
    assert gap(huecli.specify(PORTRAIT, 255 - gray, invert=True) @ LUMA, gray) <= 0.501
    assert not caplog.text
    huecli.specify(PORTRAIT, invert=True)
    assert "only its luminance is inverted" in caplog.text
