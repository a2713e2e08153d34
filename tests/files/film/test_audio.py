"""Sound stays in step and on its speakers, as the ffmpeg program hears it."""

import os
import struct
from pathlib import Path

import numpy as np
import pytest

from huecli.errors import FileError
from huecli.files.film import audio, audio_plan, video
from tests.files.film.reels import (
    H264,
    PAN,
    each_kind,
    ffmpeg,
    film_of,
    grow_box,
    make,
    probe,
    rewrite,
    times,
    write,
)
from tests.support import gap, needs_program

pytestmark = needs_program("ffmpeg")
BEEP = r"between(t\,1\,1.02)*0.8*sin(2*PI*1000*t)"  # with frame 25


def beeping(name, options, channels=BEEP, layout="mono"):
    return make(name, f"-f lavfi -i aevalsrc={channels}:c={layout}:s=48000:d=1.6 {options}")


def beeps(path, track=0):
    """The seconds after the first frame at which beeps start, and their channel."""
    stream = probe(path, stream=f"a:{track}")[0]
    as_timed = "-af aresample=48000:async=1:min_hard_comp=0.01" * path.endswith(".mkv")
    data = ffmpeg(f"-i {path} -map 0:a:{track} {as_timed} -ar 48000 -f f32le -")
    levels = np.abs(np.frombuffer(data, np.float32)).reshape(-1, stream["channels"])
    loud = np.flatnonzero(levels.max(axis=1) > 0.3)
    starts = loud[np.diff(loud, prepend=-48000) > 4800] / 48000
    return starts + times(path, f"a:{track}")[0] - times(path)[0], levels.max(axis=0).argmax()


def in_step(*seconds):
    return pytest.approx(seconds, abs=0.012)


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
    write(out, PAN[: film.total], film)
    assert gap(times(out), times("cut.mp4")) < 0.002
    assert float(probe(out, "format")["duration"]) == pytest.approx(0.8, abs=0.06)
    assert len(times(out, "a")) == pytest.approx(len(times("cut.mp4", "a")), abs=3)
    assert times(out, "a")[-1] == pytest.approx(times("cut.mp4", "a")[-1], abs=0.002)


def test_every_sound_track_keeps_its_language():
    tracks = "-map 0 -map 1 -map 1 -metadata:s:a:0 language=fra -metadata:s:a:1 language=deu"
    write("out.mp4", PAN, film_of(make("a.mkv", f"{H264} {tracks}", sound="aac")))
    assert [each["tags"]["language"] for each in probe("out.mp4", stream="a")] == ["fra", "deu"]


