"""What else an editor's layers may hold, and the limits on a file."""

import struct
import zipfile
from copy import deepcopy

import numpy as np
import pytest
from PIL import Image
from psd_tools.constants import BlendMode, Compression, Tag
from psd_tools.psd.descriptor import Descriptor, DescriptorBlock, Double

from huecli.core.regions.mask import Mask
from huecli.core.regions.region import Region
from huecli.errors import FileError
from huecli.files.formats import png
from huecli.files.layers import interpreting
from huecli.files.layers.photograph import Photograph
from tests.files import builders
from tests.files.layers.documents import (
    GRAY,
    GREEN,
    NAVY,
    RED,
    add_block,
    add_layer,
    members,
    patch,
    read,
    rewrite,
    shown,
    write_ora,
    write_psd,
    write_zip,
)
from tests.support import gap, psnr, sample, scaled

COLOR = scaled(sample("coffee"), 90, 60)
TOP_LEFT = np.s_[0:10, 0:20]


@pytest.fixture
def ora(tmp_path):
    return tmp_path / "a.ora"


@pytest.fixture
def psd(tmp_path):
    return tmp_path / "a.psd"


def names(stored):
    return [region.name for region in stored.regions]


@pytest.mark.parametrize(
    ("bottom", "photograph"), [(GRAY, GRAY), (0 * GRAY + 255, GRAY), (COLOR, COLOR), (GRAY, COLOR)]
)
def test_the_photograph_or_an_empty_background_is_no_region(ora, bottom, photograph):
    xml = '<layer name="hat" src="red.png"/><layer name="Background" src="bottom.png"/>'
    stored = read(write_ora(ora, xml, red=patch(RED), bottom=bottom), Photograph(photograph))
    assert (names(stored), stored.notes) == (["hat"], ())


def test_a_wash_over_the_whole_picture_is_a_region(ora):
    assert names(read(write_ora(ora, '<layer src="a.png"/>', a=patch(RED, 60, 90)))) == ["region 1"]


def test_retouching_under_the_base_color_is_no_region(ora):
    xml = '<layer name="Base color [huecli]" src="base.png" composite-op="svg:color"/>'
    xml += '<layer name="dust" src="dust.png"/>'
    stored = read(write_ora(ora, xml, base=COLOR, dust=patch((90, 90, 90))))
    assert not stored.regions
    assert "'dust' is no region, as it lies under 'Base color [huecli]'" in stored.notes[0]


def test_paint_of_several_colors_is_shaded_as_strokes_are(ora):
    paint = np.hstack([patch(NAVY, 60, 30), patch(RED, 60, 30)])
    found = read(write_ora(ora, '<layer src="a.png"/>', a=paint)).regions
    half = np.full((60, 30), 255, np.uint8)
    navy = Region("", NAVY, Mask.of(half, GRAY.shape))
    red = Region("", RED, Mask.of(half, GRAY.shape, left=30))
    assert gap(shown(found), shown([navy, red])) <= 1


def test_colors_that_vary_are_kept_pixel_by_pixel_or_reduced_if_there_are_too_many(
    ora, monkeypatch
):
    write_ora(ora, '<layer src="a.png" composite-op="svg:color"/>', a=COLOR)
    assert gap(shown(read(ora).regions), COLOR) <= 1
    monkeypatch.setattr(interpreting, "MOST_COLOR_PIXELS", GRAY.size / 4)
    [region] = read(ora).regions
    assert region.color_map.pixels.shape == (30, 45, 3)
    assert psnr(shown([region]), COLOR) > 30


def test_what_cannot_be_honored_in_openraster_is_named(ora):
    xml = """<filter name="Curves" type="x"/><text name="Title"/><layer name="Logo" src="a.svg"/>
    <filter name="unseen" visibility="hidden"/>
    <layer name="Dodge" src="gray.png" composite-op="svg:overlay"/>
    <layer name="Eraser" src="red.png" composite-op="svg:dst-out"/>
    <layer name="Away" src="red.png" x="500"/>
    <layer name="Blush" src="red.png" composite-op="svg:soft-light" opacity="0,5"/>"""
    write_ora(ora, xml, red=patch(RED), gray=patch((200, 200, 200)))
    stored = read(rewrite(ora, {"a.svg": "<svg/>"}))
    assert (names(stored), stored.regions[0].mask.at(0, 0)) == (["Blush"], 128)
    assert [note.partition(": the layer ")[2] for note in stored.notes] == [
        "'Blush' has the mode soft-light, but is read as plain color",
        "'Away' is left out, as nothing of it shows",
        "'Eraser' is left out, as it gives no color in the mode dst-out",
        "'Dodge' is left out, as it gives no color in the mode overlay",
        "'Logo' is left out, as it is a vector layer",
        "'Title' is left out, as it is a text layer",
        "'Curves' is left out, as it is an adjustment layer",
    ]


def test_a_layer_that_inherits_alpha_stays_on_those_below_it(ora):
    xml = '<stack><layer src="wash.png" alpha-preserve="true"/><layer src="red.png"/></stack>'
    _, wash = read(write_ora(ora, xml, red=patch(RED), wash=patch(GREEN, 50, 50))).regions
    assert wash.mask.box == TOP_LEFT


