"""Small videos, made and read by the ffmpeg program."""

import json
import os
import struct
import subprocess
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest

from huecli.files.film import older_pyav, open_film
from huecli.files.film.dry_run import dry_run
from huecli.files.film.encoding import write_part
from huecli.files.film.span import Span
from huecli.files.film.target import VideoTarget
from huecli.files.film.writing import write_video
from tests.support import rounded, sample

COUNT, HEIGHT, WIDTH = 40, 48, 64
PAN = np.stack([sample("coffee")[100:, 150 + 3 * n :][:HEIGHT, :WIDTH] for n in range(COUNT)])
H264 = "-c:v libx264 -pix_fmt yuv420p"
each_kind = pytest.mark.parametrize("out", ["out.mp4", "out.mov", "out.mkv"])
needs_new_pyav = pytest.mark.skipif(older_pyav.IS_OLD, reason="PyAV 15 cannot do this")
KINDS = {"v": "video", "a": "audio", "s": "subtitle", "d": "data", "t": "attachment"}
EXACT = "-sws_flags accurate_rnd+full_chroma_int+bitexact"
# Starting ffmpeg or ffprobe takes longer than their work here, so neither does a thing twice.
_made, _probed = {}, {}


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
    line, data = f"{source} {tone} {EXACT} {options}", frames.tobytes()
    files = [Path(word).read_bytes() for word in line.split() if os.path.isfile(word)]
    if (key := (line, str(path), hash((data, *files)))) not in _made:
        ffmpeg(f"{line} {path}", data)
        _made[key] = Path(path).read_bytes()
    Path(path).write_bytes(_made[key])
    return path


def decoded(path, shape=(HEIGHT, WIDTH), deep=False):
    layout = "rgb48le" if deep else "rgb24"
    every_frame = "-vsync passthrough -enc_time_base 1/90000"
    data = ffmpeg(f"-i {path} {EXACT} {every_frame} -f rawvideo -pix_fmt {layout} -")
    return np.frombuffer(data, np.uint16 if deep else np.uint8).reshape(-1, *shape, 3)


def probe(path, what="stream", stream="v"):
    """What ffprobe shows of the `format`, or of each `stream`, `frame`, `packet` or `chapter`."""
    if (key := hash(Path(path).read_bytes())) not in _probed:
        parts = "format", "streams", "frames", "packets", "chapters"
        words = ["ffprobe", "-v", "quiet", "-of", "json", *(f"-show_{part}" for part in parts)]
        _probed[key] = subprocess.check_output([*words, path])
    shown = json.loads(_probed[key])
    if what in ("format", "chapter"):
        return shown[what if what == "format" else "chapters"]
    kind, _, place = stream.partition(":")
    streams = [each for each in shown["streams"] if each["codec_type"] == KINDS[kind]]
    streams = streams[int(place) :][:1] if place else streams
    if what == "stream":
        return streams
    wanted = [(what, each["index"]) for each in streams]
    return [e for e in shown["packets_and_frames"] if (e["type"], e.get("stream_index")) in wanted]


def times(path, stream="v"):
    frames = probe(path, "frame", stream)
    return np.array([float(frame.get("best_effort_timestamp_time", "nan")) for frame in frames])


def exif(path, *tags):
    words = ["exiftool", "-json", *(f"-{tag}" for tag in tags), path]
    [found] = json.loads(subprocess.check_output(words))
    return [found.get(tag) for tag in tags]


def film_of(path, frames="-", **options):
    return open_film(str(path), 10**8, span=Span.parse(frames), **options)


def grays(film, *span):
    """The frames in the film's depth; unrounded ones are put on its scale."""
    white = 2.0**film.depth - 1
    return np.stack([g * white if g.dtype.kind == "f" else g for g in film.frames(*span)])


def write(out, frames, film, quality=16):
    """Write a video in parts of one, two, seven and the remaining frames, and return the notes."""
    starts = sorted({min(n, len(frames)) for n in (0, 1, 3, 10, len(frames))})
    target = VideoTarget(out, film, film.numbers, 8 * frames.itemsize, quality)
    with TemporaryDirectory() as folder:
        contents, notes = dry_run(target, folder, "")
        for first, end in pairwise(starts):
            write_part(f"{folder}/{first}", target, frames[first:end], film.numbers[first:end], "")
        write_video(out, [f"{folder}/{first}" for first in starts[:-1]], target, contents, "")
    return notes


def rewrite(path, out, frames="-"):
    """Write a video's own gray frames, and return the notes."""
    film = film_of(path, frames)
    return write(out, rounded(grays(film) / (2**film.depth // 255))[..., None].repeat(3, -1), film)


def grow_box(path, kinds, at, added):
    """Insert bytes into an MP4 or MOV whose header comes last, in boxes of these kinds."""
    data = bytearray(Path(path).read_bytes())
    for kind in kinds.split():
        place = data.rfind(kind.encode(), 0, at) - 4
        struct.pack_into(">I", data, place, int.from_bytes(data[place : place + 4]) + len(added))
    data[at:at] = added
    Path(path).write_bytes(data)
