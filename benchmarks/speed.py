"""Times and memory, each as a ratio to a peer in the same run."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import huecli
from benchmarks import cases, commands, peers
from benchmarks.measure import HUECLI, Words, heading, row, run, seconds, typical

SIZES = {"0.4": (768, 512), "4.8": (2530, 1897), "12": (4000, 3000), "48": (8000, 6000)}


def _files(photo: np.ndarray, megapixels: str, folder: Path) -> dict[str, tuple[Path, Path]]:
    """Write each command's two inputs at this size."""
    color = cases.sized(photo, SIZES[megapixels])
    makers = {"color": np.asarray, "gray": cases.gray, "marks": cases.strokes}
    makers |= {"source": cases.other_view, "noisy": cases.noisy}
    path = {name: cases.save(make(color), folder / f"{name}.png") for name, make in makers.items()}
    path["darker"] = cases.save(cases.gray(color // 4 * 3), folder / "darker.png")
    return {
        "specify": (path["color"], path["darker"]),
        "colorize": (path["gray"], path["gray"]),
        "colorize-scribbles": (path["gray"], path["marks"]),
        "colorize-exemplar": (path["gray"], path["source"]),
        "regularize": (path["noisy"], path["gray"]),
    }


def _ours(files: dict[str, tuple[Path, Path]], out: Path) -> dict[str, Words]:
    return {command: commands.huecli(command, *pair, out) for command, pair in files.items()}


def _line(job: str, ours: object, peer: str, ratio: float) -> None:
    row(job, ours, peer, f"{ratio:.2f}")


def _large(photo: np.ndarray, folder: Path) -> None:
    files, out, theirs = _files(photo, "12", folder), folder / "out.png", folder / "peer.png"
    costs, sizes = {}, {}
    for command, words in _ours(files, out).items():
        costs[command], sizes[command] = typical(words), out.stat().st_size / 1e6
    if words := commands.peers("specify", *files["specify"], theirs).get("ImageMagick", ()):
        mine, peer, size = costs["specify"], typical(words), theirs.stat().st_size / 1e6
        _line("specify, 12 MP", mine, f"ImageMagick {peer}", mine.seconds / peer.seconds)
        _line("its file", f"{sizes['specify']:.1f} MB", f"{size:.1f} MB", sizes["specify"] / size)
    mine = costs["colorize-scribbles"]
    if words := commands.peers("colorize-scribbles", *files["colorize-scribbles"], theirs).get(
        "G'MIC", ()
    ):
        peer = run(words)
        _line("scribbles, 12 MP", mine, f"G'MIC {peer}", mine.seconds / peer.seconds)
        _line("its memory", "", "", mine.mebibytes / peer.mebibytes)
    for command in "colorize", "colorize-exemplar", "regularize":
        ratio = costs[command].seconds / mine.seconds
        _line(f"{command}, 12 MP", costs[command], f"our scribbles {mine}", ratio)


def _small(photo: np.ndarray, folder: Path) -> None:
    files, out = _files(photo, "0.4", folder), folder / "out.png"
    costs = {command: typical(words, 5) for command, words in _ours(files, out).items()}
    guess, marks = costs.pop("colorize"), costs["colorize-scribbles"]
    _line("colorize, 768x512", guess, f"our scribbles {marks}", guess.seconds / marks.seconds)
    for command, mine in costs.items():
        for name, theirs in commands.peers(command, *files[command], out).items():
            peer = typical(theirs, 1 if name == "Levin" else 5)
            _line(f"{command}, 768x512", mine, f"{name} {peer}", mine.seconds / peer.seconds)
    color = cases.sized(photo, SIZES["0.4"])
    gray, layer = cases.gray(color), cases.strokes(color)
    ours = seconds(lambda: huecli.colorize_scribbles(gray, layer, preset="fast"), 31)
    theirs = seconds(lambda: peers.opencv(gray, layer), 31)
    _line("fast, 768x512, in process", f"{ours:.3f} s", f"OpenCV {theirs:.3f} s", ours / theirs)
    mine, peer = (
        typical([HUECLI, "--help"], 15),
        typical([sys.executable, "-c", "import click"], 15),
    )
    _line("huecli --help", mine, f"import click {peer}", mine.seconds / peer.seconds)


def report(photos: Sequence[np.ndarray], folder: Path) -> None:
    """Print the comparisons with other programs."""
    heading("job", "huecli", "peer", "ratio")
    _large(photos[0], folder)
    _small(photos[0], folder)


def report_scaling(photos: Sequence[np.ndarray], folder: Path) -> None:
    """Print how each command's time grows with ten times the pixels."""
    heading("command", "48 MP", "4.8 MP", "ratio")
    small, large = (
        {
            c: run(words)
            for c, words in _ours(_files(photos[0], size, folder), folder / "out.png").items()
        }
        for size in ("4.8", "48")
    )
    for command, cost in large.items():
        _line(command, cost, str(small[command]), cost.seconds / small[command].seconds)


def report_compiling(photos: Sequence[np.ndarray], folder: Path) -> None:
    """Print what an empty kernel cache adds to each command's first run."""
    heading("command", "preset", "compiling, seconds")
    for command, pair in _files(photos[0], "0.4", folder).items():
        for preset in ("default", "paper") * (command not in ("specify", "colorize")):
            words = commands.huecli(command, *pair, folder / "out.png", preset)
            empty = {**os.environ, "NUMBA_CACHE_DIR": str(folder / f"cache-{command}-{preset}")}
            row(command, preset, f"{run(words, empty).seconds - run(words, empty).seconds:.1f}")