@each_kind
@pytest.mark.parametrize("codec", ["aac", "pcm_s24le"])
def test_a_passage_that_an_editor_removed(out, codec):
    data = bytearray(Path(beeping("a.mov", f"{H264} -g 12 -c:a {codec}")).read_bytes())
    for _ in range(2):  # of 0-0.4 s and 0.8-1.6 s, in each track
        at = data.index(b"elst\0\0\0\0\0\0\0\1", data.rfind(b"moov")) + 8
        scale = int.from_bytes(data[data.index(b"mdhd", at) + 16 :][:4])
        start = int.from_bytes(data[at + 8 : at + 12])
        data[at : at + 8] = struct.pack(">2I", 2, 400)
        Path("a.mov").write_bytes(data)
        piece = struct.pack(">3I", 800, start + scale * 4 // 5, 65536)
        grow_box("a.mov", "elst edts trak moov", at + 16, piece)
        data = bytearray(Path("a.mov").read_bytes())
    assert "encoded as" in rewrite("a.mov", out)[0]
    assert (len(times(out)), beeps(out)[0]) == (30, in_step(0.6))


@each_kind
@pytest.mark.parametrize(
    ("first", "second"), [("aac", "aac"), ("dca -ac 2", "dca -ac 1"), ("ac3 -ac 2", "ac3 -ac 6")]
)
def test_clips_joined_by_stream_copy(out, first, second):
    for name, codec in ("1.mp4", first), ("2.mp4", second):
        beeping(name, f"{H264} -strict -2 -c:a {codec}")
    Path("list.txt").write_text("file 1.mp4\nfile 2.mp4\n")
    ffmpeg("-f concat -i list.txt -c copy a.mkv")
    rewrite("a.mkv", out)
    assert gap(beeps(out)[0], times(out)[[25, 65]] - times(out)[0]) < 0.013


@each_kind
@pytest.mark.parametrize(("name", "codec"), [("a.vob", "ac3"), ("a.ts", "aac")])
def test_a_clock_that_starts_anew(out, name, codec):
    data = Path(beeping(name, f"-c:v mpeg2video -bf 2 -c:a {codec}")).read_bytes()
    Path(name).write_bytes(data * 3)
    rewrite(name, out)
    assert gap(times(out), np.arange(120) / 25) < 0.002
    assert beeps(out)[0] == in_step(1, 2.6, 4.2)


@each_kind
@pytest.mark.parametrize("codec", ["pcm_s16le", "libopus", "ac3"])
def test_a_gap_stays_a_gap(out, codec):
    rewrite(beeping("a.mkv", rf"{H264} -af aselect=not(between(t\,0.3\,0.7)) -c:a {codec}"), out)
    assert beeps(out)[0] == in_step(1)


def test_the_jitter_of_a_recorder_is_not_mended():
    jitter = r"-af asetpts=PTS+not(mod(N/1024-1\,3))*0.015/TB"
    assert rewrite(beeping("a.mkv", f"{H264} {jitter} -c:a pcm_s16le"), "out.mov") == []
    assert beeps("out.mov")[0] == in_step(1)


@pytest.mark.parametrize(
    ("name", "codec", "out", "written"),
    [
        ("a.avi", "libmp3lame -ar 11025", "out.mp4", "aac"),
        ("a.mkv", "truehd -ac 2 -strict -2", "out.mov", "pcm_s24le"),
        ("a.avi", "wmav2", "out.mp4", "aac"),
        ("a.avi", "wmav2", "out.mkv", "flac"),
        ("a.vob", "pcm_dvd -ac 2", "out.mp4", "aac"),
    ],
)
def test_sound_that_no_muxer_takes_as_it_is(name, codec, out, written):
    [note] = rewrite(beeping(name, f"-c:a {codec}"), out)
    assert f"encoded as {written[:4].strip('_').upper()}" in note
    assert probe(out, stream="a")[0]["codec_name"] == written
    assert gap(beeps(out)[0], beeps(name)[0]) < 0.012


@each_kind
@pytest.mark.parametrize(
    ("layout", "speakers"),
    [("3.0", "FL FR FC"), ("quad", "FL FR BL BR"), ("2.1", "FL FR LFE"), ("3.1", "FL FR FC LFE")],
)
def test_channels_stay_on_their_speakers(out, layout, speakers):
    tone = "0.8*sin(2*PI*60*t)"
    channels = "|".join(tone if n == 2 else "0" for n in range(len(speakers.split())))
    rewrite(beeping("a.mov", f"{H264} -c:a pcm_s16le", channels, layout), out)
    assert "channel_layout" in probe(out, stream="a")[0]
    picked = ffmpeg(f"-i {out} -af pan=mono|c0={speakers.split()[2]} -f f32le -")
    assert np.frombuffer(picked, np.float32).std() == pytest.approx(0.8 / 2**0.5, abs=0.05)


def test_many_channels_are_kept_or_refused_by_name():
    beeping("a.mov", f"{H264} -filter_complex [1]asplit=20,amerge=inputs=20 -c:a pcm_s16le")
    with pytest.raises(FileError, match=r"out\.mp4: .* sound of 20 channels; write \.mov"):
        rewrite("a.mov", "out.mp4")
    for out in "out.mov", "out.mkv":
        rewrite("a.mov", out)
        assert probe(out, stream="a")[0]["channels"] == 20


@each_kind
@pytest.mark.parametrize(
    ("name", "codec"), [("a.mp4", "aac"), ("a.ts", "mp2"), ("a.avi", "pcm_u8")]
)
def test_an_excerpt_has_its_own_sound(out, name, codec):
    rewrite(beeping(name, f"-c:a {codec}"), out, "20-31")
    assert gap(times(out), np.arange(12) / 25) < 0.002
    assert gap(beeps(out)[0], beeps(name)[0] - times(name)[20] + times(name)[0]) < 0.003
    assert float(probe(out, "format")["duration"]) == pytest.approx(0.48, abs=0.025)


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.avi", "a.vob", "a.ogv", "a.wmv", "a.flv"])
def test_a_late_excerpt_has_the_sound_that_the_whole_has_there(name, monkeypatch):
    monkeypatch.setattr(video, "LEAD_BYTES", 40_000)
    sound = f"-f lavfi -i aevalsrc={BEEP.replace('(t', '(t-10')}:s=44100:d=12"
    make(name, f"{sound} -g 12", np.tile(PAN, (8, 1, 1, 1))[:300])
    rewrite(name, "whole.mov")
    rewrite(name, "out.mov", "265-290")
    lead = times("whole.mov")[265] - times("whole.mov")[0]
    assert beeps("out.mov")[0] == in_step(*beeps("whole.mov")[0] - lead)


def test_an_excerpt_after_the_end_of_the_sound_gets_a_note():
    beeping("a.mp4", f"{H264} -af atrim=0:0.3")
    assert "no sound for these frames" in rewrite("a.mp4", "out.mp4", "20-30")[0]


def test_the_whole_frames_of_a_truncated_video_have_their_sound():
    beeping("a.mp4", "-c:v mjpeg -movflags faststart")
    os.truncate("a.mp4", int(probe("a.mp4", "packet")[32]["pos"]) + 9)
    rewrite("a.mp4", "out.mp4", "0-29")
    assert beeps("out.mp4")[0] == in_step(1)


def test_a_track_that_starts_late_in_a_program_stream():
    late = f"-itsoffset 11 -f lavfi -i aevalsrc={BEEP}:s=48000:d=1.6 -map 0 -map 1 -map 2"
    make("a.vob", f"-f lavfi -i sine=d=13:r=48000 {late} -c:a ac3", PAN.repeat(8, axis=0))
    rewrite("a.vob", "out.mp4")
    assert beeps("out.mp4", track=1)[0] == in_step(12)


def test_damaged_sound_is_left_out_with_a_note():
    data = bytearray(Path(beeping("a.mp4", f"{H264} -c:a ac3")).read_bytes())
    at = int(probe("a.mp4", "packet", "a")[9]["pos"])
    data[at : at + 8] = bytes(8)
    Path("a.mp4").write_bytes(data)
    assert "1 damaged packets of ac3" in rewrite("a.mp4", "out.mp4")[0]
    assert beeps("out.mp4")[0] == in_step(1)


def test_a_copy_that_is_refused_late_is_encoded(monkeypatch):
    def going_back(track, packets, stream):
        for number, packet in enumerate(copied(track, packets, stream)):
            packet.pts = packet.dts = packet.dts * (number != 40)
            yield packet

    copied = audio.AudioTrack._copied
    monkeypatch.setattr(audio.AudioTrack, "_copied", going_back)
    monkeypatch.setattr(audio_plan, "TRIAL_PACKETS", 10)
    assert "encoded as AAC" in rewrite(beeping("a.mp4", f"{H264} -c:a aac"), "out.mp4")[0]
    assert beeps("out.mp4")[0] == in_step(1)
