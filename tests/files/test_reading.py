import io
import struct
import sys
import zlib

import imagecodecs
import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image, ImageCms, ImageOps

from huecli.core.imaging.arrays import opacity
from huecli.errors import FileError
from huecli.files.origin import Origin
from huecli.files.reading import read_picture
from tests.files.builders import DEEP, RGB, levels, read
from tests.support import (
    OUTSIDE_DATA,
    encoded,
    gap,
    needs_outside_data,
    noise_image,
    psnr,
    save,
)


@pytest.fixture
def tiff(tmp_path):
    def write(pixels, **options):
        tifffile.imwrite(tmp_path / "a.tif", pixels, **options)
        return tmp_path / "a.tif"

    return write


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "BMP", "PPM", "WEBP"])
def test_content_decides_the_format(kind):
    assert (read(encoded(RGB, kind, lossless=True)).pixels == RGB).all()


@pytest.mark.parametrize(
    ("kind", "options"), [("JPEG", {"progressive": True}), ("AVIF", {}), ("GIF", {})]
)
def test_lossy_formats(kind, options):
    assert psnr(levels(encoded(RGB, kind, quality=95, **options)), RGB) > 29


def test_deep_png_pnm_and_avif_keep_their_bits():
    assert (read(imagecodecs.png_encode(DEEP)).pixels == DEEP).all()
    assert (read(b"P6 64 48 65535\n" + DEEP.astype(">u2").tobytes()).pixels == DEEP).all()
    avif = imagecodecs.avif_encode(DEEP >> 6, 100, bitspersample=10, pixelformat="yuv444")
    assert gap(levels(avif), (DEEP >> 6) / 1023 * 255) < 0.3


def test_plain_pnm():
    assert levels(b"P2\n# note\n3 1\n10\n0 4 10\n")[0, :, 0].tolist() == [0, 102, 255]
    assert levels(b"P1\n2 1\n1 0\n")[0, :, 0].tolist() == [0, 255]


@pytest.mark.parametrize("kind", ["PNG", "GIF"])
def test_palette_transparency(kind, tmp_path):
    image = Image.fromarray(np.uint8([[0, 1]]), "P")
    image.putpalette([255, 0, 0, 0, 0, 255])
    image.save(tmp_path / "a", kind, transparency=1)
    assert opacity(read(tmp_path / "a").pixels).tolist() == [[1, 0]]


@pytest.mark.parametrize(
    "options", [{}, {"byteorder": ">"}, {"tile": (16, 16), "compression": "lzw"}, {"bigtiff": True}]
)
def test_tiff_layouts(tiff, options):
    assert (read(tiff(DEEP, **options)).pixels == DEEP).all()
    planar = tiff(DEEP.transpose(2, 0, 1), photometric="rgb", planarconfig="separate", **options)
    assert (read(planar).pixels == DEEP).all()


