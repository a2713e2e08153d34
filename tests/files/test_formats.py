"""JPEG 2000, JPEG XL, TGA and PSD, and odd files of the other formats."""

import io
import struct
import subprocess
from pathlib import Path

import imagecodecs
import numpy as np
import pillow_heif
import pytest
from PIL import Image

from huecli.core.imaging.arrays import opacity
from huecli.errors import FileError
from huecli.files.formats import jpegxl
from huecli.files.origin import Origin
from huecli.files.reading import read_picture
from tests.files.builders import DEEP, NCLX, RGB, WIDE, box, jp2_with, levels, psd, read
from tests.support import encoded, gap, gray_of, load, needs_program, noise_image, psnr, save
from tests.systems import WINDOWS

TURNED = struct.pack(">2sHIH2HI2HI", b"MM", 42, 8, 1, 274, 3, 1, 6, 0, 0)  # EXIF's orientation 6
NEW = {
    "jp2": imagecodecs.jpeg2k_encode(RGB),
    "j2k": imagecodecs.jpeg2k_encode(RGB, codecformat="j2k"),
    "jxl": imagecodecs.jpegxl_encode(RGB, lossless=True),
    "tga": encoded(RGB, "TGA", rle=True),
    "psd": psd(RGB),
}


@pytest.mark.parametrize("suffix", NEW)
def test_a_format_serves_in_every_role(cli, suffix):
    Path(name := f"a.{suffix}").write_bytes(NEW[suffix])
    assert cli(f"specify {name} --luminance {name} -o out.png") == (0, "", "")
    assert (load("out.png") == RGB).all()
    save("gray.png", gray_of(RGB))
    save("a.png", RGB)
    for line in [
        "specify {0} --match-histogram {0}",
        "regularize {0} --mask {0}",
        "colorize-scribbles gray.png --scribbles {0} --preset fast",
        "colorize-exemplar {0} --source {0} --preset fast",
        "hue {0}",
    ]:
        assert cli(line.format(name), "-o", "out.png").status == 0
        assert cli(line.format("a.png"), "-o", "expected.png").status == 0
        assert (load("out.png") == load("expected.png")).all()
    assert cli(f"compare {name} a.png --min-psnr 99").status == 0


@pytest.mark.parametrize("suffix", NEW)
def test_a_format_is_under_the_size_limit_and_fails_when_cut_short(suffix):
    with pytest.raises(FileError, match="64x48 is over the limit"):
        read_picture(Origin("a", bytes(NEW[suffix])), 64 * 48 - 1)
    with pytest.raises(FileError, match="truncated"):
        read(NEW[suffix][:-200])


@pytest.mark.parametrize("encode", [imagecodecs.jpeg2k_encode, imagecodecs.jpegxl_encode])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("bits", [12, 16])
def test_deep_samples_are_scaled_by_their_stated_depth(encode, channels, bits):
    values = noise_image(48, 64, channels, kind=np.uint16) >> (16 - bits)
    pixels = read(encode(values.squeeze(), bitspersample=bits, planar=False)).pixels
    assert gap(np.atleast_3d(pixels), values / (2**bits - 1) * 65535) <= 0.51


def test_jpeg_2000_keeps_its_values_profile_and_resolution():
    resolution = box(b"res ", box(b"resc", struct.pack(">4H2b", 3000, 254, 6000, 254, 3, 3)))
    picture = read(jp2_with(DEEP, box(b"colr", b"\2\0\0" + WIDE) + resolution))
    assert (picture.pixels == DEEP).all()
    assert (picture.metadata.profile, picture.metadata.dpi) == (WIDE, pytest.approx((600, 300)))


needs_libjxl = pytest.mark.skipif(WINDOWS, reason="the wheel for Windows hides libjxl")


@needs_libjxl
def test_jpeg_xl_keeps_its_color_space_and_date_and_counts_its_frames():
    exif = Image.Exif()
    exif[34665] = {36867: "1931:05:06 07:08:09"}
    packed = b"Exif" + imagecodecs.brotli_encode(bytes(4) + exif.tobytes()[6:])
    frames = imagecodecs.jpegxl_encode(np.stack([DEEP, ~DEEP]), usecontainer=True)
    picture = read(frames[:32] + box(b"brob", packed) + frames[32:])
    assert (picture.pixels == DEEP).all()
    assert picture.notes == ("file.png: has 2 pages or frames; using the first",)
    assert picture.metadata.texts == {36867: b"1931:05:06 07:08:09"}
    linear = DEEP / 65535  # as imagecodecs tags deep pictures
    srgb = np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    assert gap(picture.in_profile(None) / 65535, srgb) < 0.004


