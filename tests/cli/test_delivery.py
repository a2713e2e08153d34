"""What print shops ask for: TIFF for a whole folder, and sRGB embedded."""

import io
import os

import numpy as np
import pytest
from PIL import Image, ImageCms

from huecli.files import color_tags, profiles
from tests.support import gap, gray_of, load, save


def profile_name(path):
    with Image.open(path) as image:
        return ImageCms.getProfileDescription(io.BytesIO(image.info["icc_profile"]))


def test_a_folder_in_tiff_with_srgb(cli, photo):
    assert cli("specify color.png gray.png --curve 1 --format TIF --srgb -o out").status == 0
    assert sorted(os.listdir("out")) == ["color.tif", "gray.tif"]
    assert "sRGB" in profile_name("out/gray.tif")
    assert (load("out/color.tif") == photo).all()
    again = cli("specify color.png gray.png --curve 1 --format tif --skip-existing -o out")
    assert "2 skipped" in again.err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--format tif -o out.png", "does not go with --format tif"),
        ("--format jpg --depth 16 -o out", "--format jpg cannot be written here"),
    ],
)
def test_a_format_that_cannot_be_had_is_refused(cli, photo, flags, cause):
    ending = cli(f"specify color.png --curve 1 {flags}")
    assert ending.status == 2
    assert cause in ending.err


def test_another_profile_is_converted(cli, photo):
    save("wide.png", photo, icc_profile=color_tags.adobe_rgb())
    assert "converted to sRGB" in cli("specify wide.png --curve 1 --srgb -o out.png").err
    wide = io.BytesIO(color_tags.adobe_rgb())
    srgb = ImageCms.createProfile("sRGB")
    expected = ImageCms.profileToProfile(Image.fromarray(photo), wide, srgb, renderingIntent=1)
    assert gap(load("out.png"), np.array(expected)) <= 1
    assert "sRGB" in profile_name("out.png")


def test_a_linear_gray_scan_keeps_its_look(cli, photo):
    linear = profiles.rgb_profile(profiles.RAMP)
    save("linear.png", gray_of(photo), icc_profile=linear)
    cli("specify linear.png --curve 1 --srgb -o out.png")
    light = gray_of(photo) / 255
    expected = np.where(light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light)
    assert gap(load("out.png")[..., 0], 255 * expected) <= 1
