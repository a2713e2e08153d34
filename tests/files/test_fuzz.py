"""Mutated files give a result or a one-line error. HUECLI_FUZZ_ROUNDS asks for a longer run."""

import io
import os
import random
import signal
import struct
import sys
import warnings
from functools import cache, partial

import imagecodecs
import numpy as np
import pillow_heif
import psutil
import pytest
from PIL import Image

from huecli.batch.workers import WorkerCrash, run_in_turn
from huecli.cli.main import program
from huecli.errors import FileError, UsageError
from huecli.files import presets
from huecli.files.folders import images_in
from huecli.files.layers.regions import read_regions
from huecli.files.origin import Origin
from huecli.files.reading import pixel_count, read_picture, result_profile
from huecli.files.writing import _encode
from tests.files.builders import DEEP, RGB, WIDE, bmp_with, box, jp2_with, png_with, psd
from tests.files.layers.documents import FROM_EDITORS, PHOTOGRAPH
from tests.support import ROOT, SAMPLES, encoded

resource = pytest.importorskip("resource")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and a cap on memory")

ROUNDS = int(os.environ.get("HUECLI_FUZZ_ROUNDS", "60"))
MAX_PIXELS, MOST_BYTES, MOST_CPU_SECONDS = 10**5, 5 * 10**8, 10
NUMBERS = [*map(bytes.fromhex, ["00", "ff", "80", "00000000", "ffffffff", "7fffffff", "ffffff7f"])]
WORDS = [
    *b"nan inf -1 1e999 0 ~ *a &a <<: !!binary [ ] { } , ; : # ' \" | > ? - %YAML --- \\".split(),
    *(b"\n", b"\t", b"\r", b"  ", b"\0", b"\xef\xbb\xbf", b"\xe2\x80\xa8", b"9" * 5000),
    *(b'"\\n"', b'"a\nb"', b'"\\U99999999"', b'"\\ud800"', b"[" * 2000),
]


@cache
def pictures():
    small, deep, exif, heic = RGB[:8, :8], DEEP[:8, :8], Image.Exif(), io.BytesIO()
    exif.update({274: 6, 282: 300, 283: 300, 315: "Studio", 34665: {36867: "1931:05:06 07:08:09"}})
    tags = {"exif": exif.tobytes(), "icc_profile": WIDE}
    frames = {"save_all": True, "append_images": [Image.fromarray(~small)]}
    pillow_heif.from_pillow(Image.fromarray(small)).save(heic, **tags)
    gray = imagecodecs.cms_profile("gray", whitepoint=(0.3457, 0.3585), gamma=1.8)
    header = box(b"colr", b"\2\0\0" + WIDE) + box(b"res ", box(b"resc", b"\1" * 10))
    jxl = imagecodecs.jpegxl_encode(deep, usecontainer=True)
    return {
        **{kind: encoded(small, kind, **tags) for kind in ("JPEG", "TIFF", "AVIF")},
        **{kind: encoded(small, kind, **tags, **frames) for kind in ("PNG", "GIF", "WEBP")},
        "gray TIFF": encoded(deep[..., 0], "TIFF", icc_profile=gray, compression="tiff_lzw"),
        "JPEG in TIFF": encoded(small, "TIFF", compression="jpeg"),
        "TIFF layer": encoded(np.dstack([small, small[..., 0]]), "TIFF", tiffinfo={286: 2, 287: 1}),
        "tagged PNG": png_with(
            small,
            cICP=b"\x0c\x0d\0\1",
            caNv=struct.pack(">4i", 20, 20, 3, 4),
            eXIf=tags["exif"][6:],
        ),
        "gamma PNG": png_with(
            small, gAMA=b"\0\1\0\0", cHRM=b"\0\0\x7a\0" * 8, oFFs=b"\0\0\0\1\0" * 2
        ),
        "deep JPEG": imagecodecs.jpeg8_encode(deep >> 4, bitspersample=12),
        "HEIC": heic.getvalue(),
        "BMP": bmp_with(small, WIDE),
        "PPM": b"P3\n# note\n2 1\n9\n1 2 3 4 5 6\n",
        "PAM": b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 4\nMAXVAL 255\nTUPLTYPE CMYK\nENDHDR\nabcd",
        "TGA": encoded(small, "TGA", rle=True),
        "JP2": jp2_with(deep, header),
        "JXL": jxl[:32] + box(b"Exif", bytes(4) + tags["exif"][6:]) + jxl[32:],
        "PSD": psd(
            np.dstack([small, small[..., 0]]), -1, {1005: bytes(16), 1058: tags["exif"][6:]}
        ),
    }


