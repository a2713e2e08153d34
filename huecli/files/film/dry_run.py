"""Write a video once with a single frame, so that what can fail does so before any coloring.

That video is then read back, and whatever it lacks of the film gets a note.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np
from av.container import InputContainer

from huecli.core.imaging.arrays import as_integers, size_text
from huecli.files.film import older_pyav, tags
from huecli.files.film.audio import RUN_UP
from huecli.files.film.audio_plan import plan_audio
from huecli.files.film.container import MPEG_STREAMS, opened, ratio
from huecli.files.film.encoding import write_part
from huecli.files.film.packets import SMOOTH
from huecli.files.film.target import VideoTarget
from huecli.files.film.timeline import Timeline
from huecli.files.film.video import Video
from huecli.files.film.writing import Contents, Refusal, write_video

_BOOKKEEPING = ("dvd_nav_packet", "epg", None)  # data tracks that hold none of the film


def _timeline(target: VideoTarget, source: InputContainer | None) -> Timeline:
    """An excerpt starts at 0, and so does an MPEG stream, whose clock starts anywhere."""
    film, timing = target.film, target.timing
    origin = timing.start if target.is_excerpt else Fraction(0)
    if source and source.format.name in MPEG_STREAMS and not target.is_excerpt:
        starts = (s.start_time * ratio(s.time_base) for s in source.streams.audio if s.start_time)
        early = [start for start in starts if RUN_UP < timing.start - start < SMOOTH[1]]
        origin = min(early, default=timing.start)
    jumps = film.jumps if isinstance(film, Video) else ()
    return Timeline(origin, timing.start - origin, timing.end - origin, target.is_excerpt, jumps)


def _picture_notes(target: VideoTarget) -> Iterator[str]:
    if target.shape != target.film.shape:
        sides = "even sides" + " in each field" * (target.shape[0] > target.film.shape[0] + 1)
        yield f"H.264 needs {sides}, so the edge is repeated to make {size_text(target.shape)}"
    if target.depth > 8 and target.is_h264:
        yield "it holds 8 bits; write .mov or .mkv to keep the depth"


def _room_notes(target: VideoTarget, part: str) -> Iterator[str]:
    """Where every frame stands alone, a gray one tells the least that the video will take."""
    least, free = os.path.getsize(part) * len(target.numbers), shutil.disk_usage(part).free
    if not target.is_h264 and 2 * least > free:
        need = f"it and its shots take about {2 * least / 1e9:.3g} GB or more"
        yield f"{need}, and its disk has {free / 1e9:.3g} GB free"


def _losses(source: InputContainer, written: InputContainer, line: Timeline) -> Iterator[str]:
    """Yield the name of each thing that only the source has."""
    kept = tags.tags_of(written)
    yield from (f"the tag '{key}'" for key in tags.tags_of(source) if key not in kept)
    if tags.timecode_of(source) and not tags.timecode_of(written):
        yield "the timecode"
    if len(older_pyav.chapters(written)) < len(tags.chapters_of(source, line)):
        yield "the chapters"
    if len(tags.covers_of(written)) < len(tags.covers_of(source)):
        yield "the cover"
    if len(written.streams.attachments) < len(source.streams.attachments):
        yield "the attached files"
    if len(source.streams.video) > len(tags.covers_of(source)) + 1:
        yield "every moving picture but the first"
    data = [stream for stream in source.streams.data if "timecode" not in stream.metadata]
    # MP4 and MOV keep their chapters in a track of data.
    chapter_tracks = 1 if older_pyav.chapters(source) else 0
    for stream in [s for s in data if s.name not in _BOOKKEEPING][chapter_tracks:]:
        yield f"a track of {stream.name}"


def _tried(path: str, part: str, target: VideoTarget, run: str) -> tuple[Contents, list[str]]:
    """Write the video. If that is refused, encode the sound anew or give up the subtitles."""
    film, first = target.film, replace(target, numbers=target.numbers[:1])
    if not isinstance(film, Video):
        contents = Contents(_timeline(target, None))
        return contents, write_video(path, [part], first, contents, run)
    with film.opened(with_late_tracks=True) as source:
        line, subtitled = _timeline(target, source), bool(source.streams.subtitles)
        ways = dict.fromkeys([(True, subtitled), (False, subtitled), (True, False), (False, False)])
        for may_copy, has_subtitles in ways:
            audio, notes = plan_audio(film, source, line, target, may_copy)
            contents = Contents(line, audio, has_subtitles)
            try:
                notes += write_video(path, [part], first, contents, run)
                break
            except Refusal:
                if not may_copy and not has_subtitles:
                    raise
        with opened(target.name, path, film.max_pixels) as written:
            lost = list(_losses(source, written, line))
    if subtitled and not has_subtitles:
        lost.append("the subtitles")
    if lost:
        notes.append(f"left out, as it cannot hold them: {', '.join(lost)}")
    return contents, notes


def dry_run(target: VideoTarget, folder: str, run: str) -> tuple[Contents, list[str]]:
    """Try the video in a folder on its own disk. Return what it can hold, and notes."""
    path, part = (os.path.join(folder, f".huecli-{run}-{name}.part") for name in ("video", "frame"))
    gray = as_integers(target.film.frame(target.numbers[0]))
    gray = (gray * ((2**target.depth - 1) / np.iinfo(gray.dtype).max)).astype(f"uint{target.depth}")
    try:
        write_part(part, target, [np.dstack([gray] * 3)], target.numbers[:1], run)
        contents, notes = _tried(path, part, target, run)
        notes += _room_notes(target, part)
    finally:
        for each in path, part:
            with suppress(OSError):
                os.remove(each)
    return contents, [f"{target.name}: {note}" for note in (*_picture_notes(target), *notes)]
