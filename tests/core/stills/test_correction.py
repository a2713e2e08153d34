import numpy as np
import pytest

import huecli
from huecli.core.color.render import Colored
from huecli.core.color.space import luminance_of
from huecli.core.regions.selector import Selector
from huecli.core.stills.correction import correcting, recoloring
from huecli.hub.models import Model
from huecli.runtime.progress import silent
from tests.support import (
    gray_of,
    grid_hints,
    layer_of,
    noise_image,
    psnr,
    rounded,
    sample,
    scaled,
    scene_of,
)

BLUE, GREEN, WHITE = (60, 100, 220), (60, 180, 80), (255, 255, 255)
COFFEE = sample("coffee")
SMALL = scaled(COFFEE, 150, 100)
features = pytest.mark.parametrize(
    "backbone", [pytest.param(True, marks=pytest.mark.backbone), False]
)


def pixels(colored):
    return np.moveaxis(colored.colors(slice(0, len(colored.gray))), 0, -1)


def uncolored(gray):
    return Colored.of_chroma(np.zeros((2, *gray.shape), np.float32), np.float32(gray))


def override(colored, layer, backbone):
    return correcting(colored, Selector(scene_of(colored.gray, backbone, "additive"))).marked(
        layer, silent
    )


def recolor(image, layer, backbone):
    return recoloring(image, scene_of(luminance_of(image), backbone, "additive")).marked(
        layer, silent
    )


def corrected(gray, layer, backbone):
    """Tell which pixels of an uncolored picture a correction makes blue."""
    result = pixels(override(uncolored(gray), layer, backbone))
    return result[..., 2] - result[..., 0] > 60


def recolored(image, layer, backbone):
    """Tell which pixels of a picture recoloring changes visibly."""
    result = pixels(recolor(image, layer, backbone))
    return np.abs(result - image).max(axis=2) > 30


