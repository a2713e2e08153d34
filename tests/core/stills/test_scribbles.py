import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter

import huecli
from huecli.core.imaging.spread import ROUND_SHARES, Spreader
from tests.support import (
    OUTSIDE_DATA,
    as_jpeg,
    chroma_of,
    gap,
    gray_of,
    grid_hints,
    layer_of,
    load,
    needs_outside_data,
    noise_image,
    psnr,
    rounded,
    sample,
    scaled,
)

RED, BLUE = (200, 100, 80), (80, 130, 220)
presets = pytest.mark.parametrize("preset", ["default", "fast"])


def at_level(color, level):
    return huecli.specify(np.uint8([[color]]), level)[0, 0]


def test_spreading_matches_dense_solves():
    guide, values = noise_image(9, 70).astype(np.float32) / 8, noise_image(1, 9, 70, seed=1)
    expected = values[0].T * 1.0
    for share in ROUND_SHARES:
        for lines in guide.T, guide:
            steps = np.diff(np.eye(lines.shape[1]), axis=0)
            for line, row in zip(lines, expected, strict=True):
                links = share * 7**2 * np.exp(-np.abs(np.diff(line)) / 5)
                row[:] = np.linalg.solve(np.eye(len(line)) + steps.T * links @ steps, row)
            expected = expected.T
    assert gap(Spreader.along(guide, 5).smooth(values, 7)[0], expected.T) < 0.01


def dot(row, column):
    return np.s_[row - 1 : row + 2, column - 1 : column + 2]


@pytest.mark.backbone
def test_dots_on_the_eyes_color_the_eyes_and_nothing_else():
    gray = scaled(sample("astronaut_gray")[10:210, 130:320], 380, 400)
    skin, hair, wall = (220, 175, 150), (140, 110, 60), (200, 195, 190)
    large = [(dot(150, 190), skin), (dot(250, 140), skin), (dot(60, 190), hair)]
    large += [(dot(160, 340), wall), (dot(280, 50), wall), (dot(360, 180), (20, 20, 20))]
    eyes = [(dot(184, 150), (40, 80, 190)), (dot(188, 236), (40, 80, 190))]
    without, result = (
        huecli.colorize_scribbles(gray, layer_of(gray.shape, *marks)).astype(int)
        for marks in (large, large + eyes)
    )
    assert all(result[where][..., 2].min() > result[where][..., 0].max() for where, _ in eyes)
    changed = np.linalg.norm(result - without, axis=2) > 12
    changed[140:230, 100:290] = False
    assert changed.mean() < 0.005


def test_grain_gives_no_speckle_and_a_faint_edge_holds():
    y, x = np.indices((200, 300))
    inside = np.hypot(y - 100, x - 120)
    gray = rounded(np.random.default_rng(1).normal(110 + 10 * (inside < 50), 3))
    marks = layer_of(gray.shape, (dot(100, 120), RED), (dot(20, 20), BLUE))
    result = huecli.colorize_scribbles(gray, marks, gain="additive") - gray[..., None].astype(int)
    for where, color in (inside < 46, RED), (inside > 54, BLUE):
        assert np.quantile(np.abs(result[where] - (at_level(color, 110) - 110.0)), 0.999) < 8


def test_a_stroke_over_another_gives_no_third_color():
    marks = sample("astronaut_scribbles").copy()
    marks[51:154, 316:324] = 74, 123, 189, 255
    backdrop = huecli.colorize_scribbles(sample("astronaut_gray"), marks)[30:130, 305:365]
    assert (backdrop[..., 0] - backdrop[..., 2].astype(int)).max() < 30


def test_the_default_beats_fast_and_the_paper():
    cat = sample("chelsea")
    default, fast, paper = (
        psnr(huecli.colorize_scribbles(gray_of(cat), grid_hints(cat), preset=preset), cat)
        for preset in ("default", "fast", "paper")
    )
    assert default > fast + 0.5 > paper + 0.5


@presets
def test_one_small_mark_colors_the_far_corner_exactly(preset):
    marks = layer_of((1024, 1024), (np.s_[:3, :3], (200, 80, 60)))
    result = huecli.colorize_scribbles(np.full((1024, 1024), 114, np.uint8), marks, preset=preset)
    assert gap(result, (200, 80, 60)) <= 1


