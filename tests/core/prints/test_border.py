import numpy as np
import pytest
from PIL import Image, ImageDraw

import huecli
from huecli.core.prints.border import find_inside
from tests.support import as_jpeg, chroma_of, gray_of, psnr, rounded, sample, scaled

CUP = scaled(sample("coffee"), 300, 200)
GRAY = gray_of(CUP)
SOURCE = CUP[10:, 25:]
ROWS, COLUMNS = np.indices(GRAY.shape)


def found(gray):
    inside = find_inside(gray.astype(np.float32))
    return inside.uncrop(np.ones((1, *gray[inside.box].shape)), slice(None), gray.shape)[0] > 0


def framed(image, widths, tone):
    widths = np.broadcast_to(widths, (2, 2)).tolist() + [[0, 0]] * (image.ndim - 2)
    return np.pad(image, widths, constant_values=tone)


def place(widths):
    return framed(np.ones(GRAY.shape, bool), widths, False)


def turned(image, degrees, tone):
    fill = tone if image.ndim == 2 else (tone,) * 3
    picture = Image.fromarray(image)
    return np.asarray(picture.rotate(degrees, Image.BILINEAR, expand=True, fillcolor=fill))


@pytest.mark.parametrize(
    ("widths", "tone"),
    [
        (20, 255),
        (6, 240),
        (70, 150),
        (((40, 40), (0, 0)), 0),
        (((0, 0), (250, 250)), 16),
        (((12, 60), (12, 12)), 225),
        (((0, 0), (0, 25)), 250),
    ],
)
def test_a_straight_border_is_found_to_the_pixel(widths, tone):
    assert (found(framed(GRAY, widths, tone)) == place(widths)).all()


def test_borders_may_be_nested():
    assert (found(framed(framed(GRAY, 15, 240), 20, 10)) == place(35)).all()


def test_a_large_scan_is_found_to_the_pixel():
    large, widths = gray_of(scaled(CUP, 3000, 2000)), ((131, 207), (98, 153))
    inside = find_inside(framed(large, widths, 244).astype(np.float32))
    assert inside == ((slice(131, 2131), slice(98, 3098)), None)


def test_a_caption_belongs_to_the_border():
    widths = (15, 70), (15, 15)
    mount = Image.fromarray(framed(GRAY, widths, 235))
    ImageDraw.Draw(mount).text((40, 240), "Coffee, summer of 1932", 30, font_size=20)
    assert (found(np.asarray(mount)) == place(widths)).all()


@pytest.mark.parametrize("degrees", [0.6, -2, 4])
def test_a_crooked_stained_print_on_a_dark_bed(degrees):
    scan = turned(framed(GRAY, 25, 235), degrees, 15).astype(float)
    y, x = np.indices(scan.shape)
    scan *= 1 - 0.15 * np.exp(-((y - 25) ** 2 + (x - 90) ** 2) / 900)
    scan += np.random.default_rng(0).normal(0, 4, scan.shape)
    truth = turned(255 * place(25).astype(np.uint8), degrees, 0) > 127
    assert (found(as_jpeg(rounded(scan), 70)) != truth).mean() < 0.005


SCENES = {
    "white sky over hills": np.where(40 + 12 * np.sin(COLUMNS / 25) > ROWS, 255, GRAY),
    "white sky over the sea": np.where(ROWS < 70, 255, GRAY),
    "strip of plain sky over the sea": np.where(ROWS < 20, 200, GRAY),
    "night over a skyline": np.where(ROWS < 20 + COLUMNS // 20 * 37 % 50, 2, GRAY),
    "white backdrop": np.where(np.hypot(ROWS - 100, COLUMNS - 150) > 80, 250, GRAY),
    "black backdrop": np.where(np.hypot(ROWS - 130, COLUMNS - 150) > 100, 0, GRAY),
    "blown-out window": np.where((ROWS < 110) & (COLUMNS > 200), 255, GRAY),
    "blank": np.full(GRAY.shape, 255),
    "one pixel": GRAY[:1, :1],
    "one row": GRAY[:1],
    **{name: gray_of(sample(name)) for name in ("chelsea", "coffee", "astronaut")},
}


@pytest.mark.parametrize("name", SCENES)
def test_a_scene_is_no_border(name):
    assert found(SCENES[name]).all()


@pytest.mark.parametrize("tone", [0, 245])
def test_a_border_on_either_picture_changes_nothing_inside_and_stays_neutral(tone):
    plain = huecli.colorize_exemplar(GRAY, SOURCE)
    result = huecli.colorize_exemplar(framed(GRAY, 21, tone), framed(SOURCE, 30, 250))
    assert (result == framed(plain, 21, tone)).all()


def test_crooked_borders_stay_neutral():
    scan, source = turned(framed(GRAY, 20, 230), 2, 230), turned(framed(SOURCE, 20, 255), 2, 255)
    result, truth = huecli.colorize_exemplar(scan, source), turned(framed(CUP, 20, 230), 2, 230)
    border = turned(255 * place(20).astype(np.uint8), 2, 0) == 0
    assert chroma_of(result)[border].mean() < 0.02
    assert psnr(result, truth) > 32


def test_scribbles_may_color_the_border():
    scan = framed(GRAY, 30, 225)
    layer = np.zeros((*scan.shape, 4), np.uint8)
    layer[10:16, 50:300] = 255, 220, 170, 255
    assert chroma_of(huecli.colorize_exemplar(scan, SOURCE, scribbles=layer))[20, 150] > 20