def test_photoshops_fills_clipping_and_adjustments(psd):
    def build(document):
        add_layer(document, np.dstack([GRAY] * 3), "Background")
        color = Descriptor(classID=b"RGBC")
        color.update(zip((b"Rd  ", b"Grn ", b"Bl  "), map(Double, NAVY), strict=True))
        setting = DescriptorBlock()
        setting[b"Clr "] = color
        fill = add_block(document, "coat", Tag.SOLID_COLOR_SHEET_SETTING, setting)
        fill.create_mask(Image.new("L", (20, 10), 255))
        add_layer(document, patch(RED, 50, 50), "lining", clipping=True, fill_opacity=51)
        add_block(document, "Invert 1", Tag.INVERT, b"")
        unmasked = add_layer(document, patch(GREEN), "unmasked", blend_mode=BlendMode.COLOR)
        unmasked.create_mask(Image.new("L", (20, 10), 0)).disabled = True

    stored = read(write_psd(psd, build))
    coat, lining, unmasked = stored.regions
    assert (coat.color, coat.mask.box) == (NAVY, TOP_LEFT)
    assert (lining.mask.box, lining.mask.at(0, 0)) == (TOP_LEFT, 51)
    assert unmasked.mask.box == TOP_LEFT
    assert stored.notes == (
        f"{psd}: the layer 'Invert 1' is left out, as it is an adjustment layer",
    )


def test_a_groups_mask_applies_to_its_layers(psd):
    def build(document):
        group = document.create_group(name="group")
        # psd-tools shares these with the group's divider, which must not get the mask.
        group._record.channel_info = deepcopy(group._record.channel_info)
        group._channels = deepcopy(group._channels)
        group.create_mask(Image.new("L", (20, 10), 255), top=0, left=0)
        add_layer(group, patch(RED, 50, 50))

    assert read(write_psd(psd, build)).regions[0].mask.box == TOP_LEFT


@pytest.mark.parametrize("depth", [8, 16, 32])
@pytest.mark.parametrize("compression", Compression)
def test_every_depth_and_compression_of_a_psd(psd, depth, compression):
    def build(document):
        document.create_pixel_layer_from_array(patch(RED, alpha=102), compression=compression)

    [region] = read(write_psd(psd, build, depth=depth)).regions
    assert (region.color, region.mask.box, region.mask.at(0, 0)) == (RED, TOP_LEFT, 102)


def test_the_inks_of_a_cmyk_psd_become_rgb(psd):
    bare_paper = np.full((10, 20, 4), (255, 0, 0, 255), np.uint8)
    [region] = read(write_psd(psd, lambda to: add_layer(to, bare_paper), mode="CMYK")).regions
    assert region.color == (255, 0, 0)


def test_a_damaged_or_flat_psd_is_refused(psd):
    def build(document):
        channel = add_layer(document, COLOR)._channels[1]
        channel.data = channel.data[:-500]

    with pytest.raises(FileError, match="damaged or truncated"):
        read(write_psd(psd, build))
    with pytest.raises(FileError, match="it has no layers"):
        read(write_psd(psd, lambda document: None))


def claiming(height, width):
    return png.assembled(b"", (height, width, 4), 8, [])


@pytest.mark.parametrize(
    ("xml", "files", "cause"),
    [
        ('<layer src="a.png"/>' * 1001, {}, "it has 1001 layers, and the limit is 1000"),
        ("<stack/>" * 1001, {}, "the limit is 1000"),
        ("<stack>" * 60 + "</stack>" * 60, {}, "nested deeper than the limit of 50"),
        ('<layer name="x" src="a.png"/>', {"a.png": claiming(60000, 60000)}, "'x' is 60000x60000"),
        ('<layer src="a.png"/>' * 40, {"a.png": claiming(4000, 4000)}, "the limit is 500"),
        ('<layer src="a.png" opacity="nan"/>', {}, "damaged"),
    ],
    ids=["layers", "groups", "nesting", "one size", "all sizes", "number"],
)
def test_an_absurd_file_is_refused(ora, xml, files, cause):
    with pytest.raises(FileError, match=cause):
        read(rewrite(write_ora(ora, xml, a=patch(RED)), files))


@pytest.mark.parametrize("member", ["stack.xml", "a.png", "huecli.json"])
def test_a_zip_bomb_is_refused_by_its_stated_size(ora, member):
    files = members(write_ora(ora, '<layer src="a.png"/>', a=patch(RED)))
    with pytest.raises(FileError, match=f"{member} unpacks to 33 MB, over the limit of"):
        read(rewrite(ora, {member: files.get(member, b"") + bytes(33_000_000)}))


def test_other_zips_are_refused(ora):
    files = members(write_ora(ora, ""))
    with pytest.raises(FileError, match="compressed in a way that OpenRaster does not allow"):
        read(write_zip(ora, files, zipfile.ZIP_BZIP2))
    with pytest.raises(FileError, match="in Krita, save it as OpenRaster"):
        read(write_zip(ora, {"mimetype": "application/x-krita"}))


def test_a_psd_with_too_many_layers_or_too_large_a_one_is_refused(psd):
    psd.write_bytes(builders.psd(COLOR, layers=30000))
    with pytest.raises(FileError, match="it has 30000 layers, and the limit is 1000"):
        read(psd)
    data = write_psd(psd, lambda document: add_layer(document, patch(RED))).read_bytes()
    psd.write_bytes(
        data.replace(struct.pack(">4i", 0, 0, 10, 20), struct.pack(">4i", 0, 0, 10**5, 10**5))
    )
    with pytest.raises(FileError, match="is 100000x100000, over the limit"):
        read(psd)
