import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from huecli.errors import FileError
from tests.files.film.reels import (
    COUNT,
    PAN,
    decoded,
    ffmpeg,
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
H264 = "-c:v libx264 -pix_fmt yuv420p"
each_kind = pytest.mark.parametrize("out", ["out.mp4", "out.mov", "out.mkv"])


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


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
    write(out, PAN[: film.count], film)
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


@pytest.mark.parametrize(
    ("name", "codec", "out"),
    [
        ("a.mp4", "aac", "out.mp4"),
        ("a.mp4", "aac", "out.mov"),
        ("a.mp4", "aac", "out.mkv"),
        ("a.avi", "libmp3lame", "out.mp4"),
        ("a.avi", "pcm_s16le", "out.mov"),
        ("a.mov", "pcm_s24be", "out.mkv"),
        ("a.mkv", "ac3", "out.mp4"),
        ("a.mkv", "flac", "out.mp4"),
        ("a.mkv", "libopus", "out.mp4"),
        ("a.mkv", "libvorbis", "out.mkv"),
    ],
)
def test_sound_is_copied_and_stays_in_step(name, codec, out):
    film = film_of(make(name, "-c:v mjpeg", sound=codec))
    assert write(out, PAN, film) == []
    packets = [ffmpeg(f"-i {path} -map 0:a -c copy -f data -") for path in (name, out)]
    assert packets[0] == packets[1]
    lags = [times(path, "a")[-1] - times(path)[0] for path in (name, out)]
    if not codec.startswith("pcm"):
        assert lags[1] == pytest.approx(lags[0], abs=0.008)
    assert gap(times(out), times(name)) < 0.008


@pytest.mark.parametrize(
    ("name", "codec", "out", "written"),
    [
        ("a.avi", "pcm_s16le", "out.mp4", "aac"),
        ("a.avi", "pcm_u8 -ar 11127 -ac 2", "out.mp4", "aac"),
        ("a.mkv", "libvorbis -ac 6", "out.mp4", "aac"),
        ("a.mkv", "libopus", "out.mov", "pcm_s24le"),
        ("a.avi", "adpcm_ms", "out.mkv", "flac"),
    ],
)
def test_other_sound_is_encoded_with_a_note(name, codec, out, written):
    [note] = write(out, PAN, film_of(make(name, "-c:v mjpeg", sound=codec)))
    assert f"{out}: it cannot hold" in note
    assert probe(out, stream="a")[0]["codec_name"] == written
    tone = np.frombuffer(ffmpeg(f"-i {out} -ac 1 -ar 8000 -f s16le -"), np.int16)
    assert len(tone) / 8000 == pytest.approx(1.6, abs=0.05)
    assert np.abs(np.fft.rfft(tone[:8000])).argmax() == 440


@each_kind
def test_sound_that_an_edit_list_hides_stays_hidden(out):
    ffmpeg(f"-ss 0.8 -i {make('a.mp4', H264, sound='aac')} -c copy cut.mp4")
    film = film_of("cut.mp4")
    write(out, PAN[: film.count], film)
    assert gap(times(out), times("cut.mp4")) < 0.002
    assert len(times(out, "a")) == pytest.approx(len(times("cut.mp4", "a")), abs=3)
    assert times(out, "a")[-1] == pytest.approx(times("cut.mp4", "a")[-1], abs=0.002)


def test_every_sound_track_keeps_its_language():
    tracks = "-map 0 -map 1 -map 1 -metadata:s:a:0 language=fra -metadata:s:a:1 language=deu"
    write("out.mp4", PAN, film_of(make("a.mkv", f"{H264} {tracks}", sound="aac")))
    assert [each["tags"]["language"] for each in probe("out.mp4", stream="a")] == ["fra", "deu"]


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
