"""`-o OUT.psd` and `-o OUT.ora`, as outside readers composite them."""

import io
import json
import os
from pathlib import Path
from xml.etree import ElementTree

import imagecodecs
import numpy as np
import pytest
from PIL import Image
from psd_tools import PSDImage
from psd_tools.constants import Resource

from huecli.files import color_tags
from huecli.files.layers import photoshop_writing
from huecli.files.layers.regions import write_regions
from tests.files.builders import read
from tests.files.layers.documents import GRAY, GREEN, PHOTOGRAPH, RED, REGIONS, members, rewrite
from tests.support import gap, layer_of, load, psnr, rounded, save

PHOTO, BASE = "Photograph [huecli]", "Base color [huecli]"
NAMES = [region.name for region in REGIONS]
WITH_REGIONS = "colorize gray.png --regions r.ora"
LINES = {
    WITH_REGIONS: [PHOTO, BASE, *NAMES],
    f"{WITH_REGIONS} --depth 16": [PHOTO, BASE, *NAMES],
    "colorize-scribbles gray.png --regions r.ora": [PHOTO, *NAMES],
    "colorize-scribbles color.png --recolor --regions r.ora": [PHOTO, *NAMES],
    "colorize-exemplar gray.png --source color.png --retouch dab.png": [PHOTO, BASE, "Retouching"],
    f"{WITH_REGIONS} --mask ramp.png": [PHOTO, BASE, *NAMES],
    "specify color.png --curve 1.5": [PHOTO, "Luminance [huecli]", BASE],
    "specify small.png --luminance gray.png": [PHOTO, BASE],
    "regularize color.png --set noise=20": [PHOTO, BASE],
}


@pytest.fixture(autouse=True)
def files(cli, photo):
    write_regions("r.ora", REGIONS, PHOTOGRAPH)
    save("dab.png", layer_of(GRAY.shape, (np.s_[5:15, 60:80], (*GREEN, 180))))
    save("ramp.png", np.tile(rounded(np.linspace(0, 255, 90)), (60, 1)))
    save("small.png", photo[::2, ::2])


def levels(path):
    pixels = imagecodecs.imread(path)
    return pixels / (257 if pixels.itemsize == 2 else 1)


def psd_composite(path):
    return np.array(PSDImage.open(path).composite(ignore_preview=True, apply_icc=False))


def ora_layers(path):
    """Each layer's attributes and pixels, from the bottom up."""
    files = members(path)
    layers = reversed(ElementTree.fromstring(files["stack.xml"]).find("stack"))
    return [(layer.attrib, imagecodecs.png_decode(files[layer.get("src")])) for layer in layers]


@pytest.mark.parametrize("line", LINES)
def test_the_layers_show_the_flat_result(cli, line):
    for suffix in "png", "psd", "ora":
        assert cli(f"{line} -o out.{suffix}").status == 0
    assert [layer.name for layer in PSDImage.open("out.psd")] == LINES[line]
    assert [attributes["name"] for attributes, _ in ora_layers("out.ora")] == LINES[line]
    assert psnr(psd_composite("out.psd")[..., :3], levels("out.png")) > 45
    flat = imagecodecs.imread("out.png")
    assert (read("out.psd").pixels == flat).all()
    assert (read("out.ora").pixels == flat).all()
    composite = read(rewrite("out.ora", {"mergedimage.png": None})).pixels
    assert gap(composite / (257 if flat.itemsize == 2 else 1), levels("out.png")) <= 1.5


@pytest.mark.parametrize("saturation", [0, 0.7, 1.3])
def test_the_layers_hold_the_saturation(cli, saturation):
    """Soft edges differ a little where a color does not fit, as each layer is projected alone."""
    for suffix in "png", "psd":
        cli(f"{WITH_REGIONS} --saturation {saturation} -o out.{suffix}")
    assert psnr(psd_composite("out.psd")[..., :3], load("out.png")) > 42


def test_a_stroke_on_a_thing_is_a_layer(cli):
    save("stroke.png", layer_of(GRAY.shape, (np.s_[20:24, 38:46], RED)))
    for suffix in "png", "psd":
        cli(f"colorize gray.png --scribbles stroke.png -o out.{suffix}")
    *_, stroke = layers = list(PSDImage.open("out.psd"))
    assert len(layers) == 3
    assert stroke.mask.topil().getpixel((42 - stroke.mask.left, 22 - stroke.mask.top)) == 255
    assert psnr(psd_composite("out.psd")[..., :3], load("out.png")) > 45


@pytest.mark.segmenter
def test_things_take_a_guess_apart_without_changing_it(cli):
    cli("colorize gray.png -o out.png")
    assert cli("colorize gray.png --layers things -o out.psd").status == 0
    _, base, *things = PSDImage.open("out.psd")
    assert [each.name for each in (base, *things)][:3] == [BASE, "thing 1", "thing 2"]
    assert all(0 < np.count_nonzero(each.mask.topil()) < GRAY.size for each in things)
    assert psnr(psd_composite("out.psd")[..., :3], load("out.png")) > 45


