"""Film: speed against coloring each frame alone, the use of cores, and the memory of long shots."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import av
import numpy as np
from PIL import Image

from benchmarks import cases, commands
from benchmarks.measure import HUECLI, Cost, Words, heading, row, run, typical

SIZES = (854, 480), (1920, 1080)
TIMED_FRAMES = 100
WARMING = (160, 90)  # a size that is run first, so that no kernel is compiled while timing
SHORT, LONG = 300, 3000  # frames of the one shot whose memory is measured
MEASURED = 426, 240  # its size; a larger one takes longer
SWAY = 150  # frames in which the camera pans there and back


def _pan(photo: np.ndarray, size: tuple[int, int], count: int) -> Iterator[np.ndarray]:
    """Yield the color frames of a simulated shot that sways over the photograph."""
    width, height = size
    scene = Image.fromarray(cases.sized(photo, (width * 3 // 2, height * 5 // 4)))
    for number in range(count):
        share = (1 - np.cos(2 * np.pi * number / SWAY)) / 2
        left, top = share * (width // 2), share * (height // 4)
        yield np.asarray(scene.resize(size, box=(left, top, left + width, top + height)))


def _colorize(film: Path, key: Path, out: Path, preset: str = "default") -> Words:
    return [HUECLI, "colorize-film", film, "--key", f"0={key}", "--preset", preset, "-o", out]


def _speed(photo: np.ndarray, size: tuple[int, int], folder: Path) -> Iterator[Sequence[str]]:
    frames, out = folder / "frames", folder / "out"
    frames.mkdir(exist_ok=True)
    key = cases.save(next(_pan(photo, size, 1)), folder / "key.png")
    for number, color in enumerate(_pan(photo, size, TIMED_FRAMES)):
        cases.save(cases.gray(color), frames / f"{number}.png")
    alone = typical(commands.huecli("colorize-exemplar", frames, key, out, "fast")).seconds
    for preset in "default", "fast":
        cost = typical(_colorize(frames, key, out, preset))
        rates = (f"{TIMED_FRAMES / seconds:.1f}" for seconds in (cost.seconds, alone))
        ratio = alone / cost.seconds
        yield ("{}x{}".format(*size), preset, f"{cost.mebibytes:.0f}", *rates, f"{ratio:.2f}")


def _one_shot(photo: np.ndarray, size: tuple[int, int], count: int, folder: Path) -> Cost:
    """Return what one shot of so many frames takes, from MP4 to MP4."""
    film = folder / "gray.mp4"
    with av.open(film, "w") as video:
        stream = video.add_stream("libx264", 24, {"preset": "veryfast"})
        stream.width, stream.height = size
        for color in _pan(photo, size, count):
            video.mux(stream.encode(av.VideoFrame.from_ndarray(cases.gray(color), "gray")))
        video.mux(stream.encode(None))
    key = cases.save(next(_pan(photo, size, 1)), folder / "key.png")
    return run([*_colorize(film, key, folder / "color.mp4"), "--cuts", 0])


def report(photos: Sequence[np.ndarray], folder: Path) -> None:
    """Print the frames a second at each size, the busy cores, and the memory of a long shot."""
    peer = "colorize-exemplar --preset fast"
    heading("film", "preset", "MiB", "frames/s", peer, "ratio")
    list(_speed(photos[0], WARMING, folder))
    for size in SIZES:
        for cells in _speed(photos[0], size, folder):
            row(*cells)
    heading("one shot, MP4 to MP4", "frames", "frames/s", "cores busy", "MiB")
    for size, count in (SIZES[0], SHORT), (MEASURED, SHORT), (MEASURED, LONG):
        seconds, mebibytes, cores = _one_shot(photos[0], size, count, folder)
        row(
            "{}x{}".format(*size),
            count,
            f"{count / seconds:.1f}",
            f"{cores:.2f}",
            f"{mebibytes:.0f}",
        )
