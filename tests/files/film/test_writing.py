import os
import re
import subprocess
import sys
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from huecli.errors import FileError
from huecli.files.film import encoding
from tests.files.film.reels import (
    COUNT,
    H264,
    PAN,
    decoded,
    each_kind,
    film_of,
    grays,
    make,
    probe,
    times,
    write,
)
from tests.oracles import LUMA
from tests.support import ROOT, gap, needs_program, noise_image, psnr, save

pytestmark = needs_program("ffmpeg")


def folder_film(frames, **options):
    for number, frame in enumerate(frames):
        save(f"frames/{number}.png", frame)
    return film_of("frames", **options)


@pytest.mark.parametrize(
    ("out", "expected", "least"),
    [
        ("out.mp4", "h264 yuv420p tv smpte170m", 32),
        ("out.mov", "prores yuv422p10le tv smpte170m", 38),
        ("out.mkv", "ffv1 bgr0 pc gbr", 99),
    ],
)
def test_ffmpeg_sees_the_frames_and_their_tags(out, expected, least):
    assert write(out, PAN, folder_film(PAN, rate=Fraction(30000, 1001))) == []
    [stream] = probe(out)
    keys = "codec_name pix_fmt color_range color_space color_primaries color_transfer r_frame_rate"
    assert " ".join(stream[key] for key in keys.split()) == f"{expected} bt709 bt709 30000/1001"
    assert psnr(decoded(out), PAN) > least


@each_kind
@pytest.mark.parametrize("height", [16, 720])
def test_strong_colors_come_back(out, height):
    colors = np.uint8([[255, 0, 0], [0, 200, 0], [20, 40, 255], [255] * 3, [0] * 3])
    frames = np.tile(colors[:, None, None], (1, height, 16, 1))
    write(out, frames, folder_film(frames))
    assert gap(decoded(out, (height, 16)), frames) <= 3


def test_an_mp4_can_play_before_it_is_loaded():
    write("out.mp4", PAN[:2], folder_film(PAN[:2]))
    data = Path("out.mp4").read_bytes()
    assert data.index(b"moov") < data.index(b"mdat")


@each_kind
def test_odd_sizes(out):
    frames = PAN[:3, :47, :61]
    notes = write(out, frames, folder_film(frames))
    shape = (48, 62) if out == "out.mp4" else (47, 61)
    assert psnr(decoded(out, shape)[:, :47, :61], frames) > 30
    assert ["62x48" in note for note in notes] == [True] * (out == "out.mp4")


def test_sixteen_bits_are_kept_in_mkv():
    frames = noise_image(2, 48, 64, 3, kind=np.uint16)
    film = folder_film(frames[..., 0])
    assert write("out.mkv", frames, film) == []
    assert np.array_equal(decoded("out.mkv", deep=True), frames)
    assert gap(grays(film_of("out.mkv")), frames @ LUMA) < 0.52
    assert "8 bits" in write("out.mp4", frames, film)[0]


@each_kind
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mp4", ""),
        ("a.mkv", ""),
        ("a.mp4", "-output_ts_offset 2"),
        ("a.mp4", "-vf settb=1/1000,setpts=N*40+N*N -vsync passthrough -enc_time_base 1/1000"),
        ("a.mkv", "-vf settb=1/1000,setpts=N*90-N*N -vsync passthrough -enc_time_base 1/1000"),
    ],
)
def test_timestamps_are_kept(out, name, options):
    film = film_of(make(name, f"{H264} {options}", rate="30000/1001"))
    write(out, PAN[: film.total], film)
    assert gap(times(out), times(name)) < 0.0011
    if not options:
        assert probe(out)[0]["r_frame_rate"] == "30000/1001"
    if not options and out != "out.mkv":
        assert float(probe(out)[0]["duration"]) == pytest.approx(COUNT * 1.001 / 30, abs=0.001)


@each_kind
def test_pixel_aspect_is_kept(out):
    write(out, PAN, film_of(make("a.mp4", f"{H264} -vf setsar=32/27", sound="aac")))
    assert probe(out)[0]["sample_aspect_ratio"] == "32:27"
    assert len(decoded(out)) == COUNT


@each_kind
@pytest.mark.parametrize("held", [20, 34, 37, 39])
def test_a_held_frame_leaves_the_length_as_it_is(out, held):
    timing = f"-vf setpts=PTS+gte(N\\,{held})*5/TB -vsync vfr -x264-params b-adapt=0:bframes=3"
    write(out, PAN, film_of(make("a.mp4", f"{H264} {timing}")))
    for part in probe(out, "format"), *probe(out)[: out != "out.mkv"]:
        assert float(part["duration"]) == pytest.approx(6.6, abs=0.002)
    assert gap(times(out), times("a.mp4")) < 0.002


@each_kind
def test_a_gifs_last_pause_is_kept(out):
    write(out, PAN, film_of(make("a.gif", "-final_delay 300")))
    length = probe(out)[0].get("duration") or probe(out, "format")["duration"]
    assert float(length) == pytest.approx(4.56, abs=0.002)


def test_neighboring_idr_pictures_differ(monkeypatch):
    monkeypatch.setattr(encoding, "KEY_INTERVAL", 3)  # the part of seven frames would end with one
    write("out.mp4", PAN, folder_film(PAN))
    line = "ffmpeg -i out.mp4 -c copy -bsf:v trace_headers -f null -"
    trace = subprocess.run(line.split(), capture_output=True, text=True).stderr
    ids = [re.findall(r"idr_pic_id.*= (\d)", packet) for packet in trace.split("Packet:")[1:]]
    assert (len(ids), ids[:2]) == (COUNT, [["0"], ["1"]])
    assert not any(one and one == other for one, other in pairwise(ids))
    assert psnr(decoded("out.mp4"), PAN) > 32


def test_a_size_that_the_encoder_refuses_is_named():
    frames = np.zeros((1, 2, 20_000, 3), np.uint8)
    with pytest.raises(FileError, match=r"out\.mp4: its encoder refuses frames of 20000x2"):
        write("out.mp4", frames, folder_film(frames))


@each_kind
def test_the_bytes_do_not_depend_on_threads(out):
    make("a.mp4", f"{H264} -s 320x240", sound="aac")
    script = (
        "import os, sys, numpy\n"
        "os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: int(sys.argv[1][0])])\n"
        "from tests.files.film.reels import film_of, write\n"
        "film = film_of('a.mp4')\n"
        "frames = numpy.stack([numpy.dstack([g, g // 2, ~g]) for g in film.frames()])\n"
        "write(sys.argv[1], frames, film)"
    )
    for threads in "14":
        env = os.environ | {"PYTHONPATH": str(ROOT), "NUMBA_NUM_THREADS": threads}
        subprocess.run([sys.executable, "-c", script, threads + out], env=env, check=True)
    assert Path(f"1{out}").read_bytes() == Path(f"4{out}").read_bytes()


@each_kind
def test_a_video_appears_only_when_complete(out, capfd):
    film = film_of(make("a.mp4", H264, sound="aac"))
    Path(out).write_bytes(b"old")
    with pytest.raises(FileError, match="only 39 of 40 frames"):
        write(out, PAN[:-1], film)
    assert (sorted(os.listdir()), Path(out).read_bytes()) == (["a.mp4", out], b"old")
    assert capfd.readouterr().err == ""


def test_a_name_that_cannot_be_written_is_an_error():
    with pytest.raises(FileError, match=r"out\.mp4: cannot be written"):
        write("frames/0.png/out.mp4", PAN[:1], folder_film(PAN[:1]))
