"""Tone curves, color tags and dates, as outside readers see them."""

import io
import json
import struct
import subprocess
from pathlib import Path

import imagecodecs
import numpy as np
import pillow_heif
import pytest
from PIL import Image

from huecli.files import profiles
from tests.files.builders import NCLX, RGB, WIDE, bmp_with, png_with, read
from tests.support import encoded, gap, gray_of, layer_of, load, needs_program, save

RAMP = np.linspace(0, 1, 256)
PROPHOTO = {"whitepoint": (0.3457, 0.3585), "primaries": (0.735, 0.265, 0.16, 0.84, 0.037, 0.001)}
DOT_GAIN = np.uint16(65535 * (RAMP - 0.8 * RAMP * (1 - RAMP)))
SCAN_PROFILES = {
    "linear": imagecodecs.cms_profile("gray", whitepoint=profiles.D50, gamma=1.0),
    "gamma 1.8": imagecodecs.cms_profile("gray", whitepoint=profiles.D50, gamma=1.8),
    "dot gain": imagecodecs.cms_profile("gray", whitepoint=profiles.D50, transferfunction=DOT_GAIN),
    "prophoto": imagecodecs.cms_profile("rgb", gamma=1.8, **PROPHOTO),
}
LINEAR_WIDE = imagecodecs.cms_profile("rgb", gamma=1.0, **PROPHOTO)


def as_viewed(path):
    """The sRGB pixels that ImageMagick shows with color management."""
    Path("srgb.icc").write_bytes(imagecodecs.cms_profile("srgb"))
    subprocess.run(["convert", path, "-profile", "srgb.icc", "PNG24:viewed.png"], check=True)
    return load("viewed.png")


def profile_of(path):
    with Image.open(path) as image:
        return image.info.get("icc_profile")


def save_scan(path, gray, name):
    return save(
        path, np.dstack([gray] * 3) if name == "prophoto" else gray, icc_profile=SCAN_PROFILES[name]
    )


def scanner_profile():
    """An input-only profile of wide primaries and gamma 1.8: one table, and no way back."""
    to_xyz = np.array([[0.61, 0.205, 0.149], [0.311, 0.626, 0.063], [0.019, 0.061, 0.745]])
    corners = np.array(list(np.ndindex(2, 2, 2))) @ to_xyz.T * 32768
    tables = [np.tile(65535 * RAMP**1.8, 3), corners.ravel(), [0, 65535] * 3]
    table = b"mft2\0\0\0\0\3\3\2\0" + (np.eye(3) * 65536).astype(">i4").tobytes()
    table += struct.pack(">HH", 256, 2) + np.concatenate(tables).astype(">u2").tobytes()
    header = struct.pack(">I4xI", 144 + len(table), 0x2100000) + b"scnrRGB XYZ " + bytes(12)
    header += b"acsp" + bytes(28) + struct.pack(">3I", 63190, 65536, 54061) + bytes(48)
    return header + struct.pack(">I4sII", 1, b"A2B0", 144, len(table)) + table


@needs_program("convert")
@pytest.mark.parametrize("name", SCAN_PROFILES)
@pytest.mark.parametrize(
    "line",
    [
        "colorize-scribbles scan.tif --scribbles marks.png",
        "colorize-exemplar scan.tif --source color.png",
        "specify color.png --luminance scan.tif",
        "specify color.png --match-histogram scan.tif",
        "regularize color.png --luminance scan.tif",
    ],
)
def test_a_result_looks_as_bright_as_its_scan(cli, photo, name, line):
    save_scan("scan.tif", gray_of(photo), name)
    assert cli(f"{line} -o out.png").status == 0
    assert gap(gray_of(load("out.png")).mean(), gray_of(photo).mean()) < 0.5
    save("neutral.png", np.dstack([gray_of(photo)] * 3), icc_profile=profile_of("out.png"))
    assert gap(as_viewed("neutral.png"), as_viewed("scan.tif")) <= 2


@needs_program("convert")
@pytest.mark.parametrize("line", ["scribbles scan.tif --scribbles", "exemplar scan.tif --source"])
def test_marks_and_sources_keep_their_look_on_a_linear_scan(cli, line):
    color = np.array([180, 100, 60])
    linear = ((color / 255 + 0.055) / 1.055) ** 2.4 * 255
    save_scan("scan.tif", gray_of(np.tile(linear, (20, 20, 1))), "linear")
    save("paint.png", layer_of((20, 20), (np.s_[:9], color)))
    assert cli(f"colorize-{line} paint.png -o out.png").status == 0
    assert gap(as_viewed("out.png"), color) <= 3


@needs_program("convert")
def test_linear_colors_take_an_srgb_luminance_and_keep_their_gamut(cli):
    save("color.tif", np.full((8, 8, 3), (20, 90, 30), np.uint8), icc_profile=LINEAR_WIDE)
    encoded = (1.055 * (np.array([20, 90, 30]) / 255) ** (1 / 2.4) - 0.055) * 255
    save("gray.png", gray_of(np.tile(encoded, (8, 8, 1))))
    assert cli("specify color.tif --luminance gray.png -o out.png").status == 0
    assert gap(load("out.png"), encoded) <= 1.5
    assert gap(as_viewed("out.png"), as_viewed("color.tif")) <= 2


