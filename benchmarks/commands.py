"""The command line of each contender."""

import shutil
import sys
from pathlib import Path

from benchmarks.measure import HUECLI, Words

MAGICK = shutil.which("magick") or shutil.which("convert")
GMIC = shutil.which("gmic")
OPTIONS = {
    "specify": "--luminance",
    "colorize-scribbles": "--scribbles",
    "colorize-exemplar": "--source",
}


def missing() -> list[str]:
    """Name the peers that are not installed."""
    return [name for name, path in (("ImageMagick", MAGICK), ("G'MIC", GMIC)) if not path]


def huecli(command: str, image: Path, other: Path, out: Path, preset: str = "default") -> Words:
    second = [OPTIONS[command], other] if command in OPTIONS else []
    return [HUECLI, command, image, *second, "--preset", preset, "-o", out]


def peers(command: str, image: Path, other: Path, out: Path) -> dict[str, Words]:
    """Return the installed peers of a command."""

    def script(name: str) -> Words:
        return [sys.executable, Path(__file__).with_name("peers.py"), name, image, other, out]

    every: dict[str, dict[str, Words]] = {
        "specify": {
            "ImageMagick": [MAGICK, image, other, "-compose", "Luminize", "-composite", out]
        },
        "colorize": {"gray": [MAGICK, image, out]},
        "colorize-scribbles": {
            "Levin": script("levin"),
            "OpenCV": script("opencv"),
            "G'MIC": [GMIC, other, image, "to_rgb.", "fx_recolorize", "2,0.2,0", "o", out],
        },
        "colorize-exemplar": {
            "Welsh": script("welsh"),
            "G'MIC": [GMIC, image, "to_rgb", other, "transfer_rgb[0]", "[1]", "o[0]", out],
        },
        "regularize": {"OpenCV": script("guided")},
    }
    return {name: words for name, words in every[command].items() if words[0]}
