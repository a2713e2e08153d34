"""The file of regions, as huecli writes it."""

import io
import json
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import imagecodecs
import numpy as np
import pytest

from huecli.core.regions.mask import Mask
from huecli.core.regions.prompts import Prompts
from huecli.core.regions.region import ColorMap, Region
from huecli.errors import FileError
from huecli.files import color_tags, profiles
from huecli.files.layers import banded_png, regions
from huecli.files.layers.photograph import Photograph
from huecli.files.layers.regions import RegionsWriter, write_regions
from huecli.files.metadata import Metadata
from tests.files.layers.documents import (
    GRAY,
    GREEN,
    NAVY,
    PHOTOGRAPH,
    REGIONS,
    dab,
    members,
    patch,
    read,
    rewrite,
    shown,
)
from tests.support import encoded, gap, load, noise_image


@pytest.fixture
def path(tmp_path):
    write_regions(tmp_path / "a_regions.ora", REGIONS, PHOTOGRAPH)
    return tmp_path / "a_regions.ora"


def facts(found):
    return [(each.name, each.color, each.mask, each.prompts, each.hidden) for each in found]


def test_regions_come_back_as_they_were(path):
    stored = read(path)
    assert facts(stored.regions) == facts(REGIONS)
    assert not stored.notes
    assert not stored.is_foreign


def test_it_is_plain_openraster(path):
    assert path.read_bytes()[30:54] == b"mimetypeimage/openraster"
    files = members(path)
    image = ElementTree.fromstring(files["stack.xml"])
    assert image.attrib == {"version": "0.0.6", "w": "90", "h": "60"}
    table, _, cup, photograph = image.find("stack")
    assert (table.get("visibility"), cup.get("composite-op")) == ("hidden", "svg:color")
    assert (load(io.BytesIO(files[photograph.get("src")])) == GRAY).all()
    assert (load(io.BytesIO(files[cup.get("src")]))[..., 3] == REGIONS[0].mask.cropped()).all()
    assert gap(load(io.BytesIO(files["mergedimage.png"])), shown(REGIONS)) <= 1
    assert load(io.BytesIO(files["Thumbnails/thumbnail.png"])).shape == (60, 90, 3)


def test_the_layers_alone_are_enough(path):
    stored = read(rewrite(path, {"huecli.json": None}))
    for found, region in zip(stored.regions, REGIONS, strict=True):
        assert (found.name, found.mask, found.hidden) == (region.name, region.mask, region.hidden)
        assert found.color_map is None
    assert gap(shown(stored.regions), shown(REGIONS)) <= 1
    assert stored.is_foreign


def test_the_layers_win_over_the_record(path):
    xml = members(path)["stack.xml"].replace(b'"cup"', b'"mug"').replace(b"hidden", b"visible")
    rewrite(path, {"stack.xml": xml, "data/layer002.png": encoded(patch(GREEN))})
    mug, spoon, table = read(path).regions
    assert (mug.name, mug.prompts, table.hidden) == ("mug", REGIONS[0].prompts, False)
    assert (spoon.color, spoon.prompts) == (GREEN, Prompts())
    assert spoon.mask.cropped().shape == (10, 20)


def test_odd_regions_survive(tmp_path):
    colors = ColorMap(dab(30, 30).box, noise_image(4, 4, 3))
    odd = (
        Region("all gray", (128, 128, 128), Mask.of(np.full_like(GRAY, 255))),
        Region("empty", NAVY, Mask(GRAY.shape)),
        Region('<"Photograph [huecli]">\n&', GREEN, dab(0, 0)),
        Region("speckled", NAVY, dab(30, 30), color_map=colors),
    )
    write_regions(tmp_path / "odd.ora", odd, PHOTOGRAPH)
    found = read(tmp_path / "odd.ora").regions
    assert facts(found) == facts(odd)
    assert gap(shown(found), shown(odd)) <= 1


