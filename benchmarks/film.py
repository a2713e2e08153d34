"""Film: real footage against a transcode of the result, and the memory of a long shot."""

import shutil
import statistics
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

import av
import numpy as np
from PIL import Image

from benchmarks import cases
from benchmarks.measure import HUECLI, Words, heading, row, run
from huecli.files.folders import images_in, natural_order

FRAMES = 50  # that are taken of a clip, which is then played forth and back
ROUNDS = 3  # in which both programs take turns, as a machine's speed drifts
LENGTHS = 300, 3000  # frames of the one shot whose memory is measured
MEASURED = 426, 240  # its size; a larger one takes longer
SWAY = 150  # frames in which the camera pans there and back


def _clip(path: Path) -> list[np.ndarray]:
    """Return the first color frames of a video or a folder, with even sides, forth and back."""
    if path.is_dir():
        frames = [*map(cases.read, sorted(images_in(path), key=natural_order)[:FRAMES])]
    else:
        with av.open(path) as video:
            decoded = islice(video.decode(video=0), FRAMES)
            frames = [frame.to_ndarray(format="rgb24") for frame in decoded]
    frames = [frame[: len(frame) // 2 * 2, : frame.shape[1] // 2 * 2] for frame in frames]
    return frames + frames[-2::-1]


def _pan(photo: np.ndarray, count: int) -> Iterator[np.ndarray]:
    """Yield the color frames of a simulated shot that sways over the photograph."""
    width, height = MEASURED
    scene = Image.fromarray(cases.sized(photo, (width * 3 // 2, height * 5 // 4)))
    for number in range(count):
        share = (1 - np.cos(2 * np.pi * number / SWAY)) / 2
        left, top = share * (width // 2), share * (height // 4)
        yield np.asarray(scene.resize(MEASURED, box=(left, top, left + width, top + height)))


def _colorize(colors: Iterable[np.ndarray], folder: Path) -> Words:
    """Write frames as a gray MP4, and return the command that colors it from the first."""
    first, film = next(colors := iter(colors)), folder / "gray.mp4"
    with av.open(film, "w") as video:
        stream = video.add_stream("libx264", 24, {"preset": "veryfast", "crf": "16"})
        stream.height, stream.width = first.shape[:2]
        for color in chain([first], colors):
            video.mux(stream.encode(av.VideoFrame.from_ndarray(cases.gray(color), "gray")))
        video.mux(stream.encode(None))
    key = cases.save(first, folder / "key.png")
    return [HUECLI, "colorize-film", film, "--key", f"0={key}", "-o", folder / "color.mp4"]


def _against_transcode(clips: Path, ffmpeg: str, folder: Path) -> None:
    heading("clip", "size", "frames/s", "cores busy", "MiB", "ffmpeg, frames/s", "ratio of times")
    transcode = [ffmpeg, "-y", "-i", folder / "color.mp4", "-crf", 16, folder / "again.mp4"]
    ratios = []
    for path in sorted(clips.glob("[!.]*")):
        words = _colorize(frames := _clip(path), folder)
        if not ratios:
            run(words)  # so that no kernel is compiled while timing
        rounds = [(*run(words), run(transcode).seconds) for _ in range(ROUNDS)]
        ours, mebibytes, cores, theirs = np.median(rounds, axis=0)
        ratios.append(ours / theirs)
        size = f"{frames[0].shape[1]}x{len(frames[0])}"
        costs = f"{len(frames) / ours:.1f}", f"{cores:.2f}", f"{mebibytes:.0f}"
        row(path.stem, size, *costs, f"{len(frames) / theirs:.1f}", f"{ratios[-1]:.2f}")
    row("median", *[""] * 5, f"{statistics.median(ratios):.2f}")


def report(photos: Sequence[np.ndarray], folder: Path, clips: Path | None) -> None:
    """Print each clip's time over that of the transcode, and the memory of a long shot."""
    if clips and (ffmpeg := shutil.which("ffmpeg")):
        _against_transcode(clips, ffmpeg, folder)
    else:
        print("\nFilm is timed only with ffmpeg and a folder of clips: make bench CLIPS=folder")
    heading("one shot of {}x{}, frames".format(*MEASURED), "MiB")
    for count in LENGTHS:
        cost = run([*_colorize(_pan(photos[0], count), folder), "--cuts", 0])
        row(count, f"{cost.mebibytes:.0f}")
