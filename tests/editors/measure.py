"""Compare each editor's own composite of layered results with the flat result, in dB.

python -m tests.editors.measure [PHOTOGRAPH...]
"""

import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import imagecodecs
import numpy as np
from PIL import Image
from psd_tools import PSDImage

from huecli.cli.main import run
from huecli.files.layers.photograph import Photograph
from huecli.files.layers.regions import write_regions
from tests.editors.programs import gimp_version, in_gimp, in_krita
from tests.files.layers.documents import REGIONS
from tests.support import SAMPLES, psnr, save

PHOTOGRAPHS = [SAMPLES / "astronaut_gray.png", SAMPLES / "chelsea_gray.png"]
LONGEST_SIDE = 1000


def _levels(path):
    pixels = imagecodecs.imread(path)[..., :3]
    return pixels / (257 if pixels.itemsize == 2 else 1)


def _write_results(photograph, stem):
    """Write a guess under three soft regions in every format, and return the layered files."""
    with Image.open(photograph) as image:
        image.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
        gray = np.array(image.convert("L"))
    save(f"{stem}.png", gray)
    regions = [region.resized(gray.shape) for region in REGIONS]
    write_regions(f"{stem}_regions.ora", regions, Photograph(gray))
    line = ["colorize", f"{stem}.png", "--regions", f"{stem}_regions.ora", "-q"]
    assert run([*line, "--depth", "16", "-o", f"{stem}.flat.png"]) == 0
    names = []
    for depth in "8", "16":
        for suffix in "psd", "ora":
            names.append(f"{stem}.{depth}.{suffix}")
            assert run([*line, "--depth", depth, "-o", names[-1]]) == 0
    return names


def measure(photographs, folder):
    """Return each photograph's PSNR, by (reader, format, depth)."""
    names = []
    for number, photograph in enumerate(photographs):
        names += _write_results(photograph, Path(folder, str(number)))
    in_krita("composite", folder, names)
    for_gimp = [name for name in names if name.endswith("psd") or gimp_version() >= 3]
    in_gimp([f'(composite "{name}" "{name}.gimp.png")' for name in for_gimp], folder)
    scores = defaultdict(list)
    for name in names:
        stem, depth, suffix = name.rsplit(".", 2)
        composites = {"Krita": _levels(f"{name}.krita.png")}
        if name in for_gimp:
            composites["GIMP"] = _levels(f"{name}.gimp.png")
        if suffix == "psd":
            image = PSDImage.open(name).composite(ignore_preview=True, apply_icc=False)
            composites["psd-tools"] = np.array(image)[..., :3]
        for reader, composite in composites.items():
            scores[reader, suffix, depth].append(psnr(composite, _levels(f"{stem}.flat.png")))
    return dict(scores)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for key, values in sorted(measure(sys.argv[1:] or PHOTOGRAPHS, scratch).items()):
            print(*key, f"bits: mean {np.mean(values):.1f} dB, lowest {min(values):.1f}")
