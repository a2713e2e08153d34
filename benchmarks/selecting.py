"""Selecting and correcting at 2 megapixels, as ratios to a plain guess of the same picture."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from benchmarks import cases
from benchmarks.measure import HUECLI, heading, row, run, typical

SIZE = 1732, 1155


def separate_strokes(count: int) -> np.ndarray:
    """Return a layer of short strokes in many colors, one in each cell of a grid."""
    random = np.random.default_rng(0)
    columns = int(np.ceil((1.5 * count) ** 0.5))
    rows = -(-count // columns)
    cell = np.array(SIZE) / (columns, rows)
    layer = Image.new("RGBA", SIZE)
    for index in range(count):
        middle = (np.array(divmod(index, columns)[::-1]) + 0.5) * cell
        angle = random.uniform(0, np.pi)
        half = 0.38 * cell.min() * np.array([np.cos(angle), np.sin(angle)])
        color = tuple(random.integers(40, 220, 3).tolist())
        ImageDraw.Draw(layer).line([*(middle - half), *(middle + half)], color, 7)
    return np.asarray(layer)


def report(photos: Sequence[np.ndarray], folder: Path) -> None:
    """Print what a mask costs, with a picture that is new and one whose features are cached."""
    gray = cases.save(cases.gray(cases.sized(photos[0], SIZE)), folder / "gray.png")
    out = ["-o", folder / "out.png"]
    uncached = os.environ | {"HUECLI_CACHE": ""}
    cached = os.environ | {"HUECLI_CACHE": str(folder / "cache")}
    guess = [HUECLI, "colorize", gray, "--set", "closer=false", *out]
    select = [HUECLI, "select", gray, "--at", f"{SIZE[0] // 2},{SIZE[1] // 2}", *out]
    run(select, cached)
    peer = typical(guess)
    costs = {"select, a new picture": run(select, uncached), "select, again": run(select, cached)}
    for count in 5, 300:
        marks = cases.save(separate_strokes(count), folder / "marks.png")
        costs[f"{count} strokes on a guess"] = run([*guess, "--scribbles", marks], uncached)
    heading("job at 2 MP", "huecli", "ratio to a guess")
    row("a guess, with no closer look", peer, "")
    for job, cost in costs.items():
        row(job, cost, f"{cost.seconds / peer.seconds:.1f}")
