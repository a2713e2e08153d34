import numpy as np
import pytest
from PIL import Image, ImageFilter
from scipy.ndimage import binary_dilation, gaussian_filter, shift

import huecli
from huecli.core.marks.layer import gather
from huecli.core.marks.reading import find_marks
from tests.support import (
    as_jpeg,
    gap,
    gray_of,
    grid_hints,
    layer_of,
    noise_image,
    psnr,
    rounded,
    sample,
    scaled,
)

pytestmark = pytest.mark.usefixtures("described_once")
GRAY, LAYER = sample("astronaut_gray"), sample("astronaut_scribbles")
PLAIN = np.dstack([GRAY] * 3)
SEPIA = rounded(PLAIN * (1, 0.88, 0.7))


def painted(backdrop, layer=LAYER):
    return np.where(layer[..., 3:] > 0, layer[..., :3], backdrop).astype(np.uint8)


@pytest.fixture(scope="module")
def expected():
    return huecli.colorize_scribbles(GRAY, LAYER)


WAYS = {
    "copy": lambda: painted(PLAIN),
    "opaque RGBA copy": lambda: np.dstack([painted(PLAIN), np.full_like(GRAY, 255)]),
    "16-bit copy": lambda: painted(PLAIN) * np.uint16(257),
    "darkened": lambda: painted(rounded(0.8 * PLAIN)),
    "another gamma": lambda: painted(rounded(255 * (PLAIN / 255) ** 1.2)),
    "sepia": lambda: painted(SEPIA),
    "white canvas": lambda: painted(255),
    "black canvas": lambda: painted(0),
    "JPEG": lambda: as_jpeg(painted(PLAIN), 85),
    "JPEG canvas": lambda: as_jpeg(painted(255), 85),
    "larger copy": lambda: scaled(painted(PLAIN), 800, 800),
    "smaller copy": lambda: scaled(painted(PLAIN), 384, 384),
    "larger layer": lambda: scaled(LAYER, 1100, 1100),
    "smaller layer": lambda: scaled(LAYER, 256, 256, Image.NEAREST),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_drawing_gives_the_layers_colors(way, expected):
    assert psnr(huecli.colorize_scribbles(GRAY, WAYS[way]()), expected) > 29


def test_colors_hidden_under_alpha_0_are_ignored(expected):
    layer = np.dstack([painted(noise_image(512, 512, 3)), LAYER[..., 3]])
    assert (huecli.colorize_scribbles(GRAY, layer) == expected).all()


@pytest.mark.parametrize("picture", [PLAIN, SEPIA])
@pytest.mark.parametrize("level", [0, 128, 255])
def test_white_black_and_gray_strokes_count(picture, level):
    layer = layer_of(
        GRAY.shape, (np.s_[30:150, 310:315], (level,) * 3), (np.s_[300:305, 60:200], (200, 90, 50))
    )
    found = find_marks(painted(picture, layer), picture, 0).layer
    assert ((found[..., 3] > 0) & (layer[..., 3] == 0)).sum() == 0
    assert (found[30:150, 310:315, 3] > 0).mean() > 0.8


def test_a_soft_brush_gives_its_full_color():
    cover = np.zeros((120, 160))
    cover[52:68, 30:130] = 1
    cover = gaussian_filter(cover, 4)[..., None]
    copy = rounded(114 + cover / cover.max() * (np.array([200, 80, 60]) - 114))
    assert (
        gap(huecli.colorize_scribbles(np.full((120, 160), 114, np.uint8), copy), (200, 80, 60)) < 9
    )


def test_paint_over_most_of_the_picture_is_still_paint():
    copy = np.full((40, 40, 3), 128, np.uint8)
    copy[:, 12:] = 140, 125, 112
    assert (find_marks(copy, np.full((40, 40), 128, np.uint8), 0).layer[:, 20:, 3] == 255).all()


def test_a_painted_copy_of_a_cutout_is_not_taken_for_a_layer():
    alpha = np.where(np.arange(512) < 400, 255, 0).astype(np.uint8) + 0 * GRAY
    found = find_marks(np.dstack([painted(PLAIN), alpha]), np.dstack([GRAY, alpha]), 0).layer
    assert found[..., 3].any()
    assert not found[LAYER[..., 3] == 0, 3].any()


@pytest.mark.parametrize("marks", [0 * LAYER, GRAY, SEPIA, as_jpeg(PLAIN, 80), 0 * PLAIN])
def test_no_marks_is_an_error(marks):
    with pytest.raises(ValueError, match="no marks found"):
        huecli.colorize_scribbles(GRAY, marks)


def test_faint_single_pixels_are_not_taken_for_compression():
    layer = grid_hints(rounded(PLAIN + (sample("astronaut") - PLAIN.astype(float)) / 8))
    found = find_marks(painted(PLAIN, layer), GRAY, 0).layer
    shown = found[..., 3] > 0
    assert shown.sum() > 1000
    assert (found[shown] == layer[shown]).all()


def test_flat_colors_over_the_whole_canvas_are_all_marks():
    flats = np.repeat(np.uint8([[(140, 125, 112), (90, 140, 200), (70, 160, 80)]]), 40, axis=1)
    found = find_marks(np.repeat(flats, 90, axis=0), GRAY[:90, :120], 0).layer
    assert (found[..., 3] == 255).all()


def framed(copy, color, rows=(40, 7), columns=(9, 120)):
    planes = zip(np.moveaxis(copy, -1, 0), color, strict=True)
    return np.dstack([np.pad(plane, (rows, columns), constant_values=c) for plane, c in planes])


def filtered(pixels, how):
    return np.array(Image.fromarray(pixels).filter(how))


NEUTRALS = np.s_[30:150, 310:315], np.s_[225:230, 20:90], np.s_[400:480, 370:375]
WITH_NEUTRALS = LAYER.copy()
for where, level in zip(NEUTRALS, (0, 255, 128), strict=True):
    WITH_NEUTRALS[where] = level, level, level, 255
COPY = painted(PLAIN, WITH_NEUTRALS)
UNSHARP = ImageFilter.UnsharpMask(2, 150, 0)

INEXACT = {
    "shifted": lambda: rounded(shift(COPY.astype(float), (2.5, -1.3, 0), order=1)),
    "scaled by a few pixels": lambda: scaled(COPY, 519, 516)[1:513, 4:516],
    "cropped": lambda: COPY[6:, :-11],
    "blue margin": lambda: framed(COPY, (40, 90, 200)),
    "window shadow": lambda: framed(np.dstack([COPY, np.full_like(GRAY, 255)]), (0, 0, 0, 30)),
    "JPEG screenshot": lambda: as_jpeg(framed(scaled(COPY, 700, 700), (200, 40, 40)), 92),
    "sharpened": lambda: filtered(COPY, UNSHARP),
    "sharpened first": lambda: painted(filtered(PLAIN, UNSHARP), WITH_NEUTRALS),
    "blurred": lambda: filtered(COPY, ImageFilter.GaussianBlur(1)),
    "clipped": lambda: painted(PLAIN.clip(40, 170), WITH_NEUTRALS),
}


@pytest.fixture(scope="module")
def with_neutrals():
    return huecli.colorize_scribbles(GRAY, WITH_NEUTRALS)


@pytest.mark.parametrize("way", INEXACT)
def test_an_inexact_copy_gives_its_strokes_and_nothing_else(way, with_neutrals):
    copy = INEXACT[way]()
    layer, notes = find_marks(copy, GRAY, 0)
    found = gather(layer, GRAY.shape)[1] > 0
    assert not notes
    assert (found & ~binary_dilation(WITH_NEUTRALS[..., 3], iterations=4)).sum() < 30
    assert all(found[where].mean() > 0.4 for where in NEUTRALS)
    expected = with_neutrals
    if way == "sharpened":  # which has made the strokes more vivid, and they are read as they look
        expected = huecli.colorize_scribbles(GRAY, np.dstack([copy, WITH_NEUTRALS[..., 3]]))
    assert psnr(huecli.colorize_scribbles(GRAY, layer), expected) > 31


def test_tones_that_only_the_copy_has_are_not_strokes():
    found = find_marks(painted(PLAIN), GRAY.clip(30, 190), 0).layer
    assert not found[LAYER[..., 3] == 0, 3].any()


def test_a_crooked_copy_says_so():
    crooked = np.array(Image.fromarray(COPY).rotate(1.5, Image.BICUBIC))
    assert "--save-marks" in find_marks(crooked, GRAY, 0).notes[0]


def test_a_copy_that_cannot_be_explained_keeps_its_colors_and_says_so():
    layer, notes = find_marks(painted(PLAIN[::-1]), GRAY, 0)
    assert "--save-marks" in notes[0]
    assert layer[..., 3].any()
    assert not layer[~binary_dilation(LAYER[..., 3], iterations=2), 3].any()


@pytest.mark.parametrize("marks", [painted(255)[:400], LAYER[:400]])
def test_other_proportions_are_refused_where_the_picture_does_not_show(marks):
    with pytest.raises(ValueError, match="aspect ratio"):
        find_marks(marks, GRAY, 0)


@pytest.mark.parametrize("cut", [np.minimum, lambda rgb, level: np.maximum(rgb, 255 - level)])
def test_tones_that_were_cut_off_channel_by_channel_are_not_strokes(cut):
    gray = gray_of(cut(sample("astronaut"), np.uint8(228)))
    found = find_marks(painted(np.dstack([gray_of(sample("astronaut"))] * 3)), gray, 0).layer
    assert np.count_nonzero(found[LAYER[..., 3] == 0, 3]) < 30
