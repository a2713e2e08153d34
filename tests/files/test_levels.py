import io

import numpy as np
import pytest
import tifffile

from tests.files.builders import read
from tests.support import encoded, gap, gray_of, grid_hints, load, psnr, save

RAMP = np.arange(4096).reshape(64, 64)


def tiff(values, **options):
    tifffile.imwrite(file := io.BytesIO(), values, **options)
    return file.getvalue()


@pytest.mark.parametrize("kind", ["uint16", "int16", "uint32", "float32"])
def test_the_level_is_a_stored_value_of_any_type(kind):
    picture = read(tiff(RAMP.astype(kind)), 4095)
    assert gap(picture.pixels[..., 0], RAMP / 4095 * 65535) <= 1.5
    assert picture.notes == ()


@pytest.mark.parametrize("kind", ["uint16", "int16", "uint32"])
@pytest.mark.parametrize(("divisor", "level"), [(1, 4095), (4, 1023), (16, 255)])
def test_a_note_suggests_the_level(kind, divisor, level):
    (note,) = read(tiff((RAMP * 0.9 // divisor).astype(kind))).notes
    assert note.endswith(f"--white-level {level}")


def test_full_ranges_dark_8_bits_and_masks_get_no_note():
    for values in np.uint16(RAMP * 5), np.uint8(RAMP // 400), np.uint16(RAMP > 99) * 255:
        assert read(encoded(values)).notes == ()


def test_a_stated_depth_is_not_scaled_twice():
    data = tiff(np.uint16(RAMP), bitspersample=12)
    assert (read(data, 4095).pixels == read(data).pixels).all()


def test_alpha_is_not_scaled_and_clipping_is_noted():
    picture = read(encoded(np.uint8([[[0, 9], [20, 9], [25, 9], [25, 9], [101, 255]]])), 100)
    assert picture.pixels[0, [1, 4]].tolist() == [[13107, 9 * 257], [65535, 65535]]
    assert "clipped" in picture.notes[0]


def test_a_picture_that_fills_its_type_is_left_alone():
    picture = read(encoded(np.uint16(RAMP * 16)), 4095)
    assert (picture.pixels == RAMP * 16).all()
    assert "left as it is" in picture.notes[0]


def test_a_12_bit_scan_with_8_bit_marks(cli, photo):
    save("scan.png", np.uint16(np.rint(gray_of(photo) / 255 * 4095)))
    save("marks.png", grid_hints(photo))
    cli("colorize-scribbles gray.png --scribbles marks.png -o expected.png")
    cli("colorize-scribbles scan.png --scribbles marks.png --white-level 4095 -o out.png")
    assert psnr(load("out.png"), load("expected.png")) > 45