def test_saving_again_encodes_only_what_changed_and_gives_the_same_bytes(path, monkeypatch):
    monkeypatch.setattr(banded_png, "BAND_PIXELS", 900)
    writer = RegionsWriter(PHOTOGRAPH)
    writer.write(path, REGIONS)
    changed = (replace(REGIONS[2], hidden=False), REGIONS[1].recolored(GREEN))
    changed += (replace(REGIONS[0], name="mug"),)
    calls = []
    encode = regions.encode_drawing
    monkeypatch.setattr(regions, "encode_drawing", lambda *given: calls.append(1) or encode(*given))
    writer.write(path, changed)
    assert len(calls) == 1
    write_regions(path.with_name("fresh.ora"), changed, PHOTOGRAPH)
    assert path.read_bytes() == path.with_name("fresh.ora").read_bytes()


def test_layers_that_wait_on_disk_give_the_same_bytes(path, monkeypatch):
    expected = path.read_bytes()
    monkeypatch.setattr(regions, "MOST_HELD_BYTES", 0)
    monkeypatch.setattr(regions, "LEAST_SPOOLED_BYTES", 0)
    writer = RegionsWriter(PHOTOGRAPH)
    for _ in range(2):
        writer.write(path, REGIONS)
        assert path.read_bytes() == expected


@pytest.mark.parametrize("kind", [np.uint8, np.uint16])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_png_of_many_bands_is_read_by_libpng(monkeypatch, kind, channels):
    monkeypatch.setattr(banded_png, "BAND_PIXELS", 100)
    pixels = noise_image(37, 23, channels, kind=kind)
    data = b"".join(banded_png.encode(lambda rows: pixels[rows], pixels.shape, None))
    assert (np.atleast_3d(imagecodecs.png_decode(data)) == pixels).all()
    assert load(io.BytesIO(data)).shape[:2] == (37, 23)  # Pillow tests the checksum


@pytest.mark.parametrize("record", [{}, {"huecli.json": None}], ids=["with record", "without"])
def test_colors_are_converted_to_the_pictures_profile(path, record):
    wide = Photograph(GRAY, Metadata(color_tags.adobe_rgb()))
    write_regions(path, [Region("leaf", GREEN, dab(40, 25))], wide)
    found = read(rewrite(path, record)).regions
    [[green]] = profiles.convert(np.uint8([[GREEN]]), color_tags.adobe_rgb(), None)
    expected = shown([Region("leaf", tuple(green), dab(40, 25))])
    unconverted = shown([Region("leaf", GREEN, dab(40, 25))])
    assert gap(shown(found), expected) < gap(unconverted, expected) / 2


def test_another_size_is_refused(path):
    with pytest.raises(FileError, match=r"a_regions.ora: .* of 90x60, but the picture is 89x60"):
        read(path, Photograph(GRAY[:, 1:]))


def test_a_newer_format_version_is_refused(path):
    rewrite(path, {"huecli.json": json.dumps({"format_version": 3})})
    with pytest.raises(FileError, match=r"format version 3, .* upgrade huecli"):
        read(path)


@pytest.mark.parametrize("record", ["{", "[]", '{"format_version": 2, "regions": [{}]}'])
def test_a_damaged_record_gets_a_note(path, record):
    stored = read(rewrite(path, {"huecli.json": record}))
    assert len(stored.regions) == 3
    assert "its record of clicks is damaged" in stored.notes[0]


def test_a_damaged_file_is_refused(path):
    whole = path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        inside = archive.getinfo("data/layer001.png").header_offset + 300
    flipped = whole[:inside] + bytes([whole[inside] ^ 1]) + whole[inside + 1 :]
    for data in whole[: len(whole) // 2], flipped:
        path.write_bytes(data)
        with pytest.raises(FileError, match="damaged or truncated file of layers"):
            read(path)
    path.write_bytes(whole)
    with pytest.raises(FileError, match=r"layer002.png is missing"):
        read(rewrite(path, {"data/layer002.png": None}))
    for data, cause in (b"", "the file is empty"), (encoded(GRAY), "no OpenRaster or PSD file"):
        path.write_bytes(data)
        with pytest.raises(FileError, match=cause):
            read(path)


def test_a_failed_save_leaves_the_file_as_it_was(path, monkeypatch):
    def fill_the_disk(file, **_):
        file.write(b"PK")
        raise OSError(28, "No space left on device")

    before = path.read_bytes()
    monkeypatch.setattr(regions, "write_openraster", fill_the_disk)
    with pytest.raises(FileError, match="No space left"):
        write_regions(path, REGIONS[:1], PHOTOGRAPH)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]
