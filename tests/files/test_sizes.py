"""What a file claims about its size is checked before memory is set aside for it."""

import io
import struct

import imagecodecs
import pytest
import tifffile
from PIL import Image

from huecli.errors import FileError
from huecli.files.formats import open_stored
from huecli.files.origin import Origin
from huecli.files.reading import pixel_count
from tests.files.builders import RGB, levels, psd, read
from tests.support import encoded, psnr


def _huge_gif(frame_only):
    data = bytearray(encoded(RGB, "GIF", disposal=2, save_all=True, duration=50))
    at = data.index(b",\0\0\0\0\x40\0\x30\0") + 5 if frame_only else 6
    data[at : at + 4] = struct.pack("<HH", 60000, 50000)
    return data


def _huge_webp():
    data = bytearray(encoded(RGB, "WEBP", save_all=True, append_images=[Image.fromarray(~RGB)]))
    data[24:30] = (59999).to_bytes(3, "little") + (49999).to_bytes(3, "little")
    return data


def _huge_jp2():
    """The codestream is larger than the header box says."""
    data = bytearray(imagecodecs.jpeg2k_encode(RGB))
    at = data.index(b"\xff\x4f\xff\x51") + 8
    data[at : at + 8] = struct.pack(">II", 60000, 50000)
    return data


def _patched(data, after, skip, new):
    at = data.index(after) + skip
    return data[:at] + new + data[at + len(new) :]


HUGE = {
    "GIF": _huge_gif(False),
    "GIF frame": _huge_gif(True),
    "WebP": _huge_webp(),
    "JPEG 2000": _huge_jp2(),
    "AVIF": _patched(encoded(RGB, "AVIF"), b"ispe", 8, struct.pack(">II", 60000, 50000)),
    "PNG": _patched(encoded(RGB), b"IHDR", 4, struct.pack(">II", 60000, 50000)),
    "PNM": b"P6 60000 50000 255 abc",
    "PSD": _patched(psd(RGB), b"8BPS", 14, struct.pack(">II", 50000, 60000)),
}


@pytest.mark.parametrize("data", HUGE.values(), ids=HUGE)
def test_a_huge_header_is_refused_before_a_library_opens_the_file(data, monkeypatch):
    monkeypatch.delattr(Image, "open")
    assert pixel_count(Origin("a", bytes(data))) == 60000 * 50000
    with pytest.raises(FileError, match="60000x50000 is over the limit"):
        read(data)


def test_huge_tiff_tiles_count_against_the_limit(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", RGB, tile=(48, 64), compression="zlib")
    with tifffile.TiffFile(tmp_path / "a.tif", mode="r+") as file:
        for name in "TileWidth", "TileLength":
            file.pages[0].tags[name].overwrite(60000)
    with pytest.raises(FileError, match="64x48 with its tiles or channels is over the limit"):
        read(tmp_path / "a.tif")


@pytest.mark.parametrize(
    ("compression", "after", "skip", "size"),
    [
        ("jpeg", b"\xff\xc0", 5, struct.pack(">HH", 20000, 20000)),
        ("jpeg2000", b"\xff\x4f\xff\x51", 8, struct.pack(">II", 20000, 20000)),
    ],
    ids=["JPEG", "JPEG 2000"],
)
def test_a_tiff_strips_own_header_counts_against_the_limit(compression, after, skip, size):
    tifffile.imwrite(file := io.BytesIO(), RGB, compression=compression)
    assert psnr(levels(file.getvalue()), RGB) > 30
    with pytest.raises(FileError, match="64x48 with its tiles or channels is over the limit"):
        read(_patched(file.getvalue(), after, skip, size))


def test_a_png_chunk_is_not_read_at_the_length_that_it_claims():
    class Watched(io.BytesIO):
        def read(self, size=-1):
            assert size < 1000
            return super().read(size)

    file = Watched(encoded(RGB)[:33] + b"\x7f\xff\xff\xfftEXtcut short")
    assert open_stored(file, ".png", 10**8).shape == (48, 64)