@pytest.mark.parametrize("bits", [1, 2, 4, 8, 12, 16])
@pytest.mark.parametrize("photometric", ["minisblack", "miniswhite"])
def test_tiff_depths_are_scaled_by_type_not_by_content(tiff, bits, photometric):
    values = np.array([[0, 1, 2**bits // 2]], np.uint8 if bits <= 8 else np.uint16)
    path = tiff(values > 0 if bits == 1 else values, bitspersample=bits, photometric=photometric)
    share = values / (2**bits - 1)
    assert (
        gap(levels(path)[..., 0], 255 * (1 - share if photometric == "miniswhite" else share))
        < 0.003
    )


def test_tiff_float_palette_and_extra_channels(tiff):
    assert gap(levels(tiff(np.float32(RGB / 255), photometric="rgb")), RGB) < 1e-3
    table = noise_image(3, 256, kind=np.uint16)
    assert (read(tiff(RGB[..., 0], colormap=table)).pixels == table.T[RGB[..., 0]]).all()
    pixel = np.uint8([[[50, 20, 0, 51]]])
    assert read(tiff(pixel, photometric="rgb", extrasamples=[1])).pixels.tolist() == [
        [[250, 100, 0, 51]]
    ]
    assert read(tiff(pixel, photometric="rgb", extrasamples=[0])).pixels.tolist() == [[[50, 20, 0]]]


def test_tiff_that_would_be_misread_is_refused(tiff):
    for pixels, options, message in (
        (np.float32(RGB), {"photometric": "rgb"}, "between 0 and 1"),
        (RGB, {"photometric": "cielab"}, "CIELAB"),
        (np.int16([[-5, 5]]), {}, "negative"),
        (RGB, {"extratags": [(50706, "B", 4, (1, 4, 0, 0), True)]}, "raw file"),
    ):
        with pytest.raises(FileError, match=message):
            read(tiff(pixels, **options))


@pytest.mark.parametrize("kind", ["JPEG", "TIFF"])
def test_cmyk_without_a_profile(kind, tmp_path):
    Image.fromarray(RGB).convert("CMYK").save(
        tmp_path / "a", kind, **({"quality": 98} if kind == "JPEG" else {})
    )
    assert psnr(levels(tmp_path / "a"), RGB) > 38
    assert "approximate" in read(tmp_path / "a").notes[0]


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "WEBP", "AVIF"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation_is_applied(kind, orientation):
    turned = Image.fromarray(RGB)
    turned.getexif()[274] = orientation
    data = encoded(RGB, kind, exif=turned.getexif().tobytes())
    assert psnr(levels(data), np.asarray(ImageOps.exif_transpose(turned))) > 24


@pytest.mark.parametrize("kind", ["TIFF", "GIF", "PNG", "WEBP", "MPO"])
def test_the_first_frame_is_taken_and_announced(kind):
    picture = read(encoded(RGB, kind, save_all=True, append_images=[Image.fromarray(255 - RGB)]))
    assert psnr(picture.pixels[..., :3], RGB) > 24
    assert picture.notes == (
        () if kind == "MPO" else ("file.png: has 2 pages or frames; using the first",)
    )


def test_heic_needs_its_extra(tmp_path, monkeypatch):
    pillow_heif.from_pillow(Image.fromarray(RGB)).save(tmp_path / "a.heic", quality=95)
    assert psnr(levels(tmp_path / "a.heic"), RGB) > 28
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    with pytest.raises(FileError, match=r"a\.heic: HEIC needs .*\.\[heic\]"):
        read(tmp_path / "a.heic")


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "BMP", "PPM", "GIF", "WEBP", "AVIF"])
@pytest.mark.parametrize("share", [0, 0.002, 0.1, 0.6, 0.95])
def test_a_truncated_file_is_an_error(kind, share):
    data = encoded(RGB, kind)
    with pytest.raises(FileError, match=r"^file\.png: "):
        read(data[: int(share * len(data))])


def test_too_many_pixels_are_refused_from_the_header():
    header = b"IHDR" + struct.pack(">IIBBBBB", 60000, 50000, 8, 2, 0, 0, 0)
    with pytest.raises(FileError, match=r"60000x50000 is over the limit.*--max-pixels"):
        read(b"\x89PNG\r\n\x1a\n\0\0\0\r" + header + struct.pack(">I", zlib.crc32(header)))


@pytest.mark.filterwarnings("error")
def test_a_120_megapixel_scan_draws_no_warning(tmp_path):
    path = save(tmp_path / "scan.jpg", np.zeros((10000, 12000), np.uint8))
    assert read_picture(Origin(str(path)), 250 * 10**6).pixels.shape == (10000, 12000)


@needs_outside_data
def test_pngsuite_agrees_with_pillow_at_8_bits():
    paths = sorted(OUTSIDE_DATA.glob("formats/pngsuite/*.png"))
    assert paths
    for path in paths:
        with Image.open(path) as image:
            theirs = (
                np.asarray(image)[..., None] / 257
                if image.mode == "I;16"
                else np.asarray(image.convert("RGBA"))[..., :3]
            )
        assert gap(levels(path), theirs) <= 1, path.name


@needs_outside_data
def test_the_small_evaluation_files_serve_as_input_luminance_and_mask(cli):
    for path in sorted(OUTSIDE_DATA.glob("formats/*.*")):
        if read(path).pixels.size < 10**6:
            assert (
                cli("regularize -q -o out.tif", path, "--luminance", path, "--mask", path).status
                == 0
            )
            assert read("out.tif").pixels.shape[:2] == read(path).pixels.shape[:2]


@needs_outside_data
def test_cmyk_goes_through_its_profile():
    path = OUTSIDE_DATA / "formats/cmyk_icc_fogra27.tif"
    with Image.open(path) as image:
        profiles = io.BytesIO(image.info["icc_profile"]), ImageCms.createProfile("sRGB")
        expected = ImageCms.profileToProfile(image, *profiles, outputMode="RGB")
    assert psnr(levels(path), np.asarray(expected)) > 40
    assert (read(path).metadata.profile, read(path).notes) == (None, ())


def test_a_tiffs_main_date_survives_an_exif_directory_without_one():
    exif = Image.Exif()
    exif.update({36867: "1931:05:06 07:08:09", 34665: {36881: "+01:00"}})
    texts = read(encoded(RGB, "TIFF", exif=exif.tobytes())).metadata.texts
    assert texts == {36867: b"1931:05:06 07:08:09", 36881: b"+01:00"}
