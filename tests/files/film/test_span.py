"""A span of a film has the frames that the whole has under the same numbers."""

from fractions import Fraction

import numpy as np
import pytest

from huecli.errors import UsageError
from huecli.files.film import scan
from huecli.files.film.span import Span
from tests.files.film.reels import H264, PAN, ffmpeg, film_of, grays, make, needs_new_pyav
from tests.support import needs_program, save

LONG = np.concatenate([np.roll(PAN, 5 * n, axis=1) for n in range(8)])
needs_ffmpeg = needs_program("ffmpeg")


@pytest.mark.parametrize(
    ("word", "span"),
    [
        ("3-7", (3, 7)),
        ("-7", (None, 7)),
        ("1:02.5-", (Fraction(125, 2), None)),
        ("0.5-1:00:00", (Fraction(1, 2), Fraction(3600))),
    ],
)
def test_what_can_be_written(word, span):
    assert [(end, type(end)) for end in Span.parse(word)] == [(end, type(end)) for end in span]


@pytest.mark.parametrize("word", ["", "7", "1-2-3", "a-b", "1:-2", "1e3-", "²-"])
def test_what_cannot(word):
    with pytest.raises(ValueError):  # noqa: PT011
        Span.parse(word)


@needs_ffmpeg
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mp4", f"{H264} -g 20 -x264-params open-gop=1"),
        ("a.ts", f"{H264} -g 20"),
        ("a.vob", "-c:v mpeg2video -g 15 -bf 2"),
        ("a.avi", "-c:v mpeg4 -g 15 -bf 2"),
        ("a.ogv", "-c:v libtheora -g 20"),
        ("a.mkv", "-c:v ffv1"),
    ],
)
@needs_new_pyav
def test_only_the_span_is_decoded(name, options, monkeypatch):
    whole = film_of(make(name, options, LONG))
    decoded, add = [], scan.Scan._add
    monkeypatch.setattr(scan.Scan, "_add", lambda *given: decoded.append(1) or add(*given))
    for frames in "250-259", "0:10-0:10.39":
        decoded.clear()
        part = film_of(name, frames)
        assert (part.numbers, part.total, len(decoded) < 135) == (range(250, 260), None, True)
        assert np.array_equal(grays(part), grays(whole, 250, 259))
        assert part.timing.start == whole.timing.of(part.numbers).start


@needs_ffmpeg
@pytest.mark.parametrize(
    "making",
    [
        "-ss 0.3 -i a.mp4 -c copy cut.mp4",  # an edit list hides frames
        "-i a.mp4 -ss 0.3 -c copy -copyinkf late.mkv",  # the first packets give none
        r"-i a.mp4 -c copy -bsf:v noise=drop=eq(mod(n\,50)\,20) lossy.ts",  # key frames are missing
        "-i a.mp4 -c:v rawvideo -pix_fmt pal8 palette.avi",
    ],
)
def test_numbers_hold_where_packets_are_no_frames(making):
    make("a.mp4", f"{H264} -g 20 -sc_threshold 0", LONG[:160])
    ffmpeg(making)
    name = making.split()[-1]
    assert np.array_equal(grays(film_of(name, "90-99")), grays(film_of(name), 90, 99))


@pytest.mark.parametrize("kind", ["folder", pytest.param("video", marks=needs_ffmpeg)])
def test_the_ends_of_a_span(kind):
    for number, frame in enumerate(PAN):
        save(f"folder/{number}.png", frame)
    name = make("a.mkv", H264, rate=24) if kind == "video" else kind
    assert film_of(name, "-0:01").numbers == range(25)
    assert (film_of(name, "38-").numbers, film_of(name, "38-39").notes) == (range(38, 40), ())
    late = film_of(name, "38-99")
    assert (late.numbers, "it ends at frame 39" in late.notes[0]) == (range(38, 40), True)
    for frames, cause in ("40-", "frames 0 to 39"), ("0:05-", "1.67 seconds"), ("9-3", "after"):
        with pytest.raises(UsageError, match=cause):
            film_of(name, frames)
