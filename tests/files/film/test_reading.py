import os
import pickle
import re
import shlex
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from huecli.errors import FileError, UsageError
from huecli.files.film import open_film
from huecli.files.film.video import Video
from tests.files.film.reels import (
    COUNT,
    PAN,
    decoded,
    ffmpeg,
    film_of,
    grays,
    make,
    needs_new_pyav,
    probe,
)
from tests.oracles import LUMA
from tests.support import gap, gray_of, needs_program, save

pytestmark = needs_program("ffmpeg")
H264 = "-c:v libx264 -pix_fmt yuv420p -g 8 -bf 3"
UNEVEN = "-vf settb=1/1000,setpts=N*40+N*N -vsync passthrough -enc_time_base 1/1000"


def check_every_start(path, monkeypatch):
    film = pickle.loads(pickle.dumps(film_of(path)))
    count = len(film.numbers)
    whole, truth = grays(film), decoded(path) @ LUMA
    assert whole.shape == truth.shape == (count, *film.shape)
    assert np.abs(whole - truth).mean(axis=(1, 2)).max() < 0.6
    entries, read_from = [], Video._read_from
    monkeypatch.setattr(Video, "_read_from", lambda *a: entries.append(a[1]) or read_from(*a))
    for first in range(count):
        last = min(first + 4, count - 1)
        assert np.array_equal(grays(film, first, last), whole[first : last + 1])
    assert len(entries) == count  # no seek went wrong
    assert entries[-1].target is not None
    return film


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mp4", H264),
        ("a.mp4", f"{H264} -x264-params open-gop=1"),
        ("a.mp4", f"{H264} -movflags frag_keyframe+empty_moov"),
        ("a.mp4", f"{H264} {UNEVEN}"),
        ("a.mp4", "-c:v libx265 -pix_fmt yuv420p -x265-params log-level=none:keyint=8"),
        ("a.mkv", f"{H264} {UNEVEN}"),
        ("a.mkv", "-c:v ffv1 -pix_fmt bgr0"),
        ("a.avi", H264),
        ("a.avi", "-c:v mpeg4 -g 8 -bf 2"),
        ("a.avi", "-c:v mjpeg"),
        ("a.avi", "-c:v rawvideo -pix_fmt bgr24"),
        ("a.mov", "-c:v rawvideo -pix_fmt uyvy422"),
        ("a.mov", "-c:v mpeg2video -g 9 -bf 2"),
        ("a.webm", "-c:v libvpx-vp9 -pix_fmt yuv420p -g 8 -cpu-used 8"),
        ("a.vob", "-c:v mpeg2video -g 9 -bf 2 -q:v 2"),
        ("a.mpg", "-c:v mpeg1video -g 9 -bf 2 -q:v 9"),
        ("a.ts", f"{H264} -x264-params open-gop=1"),
        ("a.m2ts", H264),
        ("a.mxf", "-c:v mpeg2video -g 9 -bf 2"),
        ("a.ogv", "-c:v libtheora -pix_fmt yuv420p -g 8"),
        ("a.wmv", "-c:v wmv2 -g 8"),
        ("a.flv", "-c:v flv -g 8"),
        ("a.y4m", "-pix_fmt yuv420p"),
    ],
)
def test_reading_can_start_at_any_frame(name, options, monkeypatch):
    assert check_every_start(make(name, options), monkeypatch).total == COUNT


def test_frames_that_an_edit_list_hides_do_not_count(monkeypatch):
    ffmpeg(f"-ss 0.2 -i {make('a.mp4', H264)} -c copy cut.mp4")
    film = check_every_start("cut.mp4", monkeypatch)
    assert (film.total, film.timing.ticks[0]) == (COUNT - 5, 0)


@pytest.mark.parametrize(("name", "options"), [("a.gif", ""), ("a.dv", "-target pal-dv")])
def test_gif_and_dv_are_read(name, options):
    film = film_of(make(name, options, PAN[:6]))
    truth = decoded(name, film.shape) @ LUMA
    assert np.abs(grays(film, 3, 5) - truth[3:]).mean(axis=(1, 2)).max() < 0.6