def test_things_need_a_layered_result(cli):
    for output in "out.png", "out/":
        ending = cli(f"colorize gray.png --layers things -o {output}")
        assert ending.status == 2
        assert "needs a result in .psd or .ora" in ending.err


def test_a_deep_photograph_stays_untouched(cli):
    deep = GRAY * np.uint16(256) + np.uint16(77)
    save("deep.png", deep)
    ending = cli("colorize-scribbles deep.png --regions r.ora --json -o out.psd")
    assert (json.loads(ending.out)["parameters"]["depth"], ending.err) == (16, "")
    bottom = PSDImage.open("out.psd")[0].numpy("color")
    assert (np.rint(bottom * 65535) == deep[..., None]).all()
    cli("colorize-scribbles deep.png --regions r.ora -o out.ora")
    assert (ora_layers("out.ora")[0][1] == deep[..., None]).all()


def test_the_profile_and_the_resolution_are_carried(cli, photo):
    wide = color_tags.adobe_rgb()
    save("wide.png", photo, icc_profile=wide, dpi=(600, 600))
    for suffix in "psd", "ora":
        cli(f"colorize-scribbles wide.png --recolor --regions r.ora -o out.{suffix}")
        assert read(f"out.{suffix}").metadata.dpi == pytest.approx((600, 600), abs=0.1)
    assert PSDImage.open("out.psd").image_resources.get_data(Resource.ICC_PROFILE) == wide
    layers = [data for name, data in members("out.ora").items() if name.startswith("data/")]
    assert {Image.open(io.BytesIO(data)).info["icc_profile"] for data in layers} == {wide}


def test_transparency_stays(cli):
    alpha = np.full_like(GRAY, 255)
    alpha[:, :40] = 0
    save("cut.png", np.dstack([GRAY, alpha]))
    for suffix in "png", "psd":
        cli(f"colorize cut.png --regions r.ora -o out.{suffix}")
    composite = psd_composite("out.psd")
    assert gap(composite[..., 3], alpha) <= 1  # psd-tools rounds down
    assert psnr(composite[:, 40:], load("out.png")[:, 40:]) > 45
    assert (read("out.psd").pixels[:, 40:] == load("out.png")[:, 40:]).all()
    assert (read("out.psd").pixels[..., 3] == alpha).all()


@pytest.mark.parametrize("flags", ["", "--saturation 0.7", "--saturation 1.5 --depth 16"])
@pytest.mark.parametrize("suffix", ["psd", "psb", "ora"])
def test_a_layered_result_comes_back_as_regions(cli, suffix, flags):
    cli(f"{WITH_REGIONS} {flags} -o out.png")
    cli(f"{WITH_REGIONS} {flags} -o out.{suffix}")
    ending = cli(f"colorize gray.png --regions out.{suffix} {flags} --json -o again.png")
    assert (json.loads(ending.out)["region_names"], ending.err) == (NAMES, "")
    assert psnr(levels("again.png"), levels("out.png")) > (42 if flags else 55)


def test_a_base_that_is_not_this_runs_gets_a_note(cli):
    cli(f"{WITH_REGIONS} -o out.ora")
    ending = cli("colorize-scribbles gray.png --regions out.ora -o again.png")
    assert "out.ora: the layer 'Base color [huecli]' differs from this run's own" in ending.err


def test_a_folder_goes_to_layers_and_back(cli):
    for name in "a", "b":
        save(f"album/{name}.png", GRAY)
    assert "with --format psd" in cli("colorize album -o out.psd").err
    assert cli("colorize-scribbles album --regions r.ora --format psd -o layers").status == 0
    assert sorted(os.listdir("layers")) == ["a.psd", "b.psd"]
    assert Path("layers/a.psd").read_bytes() == Path("layers/b.psd").read_bytes()
    assert cli("colorize-scribbles album --regions layers -o flat").status == 0
    assert gap(load("flat/a.png"), read("layers/a.psd").pixels) <= 1


def test_what_is_too_large_for_psd_is_refused(cli, monkeypatch):
    save("long.png", np.tile(GRAY[:2, :1], 30001))
    ending = cli("specify long.png --curve 2 -o out.psd")
    assert "PSD holds at most 30000 pixels a side; use .psb or .ora" in ending.err
    assert cli("specify long.png --curve 2 -o out.psb").status == 0
    assert PSDImage.open("out.psb").size == (30001, 2)
    monkeypatch.setattr(photoshop_writing, "MOST_PSD_BYTES", 1000)
    assert "PSD's limit of 2 GB" in cli("specify color.png --curve 2 -o out.psd").err
    assert not Path("out.psd").exists()


def test_a_chart_has_no_layers(cli):
    assert "this format cannot be written here" in cli("hue color.png -o out.psd").err
