"""What a video says of itself is kept, as ffprobe and exiftool read it, or gets a note."""

import re
import struct
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

from huecli.files.film.tags import later_timecode
from tests.files.film.reels import (
    H264,
    PAN,
    each_kind,
    exif,
    ffmpeg,
    grow_box,
    make,
    needs_new_pyav,
    probe,
    rewrite,
)
from tests.support import needs_program, save

pytestmark = [needs_program("ffmpeg"), needs_program("exiftool")]
LINES = "1\n00:00:00,100 --> 00:00:00,600\nA <i>line</i>\n\n2\n00:00:01,000 --> 00:00:01,400\nÉté\n"
CHAPTER = "[CHAPTER]\nTIMEBASE=1/10\nSTART={}\nEND={}\ntitle={}\n"


def tags_of(path):
    holders = [probe(path, "format"), *probe(path)[:1]]
    return {key.lower(): text for each in holders for key, text in each.get("tags", {}).items()}


def chapters_of(path):
    found = probe(path, "chapter")
    return [(float(c["start_time"]), float(c["end_time"]), c["tags"]["title"]) for c in found]


def subtitles_of(path):
    text = ffmpeg(f"-copyts -i {path} -map 0:s -f srt -").decode().replace("\r", "")
    return re.sub(r"</?font.*?>", "", text).strip()


@pytest.fixture
def rip():
    Path("lines.srt").write_text(LINES, "utf-8")
    chapters = CHAPTER.format(0, 6, "One") + CHAPTER.format(6, 16, "Two")
    Path("tags.txt").write_text(f";FFMETADATA1\ntitle=Reel 7\ncopyright=Archive\n{chapters}")
    save("cover.png", PAN[0])
    more = "-i lines.srt -i tags.txt -map 0 -map 1 -map_metadata 2 -c:s srt"
    cover = "-attach cover.png -metadata:s:t mimetype=image/png"
    return make("rip.mkv", f"{more} {H264} -metadata:s:s language=fra {cover}")


@each_kind
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mov", "-vf setfield=tff -c:v prores_ks"),
        ("a.mkv", "-vf setfield=tff -top 1 -c:v mpeg2video"),
        ("a.ts", "-vf setfield=bff -top 0 -c:v mpeg2video"),
        ("a.dv", "-target pal-dv"),
    ],
)
def test_the_field_order_is_kept(out, name, options):
    rewrite(make(name, f"-flags +ildct+ilme {options}", PAN[:4]), out)
    is_top_first = "tff" in options
    fields = {(each["interlaced_frame"], each["top_field_first"]) for each in probe(out, "frame")}
    assert fields == {(1, is_top_first)}
    assert probe(out)[0]["field_order"][0] == "bt"[is_top_first]


def test_interlaced_h264_gains_rows_to_make_its_fields_even():
    make("a.mkv", "-vf setfield=tff -top 1 -c:v ffv1", PAN[:2, :46])
    assert "even sides in each field" in rewrite("a.mkv", "out.mp4")[0]
    assert probe("out.mp4")[0]["height"] == 48


@pytest.mark.parametrize("out", ["out.mp4", "out.mov"])
def test_the_display_size_is_in_the_track_header(out):
    rewrite(make("a.mp4", f"{H264} -vf setsar=2", PAN[:2]), out)
    assert exif(out, "ImageWidth", "ImageHeight") == [128, 48]


@each_kind
@needs_new_pyav
def test_a_masters_aperture_timecode_and_titles_are_kept(out):
    tags = "-metadata title=Reel7 -metadata copyright=Archive -metadata:s:v title=Print"
    make(
        "a.mov",
        f"-c:v prores -pix_fmt yuv422p10le -vf setsar=4/3 -timecode 01:00:00:00 {tags}",
        PAN[:2],
    )
    entry = Path("a.mov").read_bytes().rindex(b"apcn")
    aperture = struct.pack(">I4s8i", 40, b"clap", 48, 1, 40, 1, 2, 1, -1, 1)
    grow_box("a.mov", "apcn stsd stbl minf mdia trak moov", entry + 82, aperture)
    assert rewrite("a.mov", out) == []
    assert exif(out, "Title", "Copyright") == ["Reel7", "Archive"]
    assert (tags_of(out)["timecode"], len(probe(out, "frame"))) == ("01:00:00:00", 2)
    assert b"~~~~" not in Path(out).read_bytes()
    if out == "out.mkv":
        sides = "CropTop", "CropBottom", "CropLeft", "CropRight", "DisplayWidth", "DisplayHeight"
        assert exif(out, *sides) == [3, 5, 10, 6, 8, 5]
        rewrite(out, out := "again.mov")
    names = (f"CleanAperture{name}" for name in ("Width", "Height", "OffsetX", "OffsetY"))
    assert exif(out, *names) == [48, 40, 2, -1]


