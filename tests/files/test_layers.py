"""Layers whose size is not quite the picture's."""

import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest

from tests.files.builders import png_with, read
from tests.support import gray_of, grid_hints, layer_of, load, needs_program, save

LINE = "colorize-scribbles gray.png --scribbles layer.png -o out.png"
OFFSET = struct.pack(">iiB", 20, 10, 0)
CANVAS = struct.pack(">4i", 90, 60, 20, 10)


@pytest.mark.parametrize(
    ("rows", "columns", "status"), [(60, 89, 0), (58, 90, 0), (62, 88, 0), (60, 84, 1), (57, 90, 1)]
)
def test_two_pixels_either_way_are_accepted(cli, photo, rows, columns, status):
    save("layer.png", grid_hints(photo).repeat(2, 0)[:rows, :columns])
    assert cli(LINE).status == status


@pytest.mark.parametrize("chunks", [{"oFFs": OFFSET}, {"caNv": CANVAS}], ids=["oFFs", "caNv"])
@pytest.mark.parametrize("line", [LINE, "regularize color.png --mask layer.png -o out.png"])
def test_a_trimmed_layer_goes_back_to_its_place(cli, photo, chunks, line):
    trimmed, whole = grid_hints(photo)[10:50, 20:80], 0 * grid_hints(photo)
    whole[10:50, 20:80] = trimmed
    save("layer.png", whole)
    cli(line)
    expected = load("out.png")
    Path("layer.png").write_bytes(png_with(trimmed, **chunks))
    assert cli(line).status == 0
    assert (load("out.png") == expected).all()


@needs_program("convert")
@pytest.mark.parametrize("name", ["trimmed.png", "trimmed.tif"])
def test_a_layer_that_imagemagick_trimmed(cli, photo, name):
    marks = (np.s_[10:14, 40:44], (200, 30, 30)), (np.s_[26:30, 66:70], (30, 30, 200))
    save("layer.png", layer_of(photo.shape, *marks), dpi=(300, 300))
    subprocess.run(["convert", "layer.png", "-trim", "-type", "TrueColorAlpha", name], check=True)
    assert read(name).pixels.shape[:2] == (20, 30)
    assert (read(name).placed_on(read("gray.png")).pixels == load("layer.png")).all()


def test_a_scans_place_on_the_bed_is_no_offset(tmp_path, photo):
    save(tmp_path / "scan.tif", photo, dpi=(300, 300), tiffinfo={286: 0.5, 287: 0.25})
    assert read(tmp_path / "scan.tif").placement is None


def test_a_picture_and_a_layer_that_were_cropped_alike_stay_cropped(cli, photo):
    for name, pixels in ("gray", gray_of(photo)), ("layer", grid_hints(photo)):
        Path(f"{name}.png").write_bytes(png_with(pixels[10:50, 20:80], caNv=CANVAS))
    assert cli(LINE).status == 0
    assert load("out.png").shape == (40, 60, 3)


def test_an_opaque_cut_out_is_refused(cli, photo):
    Path("layer.png").write_bytes(png_with(photo[10:50, 20:80], caNv=CANVAS))
    assert "layer.png: it is an opaque cut-out at +20+10 of a 90x60 canvas" in cli(LINE).err
