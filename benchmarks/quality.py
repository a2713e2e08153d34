"""The quality of every contender on the photographs at their own size."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import cases, commands
from benchmarks.measure import Words, heading, row, run
from huecli.runtime.threads import available_cores

FOLDERS = "image", "other", "out"
PRESETS = "default", "fast", "paper"
MOST_AT_ONCE = 2  # of the peers; Levin's method takes a gigabyte each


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
    "guess": Task("colorize", cases.gray, cases.gray),
    "dots": Task("colorize-scribbles", cases.gray, cases.dots),
    "strokes": Task("colorize-scribbles", cases.gray, cases.strokes),
    "clicks": Task("colorize-scribbles", cases.gray, cases.clicks),
    "swatches": Task("colorize-scribbles", cases.gray, cases.swatches),
    "exemplar": Task("colorize-exemplar", cases.gray, cases.other_view),
    "halves": Task(
        "colorize-exemplar",
        lambda photo: cases.gray(cases.right_half(photo)),
        cases.left_half,
        cases.right_half,
    ),
    "noise": Task("regularize", cases.noisy, lambda photo: cases.gray(cases.noisy(photo))),
}


def _contenders(command: str, folder: Path, names: Sequence[str]) -> dict[str, list[Words]]:
    """Return the command lines that fill the folder `out`. huecli takes whole folders."""
    folders = [folder / name for name in FOLDERS]
    presets = PRESETS[:1] if command in ("specify", "colorize") else PRESETS
    lines = {preset: [commands.huecli(command, *folders, preset)] for preset in presets}
    for name in names:
        for peer, words in commands.peers(command, *(each / name for each in folders)).items():
            lines.setdefault(peer, []).append(words)
    return lines


def report(photos: Sequence[np.ndarray], folder: Path) -> None:
    """Print the mean PSNR over the photographs, and in brackets the largest luminance error."""
    heading("task", *PRESETS, "peers")
    names = [f"{index}.png" for index in range(len(photos))]
    for name in FOLDERS:
        (folder / name).mkdir()
    for title, task in TASKS.items():
        luminances, cells = [], {}
        for name, photo in zip(names, photos, strict=True):
            image, other = task.image(photo), task.other(photo)
            cases.save(image, folder / "image" / name)
            cases.save(other, folder / "other" / name)
            wanted = other if task.command == "specify" else image
            luminances.append(wanted if wanted.ndim == 2 else wanted @ cases.LUMA)
        for contender, lines in _contenders(task.command, folder, names).items():
            with ThreadPoolExecutor(min(available_cores(), MOST_AT_ONCE)) as pool:
                list(pool.map(run, lines))
            decibels, drifts = [], []
            for name, photo, wanted in zip(names, photos, luminances, strict=True):
                result = cases.read(folder / "out" / name)
                decibels.append(cases.psnr(result, task.truth(photo)))
                drifts.append(abs(result @ cases.LUMA - wanted).max())
            cells[contender] = f"{np.mean(decibels):.2f} ({max(drifts):.1f})"
        ours = [cells.pop(preset, "") for preset in PRESETS]
        row(title, *ours, ", ".join(f"{peer} {cell}" for peer, cell in cells.items()))