def test_a_profile_with_about_the_same_tone_is_kept(cli, photo):
    save("wide.png", photo, icc_profile=(adobe := imagecodecs.cms_profile("adobergb")))
    cli("specify wide.png --luminance gray.png -o out.png")
    assert profile_of("out.png") == adobe
    assert gap(load("out.png"), photo) <= 1


def test_a_made_profile_does_not_hold_the_time():
    assert profiles.with_tone(None, SCAN_PROFILES["linear"])[24:26] == (2000).to_bytes(2)


def test_colors_are_converted_into_an_input_only_profile():
    colors = np.uint8([[[180, 100, 60, 255], [30, 60, 200, 9], [128, 128, 128, 0]]])
    stored = profiles.convert(colors, None, scanner_profile())
    assert gap(stored, colors) > 15
    assert gap(profiles.convert(stored, scanner_profile(), None), colors) <= 3


def test_a_scan_with_an_input_only_profile_can_be_recolored(cli, photo):
    save("scan.tif", photo, icc_profile=scanner_profile())
    save("blue.png", layer_of(photo.shape, (np.s_[20:24, 40:50], (30, 60, 200))))
    assert cli("colorize-scribbles scan.tif --scribbles blue.png --recolor -o out.png").status == 0
    assert profile_of("out.png") == scanner_profile()
    assert load("out.png")[22, 45].argmax() == 2
    assert gap(gray_of(load("out.png")), gray_of(photo)) <= 1


@needs_program("exiftool")
@pytest.mark.parametrize("suffix", ["png", "tif", "jpg", "webp"])
def test_exiftool_reads_the_dates_and_credits(cli, photo, suffix):
    tags = {
        "DateTimeOriginal": "1950:01:02 03:04:05",
        "CreateDate": "2001:02:03 04:05:06",
        "OffsetTimeOriginal": "+01:00",
        "Artist": "Atelier Müller",
        "Copyright": "© Archive",
    }
    save("in.jpg", photo)
    subprocess.run(
        ["exiftool", "-q", *(f"-{k}={v}" for k, v in tags.items()), "in.jpg"], check=True
    )
    assert cli(f"specify in.jpg --curve 1 -o out.{suffix}").status == 0
    (shown,) = json.loads(subprocess.check_output(["exiftool", "-json", f"out.{suffix}"]))
    assert {name: shown.get(name) for name in tags} == tags


def test_notes_are_shown_with_an_error(cli, photo):
    save("layers.tif", gray_of(photo), save_all=True, append_images=[Image.fromarray(photo)])
    ending = cli("colorize-scribbles gray.png --scribbles layers.tif -o out.png")
    assert ending.status == 1
    assert "layers.tif: has 2 pages" in ending.err


@needs_program("exiftool")
@pytest.mark.parametrize("name", ["in.jpg", "in.tif", "in.png", "in.webp"])
def test_a_cameras_adobe_rgb_tag_becomes_a_profile(cli, photo, name):
    tags = ["-ColorSpace#=65535", "-InteropIndex#=R03"]
    subprocess.run(["exiftool", "-q", *tags, save(name, photo)], check=True)
    assert cli(f"specify {name} --curve 1 -o out.png") == (0, "", "")
    assert b"Adobe RGB" in subprocess.check_output(["exiftool", "-ProfileDescription", "out.png"])


def test_a_bmps_profile_is_kept():
    picture = read(bmp_with(RGB, WIDE))
    assert (picture.pixels == RGB).all()
    assert picture.metadata.profile == WIDE


def tagged(kind, primaries, curve):
    pixels = np.full((64, 64, 3), (200, 100, 50), np.uint8)
    if kind == "PNG":
        return png_with(pixels, cICP=bytes([primaries, curve, 0, 1]))
    file = io.BytesIO()
    if kind == "HEIC":
        pillow_heif.from_pillow(Image.fromarray(pixels)).save(file, **NCLX)
    data = file.getvalue() or encoded(pixels, kind)
    at = data.index(b"colrnclx") + 8
    return data[:at] + struct.pack(">HH", primaries, curve) + data[at + 4 :]


@pytest.mark.parametrize("kind", ["PNG", "AVIF", "HEIC"])
def test_code_points_are_honored_or_noted(kind):
    plain, display_p3, linear, hdr = (
        read(tagged(kind, *points)) for points in [(1, 13), (12, 13), (1, 8), (9, 16)]
    )
    assert (plain.metadata.profile, plain.notes, display_p3.notes) == (None, (), ())
    assert gap(display_p3.in_profile(None), (215, 93, 31)) <= 4
    assert gap(linear.in_profile(None), (229, 168, 122)) <= 3
    assert "HDR (PQ) is ignored" in hdr.notes[0]


def test_gamma_and_chromaticities_are_noted_unless_they_are_srgbs():
    def notes(gamma, green=(0.3, 0.6), **more):
        points = np.rint(np.array([0.3127, 0.329, 0.64, 0.33, *green, 0.15, 0.06]) * 1e5)
        exponent = round(1e5 / gamma).to_bytes(4)
        return read(png_with(RGB, gAMA=exponent, cHRM=points.astype(">i4").tobytes(), **more)).notes

    assert notes(2.2) == notes(1, sRGB=b"\0") == ()
    assert "gamma 1.8 is ignored" in notes(1.8)[0]
    assert "other primaries is ignored" in notes(2.2, (0.21, 0.71))[0]
