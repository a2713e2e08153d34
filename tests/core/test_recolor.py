import numpy as np
import pytest

import huecli
from huecli.core.color import luminance_of
from huecli.core.model import head
from huecli.core.progress import silent
from huecli.core.render import Colored
from huecli.core.scene import Scene
from huecli.core.scribbles.recolor import correcting, recoloring
from tests.support import gray_of, layer_of, noise_image, rounded, sample, scaled

BLUE, GREEN, WHITE = (60, 100, 220), (60, 180, 80), (255, 255, 255)
COFFEE = sample("coffee")
SMALL = scaled(COFFEE, 150, 100)
features = pytest.mark.parametrize("network", [True, False])


def pixels(colored):
    return np.moveaxis(colored.colors(slice(0, len(colored.gray))), 0, -1)


def uncolored(gray):
    return Colored.of_chroma(np.zeros((2, *gray.shape), np.float32), np.float32(gray))


def override(colored, layer, network):
    return correcting(colored, Scene(colored.gray, 0.4, network, False)).marked(layer, silent)


def recolor(image, layer, network):
    return recoloring(image, Scene(luminance_of(image), 0.4, network, False)).marked(layer, silent)


def corrected(gray, layer, network):
    """Tell which pixels of an uncolored picture a correction makes blue."""
    result = pixels(override(uncolored(gray), layer, network))
    return result[..., 2] - result[..., 0] > 60


def recolored(image, layer, network):
    """Tell which pixels of a picture recoloring changes visibly."""
    result = pixels(recolor(image, layer, network))
    return np.abs(result - image).max(axis=2) > 30


@features
def test_a_correction_on_bricks_stays_off_the_saucer_of_the_same_tone(network):
    gray, wall = gray_of(COFFEE), np.s_[250:370, 20:140]
    y, x = np.indices((120, 120))
    mortar = (y % 20 > 16) | ((x + y // 20 * 20) % 40 > 36)
    gray[wall] = rounded(np.random.default_rng(0).normal(np.where(mortar, 150, 95), 5))
    marks = layer_of(gray.shape)
    marks[wall][(abs(y - x) < 3) & (abs(y - 60) < 45)] = *BLUE, 255
    changed = corrected(gray, marks, network)
    assert changed[wall].mean() > 0.85
    changed[240:380, 10:150] = False
    assert changed.sum() < (500 if network else 3500)


@features
@pytest.mark.parametrize("column", [30, 200])
@pytest.mark.parametrize("tint", [None, (1.2, 1, 0.7)])
def test_texture_alone_ends_an_object(network, column, tint):
    y, x = np.indices((160, 280))
    gray = np.random.default_rng(0).normal(120 + 12 * np.sin(y) * (x < 140), 1)
    marks = layer_of(gray.shape, (np.s_[78:83, column : column + 50], BLUE))
    if tint is None:
        changed = corrected(gray, marks, network)
    else:
        changed = recolored(rounded(gray[..., None] * tint), marks, network)
    own, other = changed[:, :125], changed[:, 155:]
    if column > 140:
        own, other = other, own
    assert own.mean() > 0.85
    assert other.mean() < 0.02


@features
def test_a_dot_fills_a_plain_area_up_to_a_thin_line(network):
    gray = np.full((200, 400), 140, np.uint8)
    gray[:, 340] = 60
    changed = corrected(gray, layer_of(gray.shape, (np.s_[10:13, 10:13], BLUE)), network)
    assert changed[:, :338].all()
    assert not changed[:, 343:].any()


def test_recoloring_a_cats_nose_spares_its_fur_of_nearly_that_color():
    cat = sample("chelsea")
    changed = recolored(cat, layer_of(cat.shape, (np.s_[238:243, 252:270], BLUE)), True)
    assert changed[230:255, 250:275].mean() > 0.9
    changed[195:285, 215:315] = False
    assert not changed.any()


@features
def test_a_picture_prepared_once_gives_the_same_bytes_for_each_layer(network):
    guess, saucer = uncolored(luminance_of(SMALL)), (np.s_[60:62, 25:40], BLUE)
    scene = Scene(guess.gray, 0.4, network, False)
    for strokes in [saucer], [(np.s_[10:30, 130:132], GREEN), (np.s_[50:60, 110], WHITE)], [saucer]:
        layer = layer_of(guess.gray.shape, *strokes)
        for again, once in (
            (recoloring(SMALL, scene).marked(layer, silent), recolor(SMALL, layer, network)),
            (correcting(guess, scene).marked(layer, silent), override(guess, layer, network)),
        ):
            assert pixels(again).tobytes() == pixels(once).tobytes()


def test_an_empty_layer_changes_nothing_and_leaves_the_guess_its_own_notes():
    guess = uncolored(gray_of(SMALL))
    result = override(guess, layer_of(guess.gray.shape), True)
    result.notes.append("about the marks")
    assert (pixels(result) == pixels(guess)).all()
    assert not guess.notes


@pytest.mark.filterwarnings("ignore:stopped at the cap")
def test_fast_and_paper_do_without_the_network(monkeypatch):
    monkeypatch.delattr(head, "activations")
    picture = scaled(COFFEE, 45, 30)
    marks = layer_of(picture.shape, (np.s_[18:20, 8:12], BLUE))
    for result in (
        huecli.colorize_scribbles(picture, marks, recolor=True, preset="fast"),
        huecli.colorize_exemplar(gray_of(picture), picture, marks, preset="fast"),
        huecli.colorize_exemplar(gray_of(picture), picture, marks, preset="paper"),
    ):
        assert result[18, 10, 2] > result[18, 10, 0]


@features
@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (40, 2), (7, 9)])
def test_a_stroke_colors_itself_in_a_tiny_jumble(network, shape):
    image = noise_image(*shape, 3)
    marks = layer_of(shape, (np.s_[:1, :1], BLUE))
    result = pixels(recolor(image, marks, network))
    assert np.isfinite(result).all()
    assert result[0, 0, 2] - result[0, 0, 0] == pytest.approx(BLUE[2] - BLUE[0], abs=1)