@pytest.mark.parametrize(
    "data",
    [
        NEW["jxl"],
        imagecodecs.jpegxl_encode(RGB[:45, :61, :2].copy(), planar=False),
        imagecodecs.jpegxl_encode(DEEP >> 4, bitspersample=12),
        imagecodecs.jpegxl_encode(DEEP.astype(np.float32) / 65535),
        imagecodecs.jpegxl_encode(np.stack([DEEP, ~DEEP]), usecontainer=True),
        imagecodecs.jpegxl_encode_jpeg(encoded(RGB, "JPEG", exif=b"Exif\0\0" + TURNED)),
    ],
    ids=["usual", "gray and alpha", "12 bits", "floats", "animated", "turned"],
)
def test_jpeg_xl_is_read_where_its_library_is_hidden(data, monkeypatch):
    full = read(data)
    monkeypatch.setattr(jpegxl, "_library", lambda: None)  # as in the wheel for Windows
    plain = read(data)
    assert gap(plain.pixels, full.pixels) <= (full.pixels.dtype == np.uint16)
    assert any("taken as sRGB" in note for note in plain.notes) or full.pixels.dtype == np.uint8
    assert data is not NEW["jxl"] or plain.notes == ()
    with pytest.raises(FileError, match="{1}x{0} is over the limit".format(*full.pixels.shape)):
        read_picture(Origin("a", bytes(data)), 2000)


def ffmpeg_jpeg_2000(options):
    line = f"ffmpeg -v error -i - -c:v libopenjpeg {options} -f image2pipe -"
    return subprocess.check_output(line.split(), input=encoded(RGB))


@needs_program("ffmpeg")
def test_a_digital_cinema_frame_is_converted():
    cinema = "-pix_fmt xyz12le -format j2k -profile:v cinema2k -cinema_mode 2k_24"
    picture = read(ffmpeg_jpeg_2000(cinema))
    assert psnr(picture.pixels / 257, RGB) > 40
    assert "XYZ" in picture.notes[0]


@needs_program("ffmpeg")
@pytest.mark.parametrize("layout", ["yuv411p", "yuv410p", "yuv440p"])
def test_rare_subsampling_in_jpeg_2000_is_called_unsupported(layout, capfd):
    assert read(ffmpeg_jpeg_2000("-pix_fmt yuv420p")).pixels.shape == RGB.shape
    with pytest.raises(FileError, match="subsampling is not supported"):
        read(ffmpeg_jpeg_2000(f"-pix_fmt {layout}"))
    assert capfd.readouterr().err == ""


@needs_libjxl
def test_a_repacked_jpeg_keeps_its_profile_and_is_turned_upright():
    exif = Image.Exif()
    exif[274] = 6
    jpeg = encoded(RGB, "JPEG", quality=95, icc_profile=WIDE, exif=exif)
    picture = read(imagecodecs.jpegxl_encode_jpeg(jpeg))
    assert picture.metadata.profile == WIDE
    assert psnr(picture.pixels, read(jpeg).pixels) > 40


@needs_program("convert")
@pytest.mark.parametrize("suffix", ["psd", "psb", "jp2"])
@pytest.mark.parametrize(
    "options", ["-depth 8", "-depth 16 -compress rle", "-colorspace gray", "-colorspace cmyk"]
)
def test_files_that_imagemagick_writes(tmp_path, suffix, options):
    if suffix == "jp2" and "cmyk" in options:
        options = "-depth 12"
    source = tmp_path / "source.png"
    source.write_bytes(imagecodecs.png_encode(DEEP))
    for name in f"a.{suffix}", "a.tif":
        subprocess.run(["convert", source, *options.split(), tmp_path / name], check=True)
    assert gap(levels(tmp_path / f"a.{suffix}"), levels(tmp_path / "a.tif")) <= 1