@each_kind
@needs_new_pyav
def test_subtitles_chapters_and_the_cover_are_kept(out, rip):
    notes = rewrite(rip, out)
    assert subtitles_of(out) == LINES.strip()
    assert probe(out, stream="s")[0]["tags"]["language"] == "fra"
    assert chapters_of(out) == [(0, 0.6, "One"), (0.6, 1.6, "Two")]
    assert exif(out, "Title", "Copyright") == ["Reel 7", "Archive"]
    if out == "out.mov":
        assert notes == ["out.mov: left out, as it cannot hold them: the cover"]
    else:
        cover = ffmpeg(f"-i {out} -map 0:v:1 -c copy -f data -")
        assert (notes, cover) == ([], Path("cover.png").read_bytes())


@each_kind
@needs_new_pyav
def test_an_excerpt_has_its_part_of_them(out, rip):
    ffmpeg(f"-i {rip} -map 0:v:0 -map 0:s -c copy -c:s mov_text -timecode 00:59:59:20 a.mp4")
    assert rewrite("a.mp4", out, "10-29") == []
    lines = (
        "1\n00:00:00,000 --> 00:00:00,200\nA <i>line</i>\n\n2\n00:00:00,600 --> 00:00:00,800\nÉté"
    )
    assert subtitles_of(out) == lines
    assert chapters_of(out) == [(0, 0.2, "One"), (0.2, 0.8, "Two")]
    assert tags_of(out)["timecode"] == "01:00:00:05"


def test_a_dvds_subtitles_are_found_however_late_they_start():
    segments = {
        0x16: struct.pack(">2HBH4B", 64, 48, 16, 0, 128, 0, 0, 1) + bytes(8),  # shows object 0
        0x14: bytes([0, 0, 1, 235, 128, 128, 255]),  # in white
        0x15: bytes([0, 0, 0, 192, 0, 0, 24, 0, 8, 0, 2]) + (b"\1" * 8 + b"\0\0") * 2,
        0x80: b"",
    }
    blu_ray = (struct.pack(">2s2IBH", b"PG", 10**6, 0, k, len(s)) + s for k, s in segments.items())
    Path("late.sup").write_bytes(b"".join(blu_ray))
    make("a.vob", "-copyts -i late.sup -map 0 -map 1 -c:s dvdsub", PAN.repeat(8, axis=0))
    assert rewrite("a.vob", "out.mkv") == []
    [cue] = probe("out.mkv", "packet", "s")
    assert float(cue["pts_time"]) == pytest.approx(10**6 / 90000, abs=0.05)
    assert "dvd_subtitle, which are left out; .mkv keeps them" in rewrite("a.vob", "out.mp4")[0]


@needs_new_pyav
def test_all_else_that_is_dropped_is_named():
    Path("font.ttf").write_bytes(b"glyphs")
    font = "-attach font.ttf -metadata:s:t mimetype=font/ttf"
    make("a.mkv", f"{H264} -map 0 -map 0 -metadata shelf=B12 {font}", PAN[:2])
    [note] = rewrite("a.mkv", "out.mp4")
    assert note.endswith("the tag 'shelf', the attached files, every moving picture but the first")
    assert rewrite("a.mkv", "out.mkv")[0].endswith(": every moving picture but the first")
    assert tags_of("out.mkv")["shelf"] == "B12"
    assert probe("out.mkv", stream="t")[0]["extradata_size"] == 6


@pytest.mark.parametrize(("name", "encoding"), [("a.avi", "cp1252"), ("a.ogv", "utf-8")])
def test_an_old_title_is_kept(name, encoding):
    words = ["ffmpeg", "-v", "error", "-i", make("b.mp4", H264, PAN[:2]), "-metadata"]
    subprocess.run([*words, "title=Été".encode(encoding), name], check=True)
    rewrite(name, "out.mkv")
    assert tags_of("out.mkv")["title"] == "Été"


@pytest.mark.parametrize(
    ("start", "frames", "rate", "later"),
    [
        ("23:59:59:23", 2, 24, "00:00:00:01"),
        ("00:00:59:29", 1, 29.97, "00:01:00:00"),
        ("00:00:59;29", 1, 29.97, "00:01:00;02"),
        ("00:01:00;02", 1798, 29.97, "00:02:00;02"),
        ("00:09:59;29", 1, 29.97, "00:10:00;00"),
        ("01:00:00;00", 215_784, 59.94, "02:00:00;00"),
    ],
)
def test_a_timecode_counts_on(start, frames, rate, later):
    assert later_timecode(start, frames, Fraction(rate)) == later
