"""Join encoded parts into a video with another film's timing, pixel aspect and sound."""

import heapq
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from fractions import Fraction
from itertools import chain
from typing import Any, BinaryIO

import av
from av import Packet, VideoStream

from huecli.core.arrays import size_text
from huecli.errors import FileError
from huecli.files.film import matroska, sound
from huecli.files.film.container import opened
from huecli.files.film.encoding import add_picture, format_of, read_part, stored_shape, unwritable
from huecli.files.film.film import Film
from huecli.files.film.video import Video
from huecli.files.replacing import replace_file

_MUXING = {
    "fflags": "+bitexact",  # no random identifiers
    "avoid_negative_ts": "disabled",  # sound that starts early does not delay the frames
    "movflags": "+faststart+write_colr",
    "write_crc32": "0",  # Matroska's header may be rewritten; FFV1 has checksums of its own
}


def _joined(
    path: str, parts: Iterable[str], stream: VideoStream, film: Film
) -> Iterator["Packet[Any]"]:
    ticks, delay, count = film.timing.ticks, format_of(path).delay, 0
    for number, packet in chain.from_iterable(map(read_part, parts)):
        due = count - delay
        packet.stream, packet.time_base = stream, film.timing.unit
        packet.pts, packet.duration = int(ticks[number]), int(ticks[number + 1] - ticks[number])
        packet.dts = int(ticks[due] if due >= 0 else ticks[0] + due * (ticks[1] - ticks[0]))
        count += 1
        yield packet
    if count != film.count:
        raise FileError(path, f"only {count} of {film.count} frames were encoded; run it again")


def _seconds(packet: "Packet[Any]") -> Fraction:
    return (packet.dts or 0) * packet.time_base


def write_video(path: str, parts: Iterable[str], film: Film, depth: int, run: str) -> list[str]:
    """Join the parts that hold all the film's frames, and return notes.

    `depth` is the one that the parts were given. The video gets its name only when it is complete.
    """
    form, notes = format_of(path), []
    if (shape := stored_shape(film.shape, form.layouts[depth])) != film.shape:
        notes.append(f"H.264 needs even sides, so the edge is repeated to make {size_text(shape)}")
    if depth > 8 and form.layouts[depth] == "yuv420p":
        notes.append("it holds 8 bits; write .mov or .mkv to keep the depth")

    def fill(file: BinaryIO) -> None:
        # The unbuffered file runs no signal handler inside FFmpeg, where Ctrl-C would be lost.
        output = av.open(getattr(file, "raw", file), "w", form.muxer, container_options=_MUXING)
        with ExitStack() as stack:
            picture = add_picture(output, form, film, depth)
            if states_aspect := form.muxer == "matroska" and film.pixel_aspect != 1:
                picture.metadata["title"] = matroska.PLACEHOLDER
            tracks = [_joined(path, parts, picture, film)]
            if isinstance(film, Video):
                source = stack.enter_context(opened(film.name, film.path, film.max_pixels))
                carried = sound.Sound(source, output, form.room)
                notes.extend(carried.notes)
                tracks.append(carried.packets(film.name))
            try:
                output.start_encoding()
                for packet in heapq.merge(*tracks, key=_seconds):
                    output.mux(packet)
                output.close()
            except (av.FFmpegError, OSError) as error:
                raise unwritable(path, error) from None
        if states_aspect:
            matroska.state_aspect(file, film.shape, film.pixel_aspect)

    try:
        replace_file(path, fill, run)
    except OSError as error:
        raise unwritable(path, error) from None
    return [f"{path}: {note}" for note in notes]
