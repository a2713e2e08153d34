"""The compiled solvers against the plain NumPy transcriptions that the tests keep."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import cases
from benchmarks.measure import heading, row, seconds
from huecli.core.imaging.arrays import rgb_planes
from huecli.core.papers.candidates import draw_samples
from huecli.core.papers.tv.solver import diffuse
from huecli.core.stills.exemplar.colorize import Exemplar, prepare_exemplar
from huecli.files.presets import resolve
from huecli.settings import EXEMPLAR, SCRIBBLES
from tests import oracles

SLOW_ITERATIONS = 20  # the transcriptions' iterations all cost the same, so a few are timed


def _line(job: str, ours: float, theirs: float) -> None:
    row(job, f"{ours:.3g} s", f"{theirs:.3g} s", f"{theirs / ours:.0f}")


def report(photos: Sequence[np.ndarray], folder: Path) -> None:
    """Print both comparisons at the 2014 paper's size, 680x512."""
    heading("job, 680x512", "huecli", "NumPy", "times as fast")
    color = cases.sized(photos[0], (680, 512))
    gray, mask, start = (
        cases.gray(color).astype(float),
        cases.dots(color)[..., 3] / 255,
        color * 1.0,
    )
    fixed, few = {"iterations": 600, "tolerance": 0}, {"iterations": SLOW_ITERATIONS}

    keys = resolve(SCRIBBLES, "paper", fixed)
    ours = seconds(lambda: diffuse(rgb_planes(color), mask, gray, keys)) / 600
    theirs = seconds(lambda: oracles.primal_dual(start, start, mask, gray, replace(keys, **few)))
    _line("one primal-dual iteration", ours, theirs / SLOW_ITERATIONS)

    keys, source = resolve(EXEMPLAR, "paper", fixed), cases.other_view(color)
    ours = seconds(lambda: prepare_exemplar(cases.gray(color), Exemplar([source]), keys))
    patches, colors = draw_samples(gray, [source], keys.samples, 0)
    chosen = []

    def search() -> None:
        for criterion in oracles.CRITERIA:
            rows = oracles.candidate_distances(gray, patches.round().clip(0, 255), *criterion)
            chosen.append([distances.argmin(axis=1) for distances in rows])

    searching = seconds(search, 1)
    candidates = colors.T.astype(float)[np.stack(chosen, axis=2)]
    solving = seconds(lambda: oracles.select(candidates, gray, replace(keys, **few)), 1)
    _line("candidates, 600 iterations", ours, searching + solving * 600 / SLOW_ITERATIONS)