@pytest.mark.parametrize("name", ["a.vob", "a.ts"])
def test_streams_may_be_joined_and_cut_anywhere(name):
    data = Path(make(name, "-c:v mpeg2video -g 9 -bf 2 -q:v 2")).read_bytes()
    once = grays(film_of(name))
    Path(name).write_bytes(data + data)
    twice = film_of(name)
    assert np.array_equal(grays(twice, COUNT + 20, COUNT + 29), once[20:30])
    assert len(set(np.diff(twice.timing.ticks))) == 1
    Path(name).write_bytes(data[len(data) // 4 : -len(data) // 5])
    assert film_of(name).total == len(probe(name, "frame")) < COUNT


def test_frames_that_theora_repeats_last_longer():
    film = film_of(make("a.ogv", "-c:v libtheora", PAN[:10].repeat(3, axis=0)))
    assert film.total == len(probe("a.ogv", "frame")) < 30
    assert film.timing.end == Fraction(30, 25)


def test_a_video_may_start_between_key_frames():
    make("a.webm", "-c:v libvpx-vp9 -pix_fmt yuv420p -g 12 -cpu-used 8")
    ffmpeg("-i a.webm -ss 0.2 -c copy -copyinkf late.webm")
    assert np.array_equal(grays(film_of("late.webm")), grays(film_of("a.webm"), 12, COUNT - 1))


def test_a_palette_holds_for_later_frames():
    film = film_of(make("a.avi", "-c:v rawvideo -pix_fmt pal8"))
    assert gap(grays(film, 9, 9), decoded("a.avi")[9] @ LUMA) < 0.501


def test_a_false_entry_is_survived():
    film = film_of(make("a.mp4", H264))
    misled = replace(film, entries=np.c_[film.entries[:, :2], film.entries[::-1, 2:]])
    assert np.array_equal(grays(misled, 10, 12), grays(film, 10, 12))


@pytest.mark.parametrize("layout", ["yuv444p", "yuv444p10le"])
@pytest.mark.parametrize("levels", ["tv", "pc"])
@pytest.mark.parametrize(
    ("matrix", "tag"), [("bt709",) * 2, ("bt601", "bt470bg"), ("bt2020", "bt2020nc")]
)
def test_range_and_matrix_are_honored(layout, levels, matrix, tag):
    convert = f"-vf scale=out_color_matrix={matrix}:out_range={levels} -pix_fmt {layout}"
    film = film_of(make("a.mkv", f"{convert} -colorspace {tag} -color_range {levels} -c:v ffv1"))
    assert gap(grays(film) / (257 if film.depth == 16 else 1), PAN @ LUMA) < 1.3


def test_ten_bits_stay_deep_and_reach_black_and_white():
    luma = np.resize(np.arange(1024, dtype="<u2"), (16, 64))
    data = luma.tobytes() + np.full(512, 512, "<u2").tobytes()
    ffmpeg("-f rawvideo -pix_fmt yuv420p10le -s 64x16 -i - -c:v ffv1 a.mkv", data)
    gray = film_of("a.mkv").frame(0)
    assert gray.dtype == np.uint16
    assert gap(gray, ((luma - 64.0) / 876).clip(0, 1) * 65535) < 0.51


@pytest.mark.parametrize("scale", [np.uint8(1), np.uint16(251)])
def test_lossless_gray_is_exact(scale):
    frames = gray_of(PAN)[:, :47, :61] * scale
    assert np.array_equal(grays(film_of(make("a.mkv", "-c:v ffv1", frames))), frames)


@pytest.mark.parametrize("degrees", [90, 180, 270])
@needs_new_pyav
def test_rotation_is_applied(degrees):
    import av

    with (
        av.open(make("a.mp4", f"{H264} -vf setsar=4/3")) as source,
        av.open("turned.mp4", "w") as turned,
    ):
        stream = turned.add_stream_from_template(source.streams.video[0])
        stream.set_display_rotation(degrees)
        for packet in source.demux():
            if packet.size:
                packet.stream = stream
                turned.mux(packet)
    film = film_of("turned.mp4")
    assert film.display.pixel_aspect == (Fraction(4, 3) if degrees == 180 else Fraction(3, 4))
    assert np.abs(grays(film) - decoded("turned.mp4", film.shape) @ LUMA).mean() < 0.6


def test_interlacing_gets_a_note():
    assert film_of(make("a.mp4", H264)).notes == ()
    [note] = film_of(make("b.mp4", f"{H264} -flags +ildct+ilme")).notes
    assert note.startswith("b.mp4: it is interlaced")


@pytest.mark.parametrize("share", [0.02, 0.5, 0.97])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mp4", ""),
        ("a.mp4", "-movflags faststart"),
        ("a.mkv", ""),
        ("a.mkv", "-live 1"),
        ("a.avi", ""),
        ("a.flv", ""),
        ("a.wmv", "-c:v wmv2 -bf 0"),
        ("a.ogv", "-c:v libtheora"),
        ("a.mxf", "-c:v mpeg2video"),
    ],
)
def test_a_truncated_video_is_an_error(name, options, share):
    make(name, f"{H264} {options}")
    os.truncate(name, int(share * os.path.getsize(name)))
    with pytest.raises(FileError, match=f"^{name}: .*truncated video"):
        film_of(name)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mkv", "-c:v ffv1"),
        ("a.mp4", f"{H264} -movflags faststart"),
        ("a.y4m", "-pix_fmt yuv420p"),
        ("a.dv", "-target pal-dv"),
        ("a.gif", ""),
    ],
)
def test_the_whole_frames_of_a_truncated_video_can_be_used(name, options):
    whole = grays(film_of(make(name, options)))
    cut = probe(name, "packet")[30]
    os.truncate(name, int(cut["pos"]) + int(cut["size"]) // 2)
    with pytest.raises(FileError, match=r"--frames 0-\d+ uses the whole") as caught:
        film_of(name)
    last = int(re.findall(r"0-(\d+)", str(caught.value))[0])
    assert last == 29 or (name == "a.mp4" and 25 < last < 30)
    assert np.array_equal(grays(film_of(name, f"0-{last}")), whole[: last + 1])
    for frames in f"5-{last + 1}", "5-", "35-38":
        with pytest.raises(FileError, match="truncated video"):
            film_of(name, frames)


def test_damage_inside_is_an_error():
    data = bytearray(Path(make("a.mp4", H264)).read_bytes())
    at = int(probe("a.mp4", "packet")[20]["pos"])
    data[at : at + 40] = b"\xff" * 40
    Path("a.mp4").write_bytes(data)
    with pytest.raises(FileError, match=r"^a\.mp4: damaged"):
        film_of("a.mp4")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\nreal.mp4\n#EXT-X-ENDLIST\n", "playlist"),
        ("ffconcat version 1.0\nfile real.mp4\n", "playlist"),
        ("some words", "not a video"),
        ("", "empty"),
    ],
)
def test_what_is_no_video_is_refused_under_any_name(text, cause):
    make("real.mp4", H264)
    Path("a.mp4").write_text(text)
    with pytest.raises(FileError, match=f"^a.mp4: .*{cause}"):
        film_of("a.mp4")


