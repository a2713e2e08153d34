import json

import numpy as np
import pytest
from PIL import ImageCms

import huecli
from huecli.runtime import threads
from tests.oracles import LUMA
from tests.support import (
    chroma_of,
    gap,
    gray_of,
    hue_of,
    layer_of,
    load,
    psnr,
    rounded,
    sample,
    save,
    scaled,
)

PORTRAIT = sample("astronaut")[:260, 110:340]
GRAY = gray_of(PORTRAIT)
FACE, BLUE = np.s_[110:135, 90:140], (70, 110, 210)
CAT = scaled(sample("chelsea"), 226, 150)


@pytest.fixture(scope="module")
def guess():
    return huecli.colorize(GRAY)


def is_skin(pixels):
    color = pixels.mean(axis=(0, 1))
    return 8 < hue_of(color) < 40 and chroma_of(color) > 15


def test_a_face_gets_skin_and_the_luminance_stays(guess):
    assert is_skin(guess[FACE])
    assert gap(guess @ LUMA, GRAY) <= 0.501
    assert psnr(guess, PORTRAIT) > psnr(GRAY[..., None], PORTRAIT) + 1


@pytest.mark.backbone
@pytest.mark.parametrize("tone", [150, 170])
def test_the_paper_of_an_album_is_not_taken_for_sky(tone):
    page, is_paper = np.full((520, 760), tone, np.uint8), np.ones((520, 760), bool)
    for number, name in enumerate(["astronaut", "camera", "coffee", "chelsea"] + ["camera"] * 2):
        photo = scaled(sample(name), 180, 160)
        photo = gray_of(photo) if photo.ndim > 2 else photo
        place = np.s_[40 + number // 3 * 270 :, 30 + number % 3 * 255 :]
        page[place][:172, :192] = np.pad(photo, 6, constant_values=240)
        is_paper[place][:172, :192] = False
    result = huecli.colorize(page)
    assert chroma_of(result)[45:470, 35:720][is_paper[45:470, 35:720]].mean() < 6
    assert chroma_of(result)[~is_paper].mean() > 10


def test_a_darker_face_gets_skin_too():
    assert is_skin(huecli.colorize(rounded(255 * (GRAY / 255) ** 3.5))[FACE])


@pytest.mark.backbone
def test_sky_and_grass_get_their_colors_and_not_one_tone():
    result = huecli.colorize(sample("camera")).astype(float)
    sky, grass, coat = (
        result[where].mean(axis=(0, 1))
        for where in (np.s_[10:80, 330:500], np.s_[380:500, 420:500], np.s_[250:400, 30:110])
    )
    assert 190 < hue_of(sky) < 240
    assert 45 < hue_of(grass) < 130
    assert chroma_of(coat) < 12 < chroma_of(grass)


def test_sepia_counts_as_gray(guess):
    sepia = huecli.specify(rounded(GRAY[..., None] * (1.1, 0.98, 0.8)), GRAY)
    assert psnr(huecli.colorize(sepia), guess) > 40


def test_a_picture_with_real_color_passes_unchanged_with_its_profile(cli):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    save("in/color.png", PORTRAIT, icc_profile=profile)
    save("in/gray.png", GRAY)
    status, out, _ = cli("colorize in -o out --saturation 1.5 --json --jobs 1")
    notes = {each["input"]: each["notes"] for each in map(json.loads, out.splitlines())}
    assert status == 0
    assert (load("out/color.png") == PORTRAIT).all()
    assert b"iCCP" in open("out/color.png", "rb").read(200)  # noqa: SIM115
    assert "already has color, which is kept" in notes["in/color.png"][0]
    assert not notes["in/gray.png"]
    assert is_skin(load("out/gray.png")[FACE])


def test_a_prints_border_stays_neutral():
    result = huecli.colorize(np.pad(GRAY, 20, constant_values=245))
    assert is_skin(result[20:, 20:][FACE])
    result[20:-20, 20:-20] = 245
    assert (result == 245).all()


def test_a_source_of_the_same_scene_takes_over():
    purple = CAT[..., [1, 2, 0]]
    purple = huecli.specify(purple, gray_of(CAT))
    assert psnr(huecli.colorize(gray_of(CAT), source=purple[8:, 10:]), purple) > 30


@pytest.mark.backbone
def test_an_unrelated_source_leaves_a_face_its_skin():
    assert is_skin(
        huecli.colorize(GRAY, source=scaled(sample("coffee"), 240, 160)[..., ::-1])[FACE]
    )


def test_a_stroke_corrects_its_object_and_nothing_far_from_it():
    gray = sample("astronaut_gray")
    marks = layer_of(gray.shape, (np.s_[300:304, 60:95], BLUE))
    plain, marked = (huecli.colorize(gray, layer).astype(int) for layer in (None, marks))
    assert (marked[285:320, 60:95, 2] > marked[285:320, 60:95, 0]).mean() > 0.8
    changed = (marked != plain).any(axis=2)
    changed[200:, :290] = False  # the near half of the suit
    assert changed.sum() < 100


@pytest.mark.parametrize(
    "hints", [{}, {"source": CAT, "scribbles": layer_of(GRAY.shape, (FACE, BLUE))}]
)
def test_threads_do_not_change_a_byte(monkeypatch, hints):
    results = []
    for count in 1, 3:
        monkeypatch.setattr(threads, "thread_count", lambda count=count: count)
        results.append(huecli.colorize(GRAY, depth=16, **hints).tobytes())
    assert results[0] == results[1]


def test_a_gray_stroke_on_the_hair_leaves_the_face_its_skin(guess):
    hair = np.s_[36:40, 85:150]
    result = huecli.colorize(GRAY, layer_of(GRAY.shape, (hair, (128, 128, 128))))
    assert chroma_of(result[28:48, 95:140]).mean() < 0.3 * chroma_of(guess[28:48, 95:140]).mean()
    assert gap(result[FACE], guess[FACE]) < 3


@pytest.mark.backbone
def test_a_picture_on_its_side_keeps_its_sky():
    result = np.rot90(huecli.colorize(np.rot90(sample("camera"))), -1)
    sky = result[10:80, 330:500].mean(axis=(0, 1))
    assert 190 < hue_of(sky) < 240
    assert chroma_of(sky) > 20


def test_lips_differ_from_teeth():
    guess = huecli.colorize(scaled(GRAY[60:180, 55:175], 400, 400)).astype(float)
    teeth, lip = guess[283:291, 180:205], guess[303:311, 175:210]
    assert chroma_of(lip).mean() > 1.25 * chroma_of(teeth).mean()


@pytest.mark.backbone
def test_a_closer_look_gives_small_faces_their_skin():
    random, truth = np.random.default_rng(0), np.zeros((9, 72, 14, 60, 3), np.uint8)
    for y, x in np.ndindex(9, 14):
        top, left, rim = random.integers(30, size=3)
        face = scaled(PORTRAIT[top : 200 + rim, left + 10 : 190 + rim], 60, 72)
        truth[y, :, x] = rounded(face[:, :: random.choice([1, -1])] * random.uniform(0.6, 1.1))
    page, cheeks = gray_of(truth.reshape(648, 840, 3)), np.s_[:, 34:44, :, 24:36]
    closely, once = (
        huecli.colorize(page, closer=closer).reshape(truth.shape)[cheeks]
        for closer in (True, False)
    )
    assert all(is_skin(closely[y, :, x]) for y, x in np.ndindex(9, 14))
    assert chroma_of(closely).mean() > 1.2 * chroma_of(once).mean()


@pytest.mark.backbone
@pytest.mark.usefixtures("described_once")
def test_variants_give_a_suit_other_even_colors_and_leave_the_skin(cli):
    gray, suit = scaled(sample("astronaut_gray"), 256, 256), np.s_[150:200, 25:55]
    plain, *variants = (huecli.colorize(gray, variant=n).astype(float) for n in range(4))
    colors = np.array([(each - gray[..., None])[suit].mean(axis=(0, 1)) for each in variants])
    assert np.linalg.norm(colors - np.roll(colors, 1, axis=0), axis=1).min() > 15
    for each, color in zip(variants, colors, strict=True):
        assert gap(each[55:67, 100:125], plain[55:67, 100:125]) <= 1
        assert np.mean((each - gray[..., None])[suit] @ color > 0) > 0.97
    save("gray.png", gray)
    assert (
        json.loads(cli("colorize gray.png --variant 2 --json -o a.png").out)["parameters"][
            "variant"
        ]
        == 2
    )
    assert np.array_equal(load("a.png"), variants[1])
