"""Quality, time and memory of every contender on the photographs at their own size."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import cases, commands
from benchmarks.measure import heading, row, run


def darkened(photo: np.ndarray) -> np.ndarray:
    """Return the same hues at half the luminance."""
    return cases.rounded(photo / 2)


Maker = Callable[[np.ndarray], np.ndarray]


class Task(NamedTuple):
    """A command, and how its two inputs and the right result are made from a photograph."""

    command: str
    image: Maker
    other: Maker
    truth: Maker = np.asarray


TASKS = {
    "relight": Task("specify", darkened, cases.gray),
    "dots": Task("colorize-scribbles", cases.gray, cases.dots),
    "strokes": Task("colorize-scribbles", cases.gray, cases.strokes),
    "clicks": Task("colorize-scribbles", cases.gray, cases.clicks),
    "exemplar": Task("colorize-exemplar", cases.gray, cases.other_view),
    "halves": Task(
        "colorize-exemplar",
        lambda photo: cases.gray(cases.right_half(photo)),
        cases.left_half,
        cases.right_half,
    ),
    "noise": Task("regularize", cases.noisy, lambda photo: cases.gray(cases.noisy(photo))),
}


def report(photos: Sequence[np.ndarray], folder: Path) -> None:
    """Print the means over the photographs; the luminance error is the largest."""
    heading("task", "contender", "PSNR, dB", "luminance error", "seconds", "MiB")
    image, other, out = (folder / f"{name}.png" for name in ("image", "other", "out"))
    for task, (command, make_image, make_other, make_truth) in TASKS.items():
        presets = ["default"] if command == "specify" else ["default", "fast", "paper"]
        contenders = {
            f"huecli {p}": commands.huecli(command, image, other, out, p) for p in presets
        }
        contenders |= commands.peers(command, image, other, out)
        for name, words in contenders.items():
            figures = []
            for index, photo in enumerate(photos):
                given = make_image(photo), make_other(photo)
                cases.save(given[0], image)
                cases.save(given[1], other)
                if not index and name.startswith("huecli"):
                    run(words)  # fills the kernel cache
                cost, result = run(words), cases.read(out)
                wanted = given[0] if given[0].ndim == 2 else given[1]
                wanted = given[0] @ cases.LUMA if command == "regularize" else wanted
                figures.append(
                    (
                        cases.psnr(result, make_truth(photo)),
                        *cost,
                        abs(result @ cases.LUMA - wanted).max(),
                    )
                )
            decibels, seconds, memory, _ = np.mean(figures, axis=0)
            drift = max(figure[3] for figure in figures)
            row(task, name, f"{decibels:.2f}", f"{drift:.1f}", f"{seconds:.2f}", f"{memory:.0f}")