@features
def test_a_correction_on_bricks_stays_off_the_saucer_of_the_same_tone(backbone):
    gray, wall = gray_of(COFFEE), np.s_[250:370, 20:140]
    y, x = np.indices((120, 120))
    mortar = (y % 20 > 16) | ((x + y // 20 * 20) % 40 > 36)
    gray[wall] = rounded(np.random.default_rng(0).normal(np.where(mortar, 150, 95), 5))
    marks = layer_of(gray.shape)
    marks[wall][(abs(y - x) < 3) & (abs(y - 60) < 45)] = *BLUE, 255
    changed = corrected(gray, marks, backbone)
    assert changed[wall].mean() > (0.85 if backbone else 0.7)
    changed[240:380, 10:150] = False
    assert changed.sum() < (500 if backbone else 3500)


@features
@pytest.mark.parametrize("column", [30, 200])
@pytest.mark.parametrize("tint", [None, (1.2, 1, 0.7)])
def test_texture_alone_ends_an_object(backbone, column, tint):
    y, x = np.indices((160, 280))
    gray = np.random.default_rng(0).normal(120 + 12 * np.sin(y) * (x < 140), 1)
    marks = layer_of(gray.shape, (np.s_[78:83, column : column + 50], BLUE))
    if tint is None:
        changed = corrected(gray, marks, backbone)
    else:
        changed = recolored(rounded(gray[..., None] * tint), marks, backbone)
    own, other = changed[:, :125], changed[:, 155:]
    if column > 140:
        own, other = other, own
    assert own.mean() > (0.85 if backbone else 0.4)
    assert other.mean() < (0.02 if backbone and tint is None else own.mean() / 2.5)


@features
def test_a_dot_fills_a_plain_area_up_to_a_thin_line(backbone):
    gray = np.full((200, 400), 140, np.uint8)
    gray[:, 340] = 60
    changed = corrected(gray, layer_of(gray.shape, (np.s_[10:13, 10:13], BLUE)), backbone)
    assert changed[:, :338].all()
    assert not changed[:, 343:].any()


@pytest.mark.backbone
def test_recoloring_a_cats_nose_spares_its_fur_of_nearly_that_color():
    cat = sample("chelsea")
    changed = recolored(cat, layer_of(cat.shape, (np.s_[238:243, 252:270], BLUE)), True)
    assert changed[230:255, 250:275].mean() > 0.9
    changed[195:285, 215:315] = False
    assert not changed.any()


@pytest.mark.backbone
def test_a_dab_on_an_eye_keeps_to_that_eye():
    face = scaled(sample("astronaut_gray")[40:200, 145:305], 320, 320)
    changed = corrected(face, layer_of(face.shape, (np.s_[120:124, 114:118], BLUE)), True)
    assert changed[118:126, 110:122].mean() > 0.7
    changed[100:140, 85:145] = False
    assert not changed.any()


@pytest.mark.backbone
def test_a_stroke_takes_a_coat_across_the_arm_and_not_a_neighbors_like_one():
    man = scaled(sample("camera")[40:, :300], 180, 283)
    pair = np.hstack([man, man])
    changed = corrected(pair, layer_of(pair.shape, (np.s_[100:200, 30:33], BLUE)), True)
    assert changed[90:240, 10:60].mean() > 0.95
    assert changed[:, 190:].mean() < 0.01


@features
def test_a_picture_prepared_once_gives_the_same_bytes_for_each_layer(backbone):
    guess, saucer = uncolored(luminance_of(SMALL)), (np.s_[60:62, 25:40], BLUE)
    scene = scene_of(guess.gray, backbone, "additive")
    for strokes in [saucer], [(np.s_[10:30, 130:132], GREEN), (np.s_[50:60, 110], WHITE)], [saucer]:
        layer = layer_of(guess.gray.shape, *strokes)
        for again, once in (
            (recoloring(SMALL, scene).marked(layer, silent), recolor(SMALL, layer, backbone)),
            (
                correcting(guess, Selector(scene)).marked(layer, silent),
                override(guess, layer, backbone),
            ),
        ):
            assert pixels(again).tobytes() == pixels(once).tobytes()


def test_an_empty_layer_changes_nothing_and_leaves_the_guess_its_own_notes():
    guess = uncolored(gray_of(SMALL))
    result = override(guess, layer_of(guess.gray.shape), False)
    result.notes.append("about the marks")
    assert (pixels(result) == pixels(guess)).all()
    assert not guess.notes


def test_hundreds_of_dots_are_samples_of_the_colors_between_them(caplog):
    cat = scaled(sample("chelsea"), 240, 160)
    assert psnr(huecli.colorize(gray_of(cat), grid_hints(cat)), cat) > 33
    assert "taken for samples" in caplog.text


def test_marks_correct_a_papers_method_too():
    picture = scaled(COFFEE, 45, 30)
    marks = layer_of(picture.shape, (np.s_[18:20, 8:12], BLUE))
    result = huecli.colorize_exemplar(gray_of(picture), picture, marks, method="patchmatch")
    assert result[18, 10, 2] > result[18, 10, 0]


def test_fast_does_without_the_backbone(monkeypatch):
    monkeypatch.delattr(Model, "tensors")
    picture = scaled(COFFEE, 45, 30)
    marks = layer_of(picture.shape, (np.s_[18:20, 8:12], BLUE))
    for result in (
        huecli.colorize_scribbles(picture, marks, recolor=True, preset="fast"),
        huecli.colorize_exemplar(gray_of(picture), picture, marks, preset="fast"),
    ):
        assert result[18, 10, 2] > result[18, 10, 0]


@features
@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (40, 2), (7, 9)])
def test_a_stroke_colors_itself_in_a_tiny_jumble(backbone, shape):
    image = noise_image(*shape, 3)
    marks = layer_of(shape, (np.s_[:1, :1], BLUE))
    result = pixels(recolor(image, marks, backbone))
    assert np.isfinite(result).all()
    assert result[0, 0, 2] - result[0, 0, 0] == pytest.approx(BLUE[2] - BLUE[0], abs=1)
