import json
import os

import numpy as np
import pytest
from PIL import Image

import huecli
from huecli.core.regions import views
from huecli.files.feature_cache import DiskFeatureCache
from tests.support import load, sample, save, scaled

MAN = scaled(sample("camera"), 80, 80)


@pytest.fixture
def man(tmp_path):
    return save(tmp_path / "man.png", MAN)


@pytest.mark.backbone
@pytest.mark.segmenter
def test_a_click_writes_a_gray_mask_of_its_thing(cli, man):
    record = json.loads(cli("select man.png --at 14,45 --json -o mask.png").out)
    mask = load("mask.png")
    assert mask.shape == MAN.shape
    assert mask[35:65, 8:18].min() > 200
    assert not mask[:, 60:].any()
    assert record["parameters"]["segmenter"] == "sam2.1-hiera-tiny"
    assert record["parameters"]["selected"] == pytest.approx(mask.mean() / 255, abs=1e-4)
    assert np.array_equal(huecli.select(MAN, [(14, 45)]), mask)


def test_clicks_count_in_the_order_given(cli, man):
    line = (
        "select man.png --at 14,45 --not=20,50 --at 20,50 --at 60,9 --not 60,9 --json -o mask.png"
    )
    clicks = json.loads(cli(line).out)["parameters"]["clicks"]
    assert [click["on"] for click in clicks] == [True, False, True, True, False]
    assert load("mask.png")[[50, 9], [20, 60]].tolist() == [255, 0]
    same = huecli.select(MAN, [(click["x"], click["y"], click["on"]) for click in clicks])
    assert np.array_equal(same, load("mask.png"))


def test_coordinates_are_those_of_the_upright_picture(cli):
    exif = Image.Exif()
    exif[0x0112] = 6
    save("turned.jpg", np.rot90(MAN[:, :50]), exif=exif)
    assert cli("select turned.jpg --at 14,70 -o mask.png").status == 0
    assert load("mask.png").shape == (80, 50)
    assert load("mask.png")[70, 14] == 255


def test_without_the_segmenter_our_own_masker_selects_with_a_note(cli, man, monkeypatch):
    monkeypatch.setenv("HUECLI_WITHOUT", "sam2.1-hiera-tiny")
    ending = cli("select man.png --box 0,18,42,80 --json -o mask.png")
    assert json.loads(ending.out)["parameters"]["segmenter"] is None
    assert "own masker" in ending.err
    assert load("mask.png")[35:65, 12:22].min() > 200
    assert not load("mask.png")[:, 44:].any()


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        ("--at 80,3", 1, "man.png: the click at 80,3 is outside the picture, which is 80x80"),
        ("--at 3,3 --not=-1,3", 1, "man.png: the click at -1,3 is outside"),
        ("--box 3,3,90,50", 1, "man.png: the box 3,3,90,50 reaches outside"),
        ("--box 30,3,20,50", 1, "is empty"),
        ("--not 3,3", 2, "give a click on the thing, or a box"),
        ("--at 3", 2, "3 is not X,Y"),
        ("--at 3,nan", 2, "is not X,Y"),
        ("--at 3,3 --feather nan", 2, "feather"),
        ("--box 3,3,9,9 --size 1", 2, "takes no size"),
    ],
)
def test_a_bad_prompt_is_named_and_overwrites_nothing(cli, man, tmp_path, options, status, cause):
    (tmp_path / "mask.png").write_bytes(b"earlier")
    ending = cli(f"select man.png {options} -o mask.png")
    assert (ending.status, cause in ending.err) == (status, True)
    assert (tmp_path / "mask.png").read_bytes() == b"earlier"


@pytest.mark.parametrize("prompts", [{"at": (3, 3)}, {"at": [(3, np.inf)]}, {"box": (1, 2, 3)}, {}])
def test_the_function_refuses_bad_prompts(prompts):
    with pytest.raises(ValueError, match=r"click|box"):
        huecli.select(MAN, **prompts)


@pytest.mark.segmenter
def test_a_picture_is_described_once_and_again_if_its_features_are_damaged(
    cli, man, tmp_path, monkeypatch
):
    monkeypatch.setenv("HUECLI_CACHE", str(tmp_path / "cache"))
    calls, encode = [], views.encode
    monkeypatch.setattr(views, "encode", lambda *given: calls.append(1) or encode(*given))
    for name in "first", "cached", "mended":
        if name == "mended":
            assert len(calls) == 1
            [path] = (tmp_path / "cache/features").iterdir()
            path.write_bytes(path.read_bytes()[:5000] + bytes(9) + path.read_bytes()[5009:])
        assert cli(f"select man.png --at 14,45 -o {name}.png").status == 0
        assert np.array_equal(load(f"{name}.png"), load("first.png"))
    assert len(calls) == 2


def test_the_cache_drops_what_was_used_longest_ago(tmp_path, monkeypatch):
    monkeypatch.setenv("HUECLI_CACHE", str(tmp_path))
    cache = DiskFeatureCache(most_bytes=5000)
    for age, key in enumerate("abc"):
        cache.save(key, [np.full(1000, age, np.float16)])
        os.utime(tmp_path / "features" / f"{key}.npz", (age, age))
        cache.load("a")
    assert [cache.load(key) is not None for key in "abc"] == [True, False, True]


@pytest.mark.parametrize(
    "line", ["colorize gray.png", "colorize-scribbles gray.png --scribbles marks.png"]
)
def test_what_selects_nothing_does_not_load_the_segmenter(cli, photo, line):
    assert json.loads(cli(f"{line} --json -o out.png").out)["parameters"]["segmenter"] is None
