import re

import numpy as np
import pytest

from huecli.files.formats import KINDS, SIGNATURE_BYTES, kind_of
from tests.support import ROOT, encoded, noise_image, save

PIXELS = noise_image(8, 8, 3)


@pytest.mark.parametrize(
    ("saved_as", "name", "recent"),
    [
        ("PNG", "PNG", False),
        ("PPM", "PNM", False),
        ("JPEG2000", "JPEG 2000", True),
        ("TGA", "TGA", True),
    ],
)
def test_content_beats_the_suffix(saved_as, name, recent):
    for suffix in "", ".exr", ".jpg":
        kind = kind_of(encoded(PIXELS, saved_as)[:SIGNATURE_BYTES], suffix)
        assert (kind.name, kind.readable, kind.recent) == (name, True, recent)


def test_the_manual_lists_every_readable_format():
    first_cells = re.findall(r"^\| (.*?) \|", (ROOT / "docs" / "formats.md").read_text(), re.M)
    listed = ", ".join(first_cells).split(", ")
    assert [kind.name for kind in KINDS if kind.readable and kind.name not in listed] == []


def test_garbage_is_no_picture():
    starts = [bytes([value]) * SIGNATURE_BYTES for value in range(256)]
    starts += map(bytes, np.random.default_rng(0).choice(np.uint8([0, 0, 1, 2, 9, 255]), (999, 64)))
    assert [start for start in starts if kind_of(start, ".txt")] == []


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"v/1\x01\x02\0\0\0channels", "EXR"),
        (b"%PDF-1.7\n", "PDF"),
        (b"gimp xcf v011\0", "XCF"),
        (b"PK\x03\x04" + bytes(26) + b"mimetypeapplication/x-krita", "Krita"),
        (b"\0\0\0\x18ftypcrx \0\0\0\x01", "camera raw"),
        (b"FUJIFILMCCD-RAW 0201", "camera raw"),
        (b"\0\0\0\x20ftypisom\0\0\x02\0", "video"),
        (b"\x1aE\xdf\xa3\x9fB\x86", "video"),
    ],
)
def test_unreadable_kinds_are_refused_by_name(cli, tmp_path, start, name):
    (tmp_path / "a.png").write_bytes(start + bytes(99))
    ending = cli("specify a.png --curve 1 -o out.png")
    assert ending.status == 1
    assert f"a.png: {name} files are not supported; " in ending.err


def test_a_raw_file_built_on_tiff_is_known_by_its_suffix(cli):
    save("a.NEF", PIXELS, format="TIFF")
    assert "develop it" in cli("specify a.NEF --curve 1 -o out.png").err
