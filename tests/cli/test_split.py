import json
import os

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms

from tests.pages import PHOTOS, page_of
from tests.support import gap, gray_of, load, save

PAGE, OUTLINES = page_of(PHOTOS)


def test_each_print_gets_a_numbered_file_with_the_pages_metadata(cli):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    exif = Image.Exif()
    exif[315] = "An archive"
    save("page.png", PAGE, dpi=(600, 600), exif=exif, icc_profile=profile)
    record = json.loads(cli("split page.png --json -o cut").out)
    paths = [os.path.join("cut", f"page_{number}.png") for number in (1, 2, 3)]
    assert [each["output"] for each in record["prints"]] == paths
    corners = np.array([each["corners"] for each in record["prints"]]) @ [1, 1j]
    assert np.abs(corners - OUTLINES).max() < 2
    with Image.open(paths[2]) as image:
        assert gap(image.size, (240, 170)) <= 1
        assert gap(image.info["dpi"], 600) < 0.1
        assert image.getexif()[315] == "An archive"
        assert image.info["icc_profile"]


def test_a_deep_gray_scan_stays_so(cli):
    tifffile.imwrite("page.tif", gray_of(PAGE) * np.uint16(256))
    assert cli("split page.tif -o cut").err == ""
    pixels = imagecodecs.imread("cut/page_1.png")
    assert (pixels.dtype, pixels.ndim) == (np.uint16, 2)


def test_an_empty_page_gives_a_note_and_no_file(cli):
    save("empty.png", page_of([])[0])
    ending = cli("split empty.png --json -o cut")
    assert (ending.status, json.loads(ending.out)["prints"]) == (0, [])
    assert "empty page" in ending.err
    assert not os.path.exists("cut")


def test_a_folder_goes_on_after_a_bad_page_and_can_be_resumed(cli):
    save("pages/a.png", PAGE)
    with open("pages/b.png", "w") as file:
        file.write("damaged")
    assert "1 done, 0 skipped, 1 failed" in cli("split pages --format tif -o cut").err
    assert sorted(os.listdir("cut")) == ["a_1.tif", "a_2.tif", "a_3.tif"]
    assert "0 done, 1 skipped" in cli("split pages --format tif --skip-existing -o cut").err


def test_prints_of_an_earlier_run_are_pointed_out(cli):
    save("page.png", PAGE)
    save("cut/page_4.png", PHOTOS[0])
    assert "page_4.png: is from an earlier run" in cli("split page.png -o cut").err


@pytest.mark.parametrize("output", ["box", "-", "print.png"])
def test_an_output_that_cannot_serve_is_refused(cli, output):
    save("box/a.png", PAGE)
    save("box/a_2.png", PHOTOS[0])
    assert cli(f"split box/a.png box/a_2.png -o {output}").status == 2
    assert sorted(os.listdir("box")) == ["a.png", "a_2.png"]
    assert np.array_equal(load("box/a_2.png"), PHOTOS[0])
