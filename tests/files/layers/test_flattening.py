"""A layered input whose merged picture is missing or blank."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image
from psd_tools import PSDImage
from psd_tools.constants import BlendMode, Resource, Tag

from huecli.errors import FileError
from tests.files.builders import read
from tests.files.layers.documents import (
    GRAY,
    GREEN,
    RED,
    add_block,
    add_layer,
    patch,
    rewrite,
    write_ora,
    write_psd,
)
from tests.support import encoded, gap, load, needs_program

RGB = np.dstack([GRAY] * 3)
WHITE = np.full_like(GRAY, 255)


@needs_program("convert")
def test_the_photograph_under_a_white_merged_picture_is_colored(cli, photo):
    white = ["-size", "90x60", "xc:white"]
    subprocess.run(["convert", *white, "gray.png", "-type", "TrueColor", "blank.psd"], check=True)
    ending = cli("colorize blank.psd -o out.png")
    cli("colorize gray.png -o expected.png")
    assert "blank.psd: its merged picture is blank, so its layers were composited" in ending.err
    assert (load("out.png") == load("expected.png")).all()


@pytest.mark.parametrize("depth", [8, 16])
@pytest.mark.parametrize(
    "mode", ["NORMAL", "COLOR", "LUMINOSITY", "MULTIPLY", "SCREEN", "DARKEN", "LIGHTEN"]
)
def test_the_composite_is_that_of_psd_tools(tmp_path, depth, mode):
    def build(document):
        add_layer(document, RGB)
        add_layer(document, patch(GREEN, 30, 60), top=-5, left=50)
        add_layer(document, patch(RED, 60, 90), visible=False)
        top = add_layer(document, patch(RED, 40, 40, 200), top=10, left=30, opacity=200)
        top.blend_mode = BlendMode[mode]
        top.create_mask(Image.linear_gradient("L").resize((30, 30)), top=12, left=35)

    path = write_psd(tmp_path / "a.psd", build, depth=depth)
    expected = np.array(PSDImage.open(path).composite(ignore_preview=True))[..., :3]
    pixels = read(path).pixels
    assert pixels.dtype == f"uint{depth}"
    assert gap(pixels / (257 if depth == 16 else 1), expected) <= 2  # its weights are 0.3, 0.59...


def test_a_psd_saved_without_a_merged_picture(tmp_path):
    def build(document):
        add_layer(document, RGB)
        document.image_resources.get_data(Resource.VERSION_INFO).has_composite = False

    picture = read(write_psd(tmp_path / "a.psd", build))
    assert (picture.pixels == RGB).all()
    assert "its merged picture is missing" in picture.notes[0]


def test_what_cannot_be_composited_is_named(tmp_path):
    def with_adjustment(document):
        add_layer(document, RGB)
        add_block(document, "Invert 1", Tag.INVERT, b"")

    with pytest.raises(FileError, match=r"'Invert 1' is an adjustment layer; .* Compatibility"):
        read(write_psd(tmp_path / "a.psd", with_adjustment))
    path = write_psd(tmp_path / "b.psd", lambda to: add_layer(to, RGB, blend_mode=BlendMode.HUE))
    with pytest.raises(FileError, match="blank, and the layer 'layer' has the mode hue"):
        read(path)


def test_a_picture_that_is_really_white_passes_in_silence(tmp_path):
    picture = read(write_psd(tmp_path / "a.psd", lambda to: add_layer(to, np.dstack([WHITE] * 3))))
    assert (picture.pixels == 255).all()
    assert not picture.notes


def test_hidden_layers_get_a_note(tmp_path):
    picture = read(write_psd(tmp_path / "a.psd", lambda to: add_layer(to, RGB, visible=False)))
    assert "all its layers are hidden" in picture.notes[0]


def test_openraster_gives_its_merged_picture_or_else_its_layers(tmp_path):
    xml = '<layer src="red.png" x="80" y="5"/><layer src="gray.png"/>'
    path = write_ora(tmp_path / "a.ora", xml, red=patch(RED), gray=GRAY)
    expected = RGB.copy()
    expected[5:15, 80:] = RED
    assert (read(path).pixels == expected).all()
    assert (read(rewrite(path, {"mergedimage.png": encoded(WHITE)})).pixels == expected).all()
    picture = read(rewrite(path, {"mergedimage.png": encoded(GRAY)}))
    assert (picture.pixels == GRAY).all()
    assert not picture.notes


def test_a_blank_tiff_with_more_in_it_is_refused(tmp_path):
    path = Path(tmp_path / "a.tif")
    tifffile.imwrite(path, np.stack([WHITE, GRAY]), photometric="minisblack")
    with pytest.raises(FileError, match="the first of its 2 pages, frames or layers is blank"):
        read(path)
    tifffile.imwrite(path, WHITE, extratags=[(37724, 7, 8, b"Adobe Ph", True)])
    with pytest.raises(FileError, match="a TIFF's layers are not read"):
        read(path)
