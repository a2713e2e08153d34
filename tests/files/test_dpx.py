import struct
import subprocess

import numpy as np
import pytest

from huecli.errors import FileError
from tests.files.builders import RGB, levels, read
from tests.oracles import LUMA
from tests.support import gap, gray_of, needs_program, noise_image, save

ODD = RGB[:47, :61]


def dpx(values, order=">", **fields):
    """A 16-bit file, with any header fields set as `at_OFFSET=(format, value)`."""
    header = bytearray(2048)
    struct.pack_into(f"{order}II4s", header, 0, 0x53445058, 2048, b"V2.0")
    struct.pack_into(f"{order}HII", header, 770, 1, values.shape[1], values.shape[0])
    header[800:804] = 50 if values.ndim == 3 else 6, 2, 2, 16
    for at, (kind, *value) in fields.items():
        struct.pack_into(order + kind, header, int(at.removeprefix("at_")), *value)
    return bytes(header) + (values * np.uint16(257)).astype(f"{order}u2").tobytes()


@needs_program("convert")
@pytest.mark.parametrize("endian", ["MSB", "LSB"])
@pytest.mark.parametrize("bits", [8, 10, 12, 16])
@pytest.mark.parametrize("pixels", [RGB, ODD, gray_of(RGB), gray_of(ODD)], ids=np.shape)
def test_imagemagicks_files(tmp_path, pixels, bits, endian):
    if pixels.ndim == 2 and bits in (10, 12):
        pixels = np.dstack([pixels, pixels, ~pixels])  # it misreads its own gray at these depths
    source, path = save(tmp_path / "a.png", pixels), tmp_path / "a.dpx"
    subprocess.run(["convert", source, "-depth", str(bits), "-endian", endian, path], check=True)
    assert read(path).pixels.dtype == (np.uint8 if bits == 8 else np.uint16)
    assert gap(levels(path), np.atleast_3d(pixels)) < 0.5


@needs_program("ffmpeg")
@pytest.mark.parametrize(
    "layout",
    ["gray", "rgb24", "rgba", "abgr", "gray16le", "gray16be", "rgb48le", "gbrp10le", "gbrp12be"],
)
def test_ffmpegs_files(tmp_path, layout):
    pixels = gray_of(ODD) if layout.startswith("gray") else ODD
    source, path = save(tmp_path / "a.png", pixels), tmp_path / "a.dpx"
    subprocess.run(["ffmpeg", "-v", "error", "-i", source, "-pix_fmt", layout, path], check=True)
    assert gap(levels(path), np.atleast_3d(pixels)) < 1.01
    assert read(path).notes == ()


@needs_program("ffmpeg")
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("pixels", [ODD, gray_of(ODD)], ids=np.shape)
@pytest.mark.parametrize(("bits", "packing"), [(10, 1), (10, 2), (12, 0), (12, 1), (12, 2)])
def test_every_packing_is_read_as_ffmpeg_reads_it(tmp_path, order, pixels, bits, packing):
    noise = noise_image(*pixels.shape)
    if (bits, packing) == (10, 2):
        noise &= 0x3F  # FFmpeg needs the top two bits of each word to be clear
    (path := tmp_path / "a.dpx").write_bytes(dpx(noise, order, at_803=("BH", bits, packing)))
    words = ["ffmpeg", "-v", "error", "-i", path, "-f", "rawvideo", "-"]
    planes = np.frombuffer(subprocess.check_output(words), "<u2").reshape(-1, 47, 61)
    expected = np.dstack(np.roll(planes, 1, axis=0))  # from green, blue and red
    assert gap(read(path).pixels, expected * (65535 / (2**bits - 1))) < 0.51


@pytest.mark.parametrize("shifts", [(2, 12, 22), (22, 12, 2)])
def test_ten_bit_gray_in_either_order(shifts):
    gray = gray_of(RGB)[:, :63]
    words = (np.rint(gray * (1023 / 255)).astype(int).reshape(-1, 3) << shifts).sum(axis=1)
    header = dpx(gray, at_803=("BH", 10, 1))[:2048]
    assert gap(levels(header + words.astype(">u4").tobytes())[..., 0], gray) < 0.13


def test_orientation_log_and_video_levels():
    assert np.array_equal(levels(dpx(RGB, at_768=("H", 2))), RGB[::-1])
    assert "log-encoded" in read(dpx(RGB, "<", at_801=("B", 1))).notes[0]
    video = dpx(RGB, at_784=("I", 16 << 8), at_792=("I", 235 << 8))
    assert gap(levels(video), ((RGB * (257 / 256) - 16) * 255 / 219).clip(0, 255)) < 0.01


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (dpx(RGB)[:-1], "truncated"),
        (dpx(RGB)[:500], "truncated"),
        (dpx(RGB, at_772=("II", 60000, 60000)), "60000x60000 is over the limit"),
        (dpx(RGB, at_800=("B", 100)), "YCbCr"),
        (dpx(RGB, at_803=("B", 32)), "32 bits"),
        (dpx(RGB, at_806=("H", 1)), "run-length"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_cannot_be_read_right_is_refused(data, cause):
    with pytest.raises(FileError, match=cause):
        read(data)


def test_a_command_takes_dpx_in_every_role(cli, tmp_path):
    (tmp_path / "scans").mkdir()
    (tmp_path / "scans/a.dpx").write_bytes(dpx(RGB))
    (tmp_path / "gray.dpx").write_bytes(dpx(gray_of(RGB)[::-1], "<"))
    assert cli("specify scans --luminance gray.dpx -o out").status == 0
    assert gap(levels("out/a.png") @ LUMA, gray_of(RGB)[::-1]) < 0.501