@presets
@pytest.mark.parametrize(("size", "dark", "slant"), [(200, 0, 0), (200, 70, 0), (300, 20, 1)])
def test_color_does_not_cross_a_thin_dark_line(preset, size, dark, slant):
    y, x = np.indices((size, size))
    side = x - (y if slant else size // 2)
    gray = np.where(side == 0, dark, 128).astype(np.uint8)
    near = np.s_[size // 2 : size // 2 + 9, size // 2 - 14 : size // 2 - 8]
    marks = layer_of(gray.shape, (near, RED), (np.s_[5:8, -8:-5], BLUE))
    result = huecli.colorize_scribbles(gray, marks, preset=preset)
    assert gap(result[side < 0], at_level(RED, 128)) <= 2
    assert gap(result[side > 0], at_level(BLUE, 128)) <= 2


@presets
def test_an_enclosed_region_takes_the_color_around_it(preset):
    gray = np.full((100, 100), 128, np.uint8)
    for inset in range(20, 40, 4):
        gray[inset:-inset, inset:-inset] = 0
        gray[inset + 2 : -inset - 2, inset + 2 : -inset - 2] = 128
    result = huecli.colorize_scribbles(
        gray, layer_of(gray.shape, (np.s_[:3, :3], RED)), preset=preset
    )
    assert gap(result[50, 50], at_level(RED, 128)) <= 1


@presets
def test_partial_alpha_is_confidence(preset):
    def redness(alpha):
        marks = layer_of((40, 90), (np.s_[:, 10:13], (*RED, alpha)), (np.s_[:, 77:80], BLUE))
        result = huecli.colorize_scribbles(np.full((40, 90), 128, np.uint8), marks, preset=preset)
        return int(result[20, 45, 0])

    assert redness(255) > redness(100) + 3 > redness(20) + 6


def test_a_large_picture_gets_the_same_colors():
    gray, marks = (
        scaled(sample(f"astronaut_{n}"), 632, 632, Image.NEAREST) for n in ("gray", "scribbles")
    )
    small = huecli.colorize_scribbles(gray, marks)
    large = huecli.colorize_scribbles(
        scaled(gray, 2528, 2528), scaled(marks, 2528, 2528, Image.NEAREST)
    )
    assert psnr(huecli.specify(large, gray), small) > 38


def test_recoloring_changes_one_object_and_white_protects():
    picture = np.full((90, 150, 3), (60, 140, 70), np.uint8)
    picture[20:70, 10:60] = picture[20:70, 90:140] = RED
    stroke = np.s_[40:43, 15:25], BLUE
    result = huecli.colorize_scribbles(picture, layer_of(picture.shape, stroke), recolor=True)
    assert gap(result[22:68, 12:58], at_level(BLUE, 128)) <= 2
    assert (result[:, 63:] == picture[:, 63:]).all()
    marks = layer_of(picture.shape, stroke, (np.s_[40:43, 48:58], (255, 255, 255)))
    result = huecli.colorize_scribbles(picture, marks, recolor=True)
    assert (result[25:65, 50:] == picture[25:65, 50:]).all()
    assert gap(result[25:65, 12:20], at_level(BLUE, 128)) <= 2


def test_recoloring_follows_an_object_through_its_shading():
    photo = sample("astronaut")
    result = huecli.colorize_scribbles(
        photo, layer_of(photo.shape, (np.s_[290:294, 110:220], BLUE)), recolor=True
    )
    sleeve = result[400:440, 50:90].mean(axis=(0, 1))
    assert sleeve[2] > sleeve[0] + 40
    assert (result[:170] == photo[:170]).all()


@needs_outside_data
@pytest.mark.parametrize("name", ["cats", "hair"])
def test_agrees_with_levins_published_results(name):
    gray, marks, published = (
        load(OUTSIDE_DATA / f"scribbles/{name}{part}.bmp") for part in ("", "_marked", "_res")
    )
    assert psnr(huecli.colorize_scribbles(gray, marks), published) > 30


@pytest.mark.parametrize("saved", [np.asarray, lambda pixels: as_jpeg(pixels, 90)])
def test_the_soft_edge_of_a_painted_white_stroke_changes_nothing(saved):
    photo, cover = sample("astronaut"), np.zeros((512, 512))
    cover[286:294, 110:220] = cover[60:68, 170:280] = 1
    cover = gaussian_filter(cover, 1)[..., None]
    copy = saved(np.uint8(np.rint(photo + cover * (255 - photo))))
    assert (huecli.colorize_scribbles(photo, copy, recolor=True) == photo).all()


def test_a_stroke_that_runs_onto_a_border_leaves_it_neutral_and_one_on_it_colors_it():
    gray = np.pad(gray_of(scaled(sample("coffee"), 240, 160)), 16, constant_values=225)
    across = np.s_[90:94, 6:200], RED
    result = huecli.colorize_scribbles(gray, layer_of(gray.shape, across))
    assert result[92, 100, 0] > result[92, 100, 2] + 20
    result[16:-16, 16:-16] = 225
    assert (result == 225).all()
    result = huecli.colorize_scribbles(
        gray, layer_of(gray.shape, across, (np.s_[5:8, 60:200], BLUE))
    )
    assert result[12, 130, 2] > result[12, 130, 0] + 20


def test_one_more_small_stroke_changes_next_to_nothing_far_away():
    gray, marks = sample("camera"), sample("camera_scribbles").copy()
    before = huecli.colorize_scribbles(gray, marks)
    marks[150:185, 408:412] = 200, 40, 40, 255  # on the tower
    changed = (
        np.linalg.norm(huecli.colorize_scribbles(gray, marks) - before.astype(int), axis=2) > 12
    )
    assert changed[150:185, 408:412].all()
    changed[:335, 258:] = False
    assert changed.sum() < 200


def test_no_hue_arises_that_was_not_given():
    gray = scaled(sample("astronaut_gray"), 256, 256)
    strokes = (np.s_[145:148, 30:120], (210, 60, 50)), (np.s_[152:155, 30:120], (128, 128, 128))
    result = huecli.colorize_scribbles(gray, layer_of(gray.shape, *strokes)).astype(int)
    assert (result[..., 1:].max(axis=2) - result[..., 0]).max() <= 1


def test_gray_dabs_on_the_eyes_leave_the_face_its_skin():
    gray = scaled(sample("astronaut_gray")[10:210, 130:320], 380, 400)
    strokes = [(np.s_[140:148, 130:250], RED), (np.s_[220:290, 140:148], RED)]
    strokes += [(np.s_[220:290, 235:243], RED), (np.s_[100:300, 350:358], BLUE)]
    dabs = [(dot(184, 140), (128, 128, 128)), (dot(188, 246), (128, 128, 128))]
    without, result = (
        chroma_of(huecli.colorize_scribbles(gray, layer_of(gray.shape, *marks)))
        for marks in (strokes, strokes + dabs)
    )
    assert all(result[where].mean() < 0.5 * without[where].mean() for where, _ in dabs)
    assert np.count_nonzero(result < 0.5 * without - 2) < 1500
