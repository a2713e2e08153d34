import json

import numpy as np
import pytest

import huecli
from tests.support import (
    OUTSIDE_DATA,
    chroma_of,
    gap,
    gray_of,
    layer_of,
    load,
    needs_outside_data,
    psnr,
    rounded,
    sample,
    save,
    scaled,
)

pytestmark = pytest.mark.usefixtures("described_once")
CAT = scaled(sample("chelsea"), 226, 150)


@pytest.mark.parametrize("name", ["chelsea", "coffee", "astronaut"])
def test_its_own_original_is_copied(name):
    photo = sample(name)[60:220, 120:320]
    assert psnr(huecli.colorize_exemplar(gray_of(photo), photo), photo) > 45


def test_another_view_colors_without_fading():
    result = huecli.colorize_exemplar(sample("chelsea_gray"), sample("chelsea_source"))
    assert psnr(result, sample("chelsea")) > 28
    assert chroma_of(result).mean() > 0.85 * chroma_of(sample("chelsea")).mean()


@pytest.mark.parametrize(
    "source", [rounded(0.5 * CAT), scaled(CAT, 904, 600), scaled(CAT, 113, 75)]
)
def test_a_source_may_have_any_exposure_or_size(source):
    assert psnr(huecli.colorize_exemplar(gray_of(CAT), source), CAT) > 36


def test_each_part_takes_color_from_the_source_that_shows_it():
    cup = scaled(sample("coffee"), 226, 150)[..., ::-1]
    both = np.hstack([CAT, cup])
    assert psnr(huecli.colorize_exemplar(gray_of(both), [cup, CAT]), both) > 29


@pytest.mark.filterwarnings("ignore:stopped at the cap")
@pytest.mark.parametrize("method", ["auto", "patchmatch", "candidates"])
def test_transparent_pixels_give_no_color(method):
    source = np.dstack([CAT, np.full(CAT.shape[:2], 255, np.uint8)])
    source[:, 100:] = 0, 0, 255, 0
    result = huecli.colorize_exemplar(gray_of(CAT), source, method=method, iterations=20)
    bluest = [(rgb[..., 2] - rgb[..., 0].astype(int)).max() for rgb in (result, CAT)]
    assert bluest[0] <= bluest[1] + 5


@pytest.mark.parametrize(
    "source", [gray_of(CAT), np.dstack([gray_of(CAT)] * 3), np.dstack([CAT, 0 * gray_of(CAT)])]
)
def test_a_source_without_color_is_refused(source):
    with pytest.raises(ValueError, match="source 2: the source has no color"):
        huecli.colorize_exemplar(gray_of(CAT), [CAT, source])


def test_scribbles_override_their_object_only():
    gray = gray_of(CAT)
    gray[20:70, 20:70] = 200
    marks = layer_of(gray.shape, (np.s_[40:43, 30:60], (170, 205, 255)))
    plain, marked = (huecli.colorize_exemplar(gray, CAT, layer) for layer in (None, marks))
    assert gap(marked[24:66, 24:66], (170, 205, 255)) < 4
    assert (marked[:, 90:] == plain[:, 90:]).all()


@needs_outside_data
def test_the_evaluation_pairs():
    scores, chromas = [], []
    for path in sorted(OUTSIDE_DATA.glob("pairs/*_truth.png")):
        truth, source = load(path), load(str(path).replace("_truth", "_source"))
        result = huecli.colorize_exemplar(gray_of(truth), source)
        scores.append(psnr(result, truth))
        if path.name < "18":
            chromas.append(chroma_of(result).mean() / chroma_of(truth).mean())
    assert np.mean(scores) > 29.6
    assert np.mean(chromas) > 0.85


def test_a_closer_shot_serves_as_a_source():
    photo = sample("astronaut")
    result = huecli.colorize_exemplar(gray_of(photo), photo[:360, 60:420])
    assert psnr(result[20:340, 80:400], photo[20:340, 80:400]) > 30


@pytest.mark.backbone
def test_a_face_takes_skin_from_a_face_that_it_does_not_line_up_with():
    photo = sample("astronaut")
    portrait = photo[20:240, 130:320]
    source = scaled(photo[:380, 60:420, :][:, ::-1], 330, 440)
    result = huecli.colorize_exemplar(gray_of(portrait), source)
    face = np.s_[70:145, 62:125]
    errors = chroma_of(result[face].astype(float) - portrait[face])
    assert np.mean(errors > 30) < 0.03


@pytest.mark.parametrize("features", ["network", "plain"])
@pytest.mark.parametrize(("source", "poor"), [("chelsea_source", False), ("coffee", True)])
def test_poor_matches_are_measured_and_noted(cli, features, source, poor):
    save("gray.png", gray_of(CAT))
    save("source.png", sample(source))
    line = f"colorize-exemplar gray.png --source source.png --set features={features}"
    status, out, _ = cli(f"{line} --json -o out.png")
    record = json.loads(out)
    matched, notes = record["parameters"]["matched"], " ".join(record["notes"])
    assert status == 0
    assert (matched < 0.05) if poor else (matched > 0.15)
    assert ("--scribbles" in notes and "closer reference" in notes) == poor


@pytest.mark.backbone
def test_an_unrelated_source_beside_the_right_one_does_little_harm():
    sources = [sample("astronaut"), sample("chelsea_source")]
    alone, beside = (huecli.colorize_exemplar(gray_of(CAT), s) for s in (sources[1], sources))
    assert psnr(beside, CAT) > psnr(alone, CAT) - 1


@pytest.mark.parametrize("gamma", [1, 3])
def test_light_and_dark_skin_take_the_sources_skin_and_not_its_backdrop(gamma):
    gray = rounded(255 * (sample("astronaut_gray")[20:220, 140:310] / 255) ** gamma)
    source = rounded(np.random.default_rng(0).normal((50, 120, 60), 9, (330, 330, 3)))
    source[60:250, 90:240] = sample("astronaut")[10:200, 150:300, :][:, ::-1]
    face = huecli.colorize_exemplar(gray, source)[85:125, 60:110].astype(int)
    assert np.mean(face[..., 0] > face[..., 1] + 4) > 0.95