def mutants(data, pieces):
    """Yield copies with a few changes each, of which most fall near the start."""
    for seed in range(ROUNDS):
        chance, mutant = random.Random(seed), bytearray(data)
        for _ in range(chance.randint(1, 3)):
            at = int(len(mutant) * chance.random() ** 2)
            piece = chance.choice([chance.choice(pieces), chance.randbytes(1), b""])
            replaced = chance.choice([len(piece)] * 5 + [0, 1, chance.randint(2, 40)])
            mutant[at : at + replaced] = piece
        yield bytes(mutant)


def capped(attempt, path, mutant, progress):
    """In a worker: return None for a result, or else the error, which must name the file."""
    limit = psutil.Process().memory_info().vms + MOST_BYTES
    resource.setrlimit(resource.RLIMIT_AS, (limit, resource.getrlimit(resource.RLIMIT_AS)[1]))
    signal.setitimer(signal.ITIMER_PROF, MOST_CPU_SECONDS)  # its signal ends the process
    warnings.simplefilter("error", RuntimeWarning)
    path.write_bytes(mutant)
    try:
        attempt(str(path))
    except (FileError, UsageError) as error:
        return str(error)
    return None


def fuzz(attempt, data, pieces, path):
    calls = [partial(capped, attempt, path, mutant) for mutant in mutants(data, pieces)]
    outcomes = run_in_turn(calls)
    assert {seed: end for seed, end in enumerate(outcomes) if isinstance(end, WorkerCrash)} == {}
    assert [error for error in outcomes if error and str(path) not in error] == []
    assert 0 < outcomes.count(None) < ROUNDS


@pytest.mark.parametrize("kind", pictures())
def test_pictures(kind, tmp_path, capfd):
    original = read_picture(Origin("a", bytes(pictures()[kind])), MAX_PIXELS)

    def attempt(path):
        list(images_in(tmp_path))
        pixel_count(Origin(path))
        picture = read_picture(Origin(path), MAX_PIXELS)
        picture.placed_on(original).in_profile(result_profile(picture, original))
        original.in_profile(result_profile(picture, picture))
        for suffix in ".png", ".tif", ".jpg", ".webp":
            _encode(RGB[:2, :2], picture.metadata, suffix)

    fuzz(attempt, pictures()[kind], NUMBERS, tmp_path / "a")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", ["gimp2_drawn.psd", "gimp3_drawn.ora"])
def test_files_of_layers(name, tmp_path, capfd):
    def attempt(path):
        read_regions(Origin(path), PHOTOGRAPH)

    fuzz(attempt, (FROM_EDITORS / name).read_bytes(), NUMBERS, tmp_path / "a")
    assert capfd.readouterr() == ("", "")


def evaluate(*words):
    program.main(["sensors", "evaluate", *map(str, words)], standalone_mode=False)


TEXTS = {
    "preset": (presets.load, (ROOT / "configs" / "paper.yaml").read_bytes()),
    "aliases": (presets.load, b"specify: &a\n  saturation: 1.2\nregularize:\n  <<: *a\n"),
    "weights": (presets.load, b"specify: {weights: [1, 2, 3], projection: clip}\n"),
    "table": (evaluate, b'hue,X,Y,Z\nred,40,20,2\nred,30,20,9\n"a b",9,8,70\na b,20,20,60\n'),
    "matrix": (
        partial(evaluate, SAMPLES / "oklab_hue_lines.csv", "--matrix"),
        b'{"matrix": [[1, 0, 0], [0, 1, 0], [0, 0, 1]]}',
    ),
}


@pytest.mark.parametrize("kind", TEXTS)
def test_texts(kind, tmp_path):
    fuzz(*TEXTS[kind], WORDS, tmp_path / "a")
