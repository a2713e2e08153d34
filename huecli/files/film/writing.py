"""Join encoded parts into a video with the film's timing, sound, subtitles and tags."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from fractions import Fraction
from itertools import chain
from typing import Any, BinaryIO, NamedTuple

import av
from av import Packet, VideoStream
from av.container import InputContainer, OutputContainer

from huecli.errors import FileError, reason, unwritable
from huecli.files.film import matroska, quicktime, tags
from huecli.files.film.audio import AudioTrack
from huecli.files.film.container import opened, packets_of, ratio
from huecli.files.film.encoding import add_picture, read_part
from huecli.files.film.packets import picture_stream
from huecli.files.film.subtitles import Subtitles
from huecli.files.film.target import VideoTarget
from huecli.files.film.timeline import Timeline
from huecli.files.film.timing import Timing
from huecli.files.film.video import Video
from huecli.files.replacing import replace_file

H264_DELAY = 2  # frames by which a packet can come before its turn
_FRAMES_TAG = "handler_name"  # names an excerpt's frames: all kinds hold it, and none inherits it

Packets = Iterator["Packet[Any]"]


class Contents(NamedTuple):
    """What a video holds besides its picture."""

    timeline: Timeline
    audio: Sequence[AudioTrack] = ()
    has_subtitles: bool = False


class Refusal(FileError):
    """The muxer does not take what it is given."""


def _joined(
    parts: Iterable[str], stream: VideoStream, target: VideoTarget, timing: Timing
) -> Packets:
    ticks, delay, count = timing.ticks, H264_DELAY if target.is_h264 else 0, 0
    step = int(ticks[1] - ticks[0])
    for number, packet in chain.from_iterable(map(read_part, parts)):
        place, due = number - timing.first, count - delay
        packet.stream, packet.time_base = stream, timing.unit
        packet.pts, packet.duration = int(ticks[place]), int(ticks[place + 1] - ticks[place])
        packet.dts = int(ticks[due] if due >= 0 else ticks[0] + due * step)
        count += 1
        if count == len(timing.numbers):  # the times of decoding must span the track's length
            packet.dts = max(packet.dts, packet.pts - delay * step)
        yield packet
    if count != len(timing.numbers):
        cause = f"only {count} of {len(timing.numbers)} frames were encoded; run it again"
        raise FileError(target.name, cause)


def _seconds(packet: "Packet[Any]") -> Fraction:
    return (packet.dts or 0) * ratio(packet.time_base)


def _frames_text(numbers: range) -> str:
    return f"frames {numbers[0]}-{numbers[-1]}"


def other_frames(target: VideoTarget) -> str | None:
    """Say what frames the video of the target's name has, if it is known that they are others."""
    name, most, wanted = target.name, target.film.max_pixels, _frames_text(target.numbers)
    with suppress(FileError), opened(name, name, most) as video:
        picture = picture_stream(name, video, most)
        told = tags.lowered(picture.metadata).get(_FRAMES_TAG, "")
        if told.startswith("frames ") and told != wanted:
            return f"{told} and not {wanted}"
        if (count := sum(1 for _ in packets_of(video, picture))) != len(target.numbers):
            return f"{count} frames and not {len(target.numbers)}"
    return None


def _describe(
    source: InputContainer, output: OutputContainer, picture: VideoStream, target: VideoTarget
) -> None:
    film = target.film
    output.metadata.update(tags.tags_of(source))
    if source.format.name != "ogg":
        tags.copy_track_tags(picture_stream(film.name, source, film.max_pixels), picture)
    if timecode := tags.timecode_of(source):
        moved = tags.later_timecode(timecode, target.numbers.start, film.timing.rate)
        picture.metadata["timecode"] = moved


def _mux(
    file: BinaryIO, parts: Iterable[str], target: VideoTarget, contents: Contents
) -> list[str]:
    film, form, line = target.film, target.format, contents.timeline
    header = matroska if form.muxer == "matroska" else quicktime
    options = dict(form.muxing)
    if header is quicktime:
        options["movflags"] += "+faststart"
    with ExitStack() as stack:
        # What goes wrong in a source is told as its own damage, so those are opened first.
        audio = [(track, stack.enter_context(track.opened())) for track in contents.audio]
        source = stack.enter_context(film.opened()) if isinstance(film, Video) else None
        if isinstance(film, Video) and contents.has_subtitles:
            subtitled = stack.enter_context(film.opened(with_late_tracks=True))
        # The unbuffered file runs no signal handler inside FFmpeg, where Ctrl-C would be lost.
        output = av.open(getattr(file, "raw", file), "w", form.muxer, container_options=options)
        try:
            picture, subtitles = add_picture(output, target), None
            tracks = [_joined(parts, picture, target, target.timing.since(line.origin))]
            tracks += [track.add_to(output, *sources) for track, sources in audio]
            if contents.has_subtitles:
                subtitles = Subtitles(subtitled, output, form, line)
                tracks.append(subtitles.packets())
            if source:
                _describe(source, output, picture, target)
                if chapters := tags.chapters_of(source, line):
                    output.set_chapters(chapters)
                tracks.append(iter(list(tags.copy_attachments(source, output))))
            if target.is_excerpt:
                picture.metadata[_FRAMES_TAG] = _frames_text(target.numbers)
            header.make_room(picture, target.shape, target.display)
            output.start_encoding()
            for packet in heapq.merge(*tracks, key=_seconds):
                output.mux(packet)
            output.close()
            header.state_display(file, target.shape, target.display)
        except OSError as error:
            raise unwritable(target.name, error) from None
        except (av.FFmpegError, ValueError) as error:
            cause = f"it cannot hold what {film.name} has ({reason(error)})"
            raise Refusal(target.name, f"{cause}; write another kind, or a folder") from None
        finally:
            with suppress(av.FFmpegError, OSError):
                output.close()
    return list(subtitles.notes) if subtitles else []


def write_video(
    path: str, parts: Sequence[str], target: VideoTarget, contents: Contents, run: str
) -> list[str]:
    """Join the parts that hold all the target's frames, and return notes.

    The video gets its name only when it is complete.
    """
    notes: list[str] = []
    try:
        replace_file(path, lambda file: notes.extend(_mux(file, parts, target, contents)), run)
    except OSError as error:
        raise unwritable(target.name, error) from None
    return notes