def test_a_psd_tells_transparency_from_a_saved_selection():
    matted = np.uint8([[[255, 224, 204, 51], [255, 255, 255, 0]]])
    assert read(psd(matted, layers=-1)).pixels.tolist() == [[[255, 100, 0, 51], [0, 0, 0, 0]]]
    assert read(psd(matted // 2, layers=-1)).pixels.tolist() == (matted // 2).tolist()
    assert (read(psd(matted, layers=1)).pixels == matted[..., :3]).all()


def test_a_psd_keeps_its_profile_and_resolution_and_needs_its_merged_picture():
    resources = {1039: WIDE, 1005: struct.pack(">I4xI4x", 300 << 16, 600 << 16)}
    picture = read(psd(DEEP, resources=resources))
    assert (picture.pixels == DEEP).all()
    assert (picture.metadata.profile, picture.metadata.dpi) == (WIDE, (300, 600))
    with pytest.raises(FileError, match="Maximize Compatibility"):
        read(psd(RGB, resources={1057: b"\0\0\0\1\0"}))


@pytest.mark.parametrize("mode", ["L", "LA", "P", "RGBA"])
@pytest.mark.parametrize("orientation", [1, -1])
def test_tga_modes_and_corners(mode, orientation):
    image, file = Image.fromarray(RGB).convert(mode), io.BytesIO()
    image.save(file, "TGA", orientation=orientation)
    assert (levels(file.getvalue()) == np.asarray(image.convert("RGB"))).all()


def test_a_deep_avif_sequence_gives_its_first_frame():
    frames = np.stack([RGB, ~RGB, RGB // 2]).astype(np.uint16) * 4
    data = imagecodecs.avif_encode(frames, 100, bitspersample=10, pixelformat="yuv444", speed=10)
    assert psnr(levels(data), RGB) > 40
    assert "has 3 pages or frames" in read(data).notes[-1]


@pytest.mark.parametrize(
    "header",
    [
        b"P6\n# a\n\n# b\n2 1\n255\n",
        b"P6# a\n2# b\n1 # c\n # d\n255\n",
        b"P6\r\n2 1\r\n255\r\n",
        b"P6\n#" + b"long " * 2000 + b"\n2 1 255\n",
        b"P7\nTUPLTYPE RGB\n# a\nDEPTH 3\n WIDTH 2\nHEIGHT 1\nMAXVAL 255\nENDHDR\n",
    ],
    ids=range(5),
)
def test_pnm_headers(header):
    assert read(header + b"\n #abc").pixels.tobytes() == b"\n #abc"


def test_pam_in_cmyk():
    header = b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 4\nMAXVAL 255\nTUPLTYPE CMYK\nENDHDR\n"
    assert read(header + bytes([0, 255, 255, 51])).pixels.tolist() == [[[204, 0, 0]]]


def test_a_gray_heic_in_video_levels_is_expanded():
    file, steps = io.BytesIO(), np.repeat(np.uint8([[16, 126, 235]]), 32, 1).repeat(32, 0)
    pillow_heif.from_pillow(Image.fromarray(steps)).save(file, quality=-1, **NCLX)
    data = bytearray(file.getvalue())
    assert gap(levels(data)[9, 9::32, 0], [16, 126, 235]) <= 1
    data[data.index(b"colrnclx") + 14] = 0
    assert gap(levels(data)[9, 9::32, 0], [0, 128, 255]) <= 1


def test_an_unmarked_fourth_channel_is_alpha_only_if_it_looks_like_it():
    def unmarked(channel):
        data = encoded(np.dstack([RGB, channel]), "TIFF")
        return read(data.replace(struct.pack("<HH", 338, 3), struct.pack("<HH", 65000, 3)))

    infrared, layer = unmarked(RGB[..., 0] // 2 + 9), unmarked(np.uint8(RGB[..., 0] > 99) * 255)
    assert (infrared.pixels == RGB).all()
    assert "dropped" in infrared.notes[0]
    assert (opacity(layer.pixels) == (RGB[..., 0] > 99)).all()
    assert "looks like alpha" in layer.notes[0]


def test_a_jpeg_with_damaged_exif_or_12_bits_is_read():
    assert psnr(levels(encoded(RGB, "JPEG", exif=b"Exif\0\0XXjunkjunk", dpi=(9, 9))), RGB) > 24
    deep = imagecodecs.jpeg8_encode(RGB.astype(np.uint16) * 16, 100, bitspersample=12)
    assert read(deep).pixels.dtype == np.uint16
    assert psnr(levels(deep), RGB) > 30


@needs_program("convert")
def test_a_tiff_with_a_jpeg_for_each_plane(tmp_path):
    options = ["-interlace", "plane", "-compress", "jpeg", "-quality", "98"]
    subprocess.run(["convert", save(tmp_path / "a.png", RGB), *options, tmp_path / "a.tif"])
    assert psnr(levels(tmp_path / "a.tif"), RGB) > 38
