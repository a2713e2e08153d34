"""Saving, exporting and reading 40 regions on a scan of 24 megapixels, against one flat PNG."""

from collections.abc import Sequence
from itertools import count
from pathlib import Path

import numpy as np

from benchmarks import cases
from benchmarks.measure import HUECLI, heading, row, run, seconds
from huecli.core.regions.editing import brush_stroke
from huecli.core.regions.region import Region
from huecli.files.layers.photograph import Photograph
from huecli.files.layers.regions import RegionsWriter
from huecli.files.metadata import Metadata
from huecli.files.writing import write_image

SIZE = 6000, 4000
RADII = np.geomspace(50, 1200, 40)  # from an eye to a sky


def _regions(shape: tuple[int, ...]) -> list[Region]:
    chance = np.random.default_rng(0)
    regions = []
    for radius in RADII.tolist():
        x, y = (chance.random(2) * SIZE).tolist()
        red, green, blue = chance.integers(60, 200, 3).tolist()
        mask = brush_stroke([(x, y)], radius, 0.05, shape)
        regions.append(Region(f"{radius:.0f}", (red, green, blue), mask))
    return regions


def report(photos: Sequence[np.ndarray], folder: Path) -> None:
    color = cases.sized(photos[0], SIZE)
    gray = cases.gray(color)
    scan = folder / "scan.png"
    stored = folder / "scan_regions.ora"
    write_image(str(scan), gray, Metadata())
    regions = _regions(gray.shape)
    writer = RegionsWriter(Photograph(gray))
    reds = count()

    def recolor_and_save() -> None:
        regions[20] = regions[20].recolored((next(reds), 90, 160))
        writer.write(stored, regions)

    heading("40 regions, 24 MP", "time", "times the flat PNG")
    flat = seconds(lambda: write_image(str(folder / "flat.png"), color, Metadata()))
    first = seconds(lambda: writer.write(stored, regions), runs=1)
    again = seconds(recolor_and_save)
    row("the first save of the regions", f"{first:.3g} s", f"{first / flat:.2f}")
    row("a save after one has changed", f"{again:.3g} s", f"{again / flat:.2f}")

    heading("colorize-scribbles, the same", "cost", "times the first row")
    jobs = [(stored.name, f"out.{suffix}") for suffix in ("png", "ora", "psd")]
    costs = []
    for source, output in [*jobs, ("out.psd", "again.png")]:
        words = "colorize-scribbles", scan, "--regions", folder / source, "-o", folder / output
        costs.append(run([HUECLI, *words]))
        ratio = costs[-1].seconds / costs[0].seconds
        row(f"`--regions {source} -o {output}`", costs[-1], f"{ratio:.1f}")