@pytest.mark.parametrize(
    ("name", "options"), [("a.nut", H264), ("a.h264", H264), ("a.m2v", ""), ("a.apng", "")]
)
def test_another_container_is_refused_with_a_command_that_rewraps_it(name, options):
    os.rename(make(name, options), name := f"my {name}")
    with pytest.raises(FileError, match="ffmpeg") as caught:
        film_of(name)
    words = shlex.split(str(caught.value)[str(caught.value).index("ffmpeg") :])
    subprocess.run(words, check=True, capture_output=True, stdin=subprocess.DEVNULL)
    assert film_of(words[-1]).total == COUNT


def test_a_name_is_only_ever_a_file():
    make("real.mp4", H264)
    os.mkfifo("pipe.mp4")
    save("still.png", PAN[0])
    ffmpeg("-f lavfi -i sine=d=0.1 sound.mp4")
    for name, cause in {
        Path("real.mp4").resolve().as_uri(): "a URL",
        "concat:real.mp4": "No such file",
        "pipe.mp4": "save the stream",
        "-": "standard input: a film is read more than once",
        "still.png": "PNG picture",
        "sound.mp4": "no moving picture",
    }.items():
        with pytest.raises(FileError, match=cause):
            film_of(name)
    os.rename("real.mp4", "concat:%d.m3u8")
    assert film_of("concat:%d.m3u8").total == COUNT


def test_the_size_limit_holds():
    save("frames/1.png", PAN[0])
    for name in make("a.mp4", H264), "frames":
        assert open_film(name, 3072).shape == (48, 64)
        with pytest.raises(FileError, match=r"64x48 is over the limit.*--max-pixels 3072"):
            open_film(name, 3071)


def test_a_videos_stems_are_six_digits():
    film = film_of(make("a.mp4", H264))
    assert film.stem(7) == "000007"
    assert [film.number_of(stem) for stem in ("000007", "7", "000040", "x")] == [7, *[None] * 3]
    with pytest.raises(FileError, match="frames 0 to 39, and no frame 40"):
        film.frame(40)


def test_a_folder_is_read_in_natural_order_from_anywhere(monkeypatch):
    for stem, frame in zip(("1", "2", "10"), (PAN[0], gray_of(PAN[1]), PAN[2]), strict=True):
        save(f"frames/{stem}.png", frame)
    film = pickle.loads(pickle.dumps(film_of("frames")))
    monkeypatch.chdir("frames")
    assert (film.stem(2), film.number_of("2"), film.number_of("3")) == ("10", 1, None)
    assert gap(grays(film, 1, 2), PAN[1:3] @ LUMA) < 0.501


def test_a_folder_must_be_one_film():
    os.mkdir("frames")
    with pytest.raises(FileError, match="no frames"):
        film_of("frames")
    save("frames/1.png", PAN[0])
    save("frames/2.png", PAN[0, 1:])
    with pytest.raises(FileError, match=r"2\.png: it is 64x47, but the first frame is 64x48"):
        grays(film_of("frames"))
    save("frames/1.jpg", PAN[0])
    with pytest.raises(FileError, match="one stem"):
        film_of("frames")


@pytest.mark.parametrize("module", ["av", "cv2"])
def test_the_extra_is_named(module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(UsageError, match="extra 'film'"):
        film_of("a.mp4")
