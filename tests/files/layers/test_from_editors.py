"""Files that Krita and GIMP saved. tests/editors/make_files.py makes them."""

import numpy as np
import pytest

from tests.files import builders
from tests.files.layers.documents import (
    ADDED,
    ERASED,
    FROM_EDITORS,
    GRAY,
    GREEN,
    RED,
    REGIONS,
    read,
    shown,
)
from tests.oracles import LUMA
from tests.support import gap, hue_of, load, psnr

DRAWN = {  # each layer's color, the rows and columns that it shows in, and its opacity there
    "Löffel 匙": (RED, np.s_[5:25, 0:20], 204),
    "masked": (GREEN, np.s_[10:30, 40:60], 128),
    "paint": ((40, 70, 200), np.s_[40:50, 30:50], 255),
    "hidden": (RED, np.s_[40:50, 60:80], 255),
}


def rows_and_columns(box):
    left, top, width, height = box
    return np.s_[top : top + height, left : left + width]


@pytest.mark.parametrize(
    "name",
    ["krita_drawn.ora", "krita_drawn.psd", "gimp2_drawn.psd", "gimp3_drawn.psd", "gimp3_drawn.ora"],
)
def test_layers_made_from_nothing(name):
    stored = read(FROM_EDITORS / name)
    assert [region.name for region in stored.regions] == list(DRAWN)
    assert [region.hidden for region in stored.regions] == [False, False, False, True]
    assert (stored.notes, stored.is_foreign) == ((), True)
    for region in stored.regions:
        color, box, opacity = DRAWN[region.name]
        assert (region.color, region.mask.box) == (color, box)
        assert (region.mask.cropped() == opacity).all()


@pytest.mark.parametrize("name", ["krita_drawn.ora", "krita_drawn.psd"])
def test_layers_in_the_mode_color_look_as_in_krita(name):
    ours = shown(read(FROM_EDITORS / name).regions)
    kritas = builders.read(FROM_EDITORS / name).pixels[..., :3]
    assert gap(ours[:35], kritas[:35]) <= 2


@pytest.mark.parametrize("name", ["gimp2_saved.psd", "gimp3_saved.psd", "gimp3_saved.ora"])
def test_a_result_that_was_only_saved_again(name):
    found = read(FROM_EDITORS / name).regions
    for region, original in zip(found, REGIONS, strict=True):
        assert (region.name, region.hidden) == (original.name, original.hidden)
        assert region.mask == original.mask
        assert region.color_map is None
    assert gap(shown(found), shown(REGIONS)) <= 1


@pytest.mark.parametrize("suffix", ["ora", "psd"])
def test_a_layer_that_was_recolored_and_whose_mask_was_painted(cli, photo, suffix):
    line = "colorize-scribbles gray.png -o out.png --regions"
    assert cli(line, FROM_EDITORS / f"krita_edited.{suffix}").status == 0
    result = load("out.png")
    assert np.abs(hue_of(result[rows_and_columns(ADDED)]) - hue_of(GREEN)).max() < 3
    assert (result == GRAY[..., None])[rows_and_columns(ERASED)].all()
    assert gap(result @ LUMA, GRAY) <= 0.5
    opaque = read(FROM_EDITORS / f"krita_edited.{suffix}").regions[0].mask.whole() == 255
    kritas = load(FROM_EDITORS / f"krita_edited_{suffix}.png")[..., :3]
    assert psnr(result[opaque], kritas[opaque]) > 45
