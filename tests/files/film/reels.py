"""Small videos, made and read by the ffmpeg program."""

import json
import subprocess
from itertools import pairwise
from tempfile import TemporaryDirectory

import numpy as np

from huecli.files.film import open_film
from huecli.files.film.encoding import write_part
from huecli.files.film.writing import write_video
from tests.support import sample

COUNT, HEIGHT, WIDTH = 40, 48, 64
PAN = np.stack([sample("coffee")[100:, 150 + 3 * n :][:HEIGHT, :WIDTH] for n in range(COUNT)])
EXACT = "-sws_flags accurate_rnd+full_chroma_int+bitexact"


def ffmpeg(line, data=None):
    words = ["ffmpeg", "-v", "error", "-y", *line.split()]
    done = subprocess.run(words, input=data, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout


def make(path, options="", frames=PAN, rate=25, sound=""):
    layout = {1: "gray", 2: "gray16le"}[frames.itemsize] if frames.ndim == 3 else "rgb24"
    size = f"{frames.shape[2]}x{frames.shape[1]}"
    source = f"-f rawvideo -pix_fmt {layout} -s {size} -r {rate} -i -"
    tone = f"-f lavfi -i sine=440:d=1.6:r=48000 -c:a {sound}" if sound else ""
    ffmpeg(f"{source} {tone} {EXACT} {options} {path}", frames.tobytes())
    return path


def decoded(path, shape=(HEIGHT, WIDTH), deep=False):
    layout = "rgb48le" if deep else "rgb24"
    every_frame = "-vsync passthrough -enc_time_base 1/90000"
    data = ffmpeg(f"-i {path} {EXACT} {every_frame} -f rawvideo -pix_fmt {layout} -")
    return np.frombuffer(data, np.uint16 if deep else np.uint8).reshape(-1, *shape, 3)


def probe(path, what="stream", stream="v"):
    words = f"ffprobe -v error -of json -select_streams {stream} -show_{what}s {path}"
    return json.loads(subprocess.check_output(words.split()))[f"{what}s"]


def times(path, stream="v"):
    return np.array([float(f["best_effort_timestamp_time"]) for f in probe(path, "frame", stream)])


def film_of(path, **options):
    return open_film(str(path), 10**8, **options)


def grays(film, *span):
    """The frames in the film's depth; unrounded ones are put on its scale."""
    white = 2.0**film.depth - 1
    return np.stack([g * white if g.dtype.kind == "f" else g for g in film.frames(*span)])


def write(out, frames, film):
    """Write a video in parts of one, two, seven and the remaining frames."""
    starts = sorted({min(n, len(frames)) for n in (0, 1, 3, 10, len(frames))})
    depth = 8 * frames.itemsize
    with TemporaryDirectory() as folder:
        for first, end in pairwise(starts):
            write_part(f"{folder}/{first}", out, frames[first:end], film, first, depth, "")
        return write_video(out, [f"{folder}/{first}" for first in starts[:-1]], film, depth, "")
