"""A video file as a film.

Frame N is the Nth picture that decoding from the start gives. Timestamps cannot find it again:
AVI has none for reordered frames, and edit lists hide some. So the file is decoded once, and each
frame is remembered by where its packet lies in the file.
"""

import os
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, dropwhile, islice

import numpy as np
from av import Packet, VideoFrame, VideoStream
from av.container import InputContainer
from av.stream import Disposition

from huecli.core.arrays import Indices
from huecli.core.progress import Progress
from huecli.core.threads import thread_count
from huecli.errors import FileError
from huecli.files.film import yuv
from huecli.files.film.container import damaged, decoder_limit, opened
from huecli.files.film.film import DEFAULT_RATE, Film, Frames, Timing, other_size
from huecli.files.formats import Unsupported, require_within
from huecli.files.metadata import Metadata

_HDR_TRANSFERS = (16, 18)  # PQ and HLG
_INTERLACED_ORDERS = (2, 3, 4, 5)

Packets = Iterable["Packet[VideoStream]"]


def _picture_stream(name: str, container: InputContainer, max_pixels: int) -> VideoStream:
    streams = [s for s in container.streams.video if not s.disposition & Disposition.attached_pic]
    if not streams:
        raise FileError(name, "it holds no moving picture; name a video")
    stream = streams[0]
    if stream.codec_context is None:
        raise FileError(name, "its picture's codec is unknown; export it as H.264, ProRes or FFV1")
    try:
        require_within(max_pixels, (stream.height, stream.width))
    except Unsupported as error:
        raise FileError(name, str(error)) from None
    stream.codec_context.options = {"max_pixels": decoder_limit(max_pixels)}
    stream.thread_count = thread_count()  # slices only, since threads by frame hide errors
    return stream


def _packets(container: InputContainer, stream: VideoStream) -> Packets:
    return (packet for packet in container.demux(stream) if packet.size)


def _decoded(stream: VideoStream, packets: Packets) -> Iterator[VideoFrame]:
    """Yield frames whose `pts` is the place of their packet in the file."""
    for packet in packets:
        packet.pts = packet.pos or 0
        yield from stream.decode(packet)
    yield from stream.decode(None)


@dataclass(frozen=True, eq=False)
class Video(Film):
    """The first moving picture in a video file."""

    turn: yuv.Turn
    places: Indices  # of each frame's packet
    entries: Indices  # the frames at which decoding can start
    entry_times: Indices  # what to seek to for each of those

    def stem(self, number: int) -> str:
        """Return the frame's number in six digits."""
        return f"{number:06}"

    def number_of(self, stem: str) -> int | None:
        """Return the frame that these six digits name, if there is one."""
        is_stem = stem.isdecimal() and self.stem(int(stem)) == stem and int(stem) < self.count
        return int(stem) if is_stem else None

    def _read_from(self, entry: int | None, first: int, last: int) -> Frames:
        """Decode from an entry or the start, and stop at a frame that is not the one expected."""
        with opened(self.name, self.path, self.max_pixels) as container:
            stream = _picture_stream(self.name, container, self.max_pixels)
            if entry is None:
                frames: Iterator[VideoFrame] = _decoded(stream, _packets(container, stream))
                frames = islice(frames, first, None)
            else:
                container.seek(int(self.entry_times[entry]), stream=stream)
                start = self.places[self.entries[entry]]
                packets = dropwhile(lambda each: each.pos != start, _packets(container, stream))
                frames = _decoded(stream, packets)
                frames = dropwhile(lambda each: each.pts != self.places[first], frames)
            for place, frame in zip(self.places[first : last + 1], frames, strict=False):
                if frame.pts != place:
                    return
                yield self.turn.apply(yuv.luminance(frame, self.depth))

    def _read(self, first: int, last: int) -> Frames:
        # Some files mark entries that are none. The start always is one.
        nearest = int(np.searchsorted(self.entries, first, "right")) - 1
        for entry in [*(n for n in (nearest, nearest - 1) if n > 0), None]:
            try:
                for gray in self._read_from(entry, first, last):
                    first += 1
                    yield gray
            except FileError:
                if entry is None:
                    raise
            if first > last:
                return
        raise FileError(self.name, f"frame {first} is gone; the file changed while it was read")


def _timing(times: Indices, last_duration: int, stream: VideoStream) -> Timing:
    """Return the frames' times, made exact where the container has only rounded a steady rate."""
    unit, count = stream.time_base or 1 / DEFAULT_RATE, len(times)
    rates = [rate for rate in (stream.guessed_rate, stream.average_rate) if rate] or [DEFAULT_RATE]
    for rate in rates:
        step = float(1 / (rate * unit))
        error = np.abs(times - times[0] - np.arange(count) * step).max()
        is_held = last_duration > 1.5 * step
        if error <= min(1, step / 4) and not is_held:
            return Timing.steady(count, rate, int(times[0]) * unit)
    ticks = np.append(times, times[-1] + (last_duration or round(1 / (rates[0] * unit))))
    order = np.arange(count + 1)
    rising = np.maximum.accumulate(ticks - order) + order  # no two frames may share a time
    return Timing(rising, unit, rates[-1])


def _notes(frame: VideoFrame, is_interlaced: bool, flawed: "array[int]") -> Iterator[str]:
    if is_interlaced:
        yield "it is interlaced, and both fields get one color; deinterlace it first if it combs"
    if flawed:
        yield f"{len(flawed)} damaged frames were patched by the decoder, from frame {flawed[0]} on"
    if frame.color_trc in _HDR_TRANSFERS:
        yield "it is HDR and its values are used as stored, so it may look flat; tone-map it first"
    if frame.colorspace not in yuv.KNOWN_MATRICES:
        yield "its color matrix is not supported, so it is read as BT.601"


def open_video(name: str, max_pixels: int, progress: Progress) -> Video:
    """Decode the whole file, to count its frames and to learn where each is."""
    path = os.path.abspath(name)
    packet_places, shown, due, durations, places, entries, flawed = (array("q") for _ in range(7))

    def listed(packets: Packets) -> Packets:
        for packet in packets:
            if packet.is_corrupt:
                raise damaged(name, f"frame {len(places)} is incomplete")
            stamps = [time for time in (packet.pts, packet.dts) if time is not None] or [0]
            packet_places.append(packet.pos or 0)
            shown.append(stamps[-1] if container.format.name == "avi" else stamps[0])
            due.append(min(stamps))
            durations.append(packet.duration or 0)
            yield packet

    with opened(name, path, max_pixels) as container:
        stream = _picture_stream(name, container, max_pixels)
        is_interlaced = stream.codec_context.field_order in _INTERLACED_ORDERS
        frames = _decoded(stream, listed(_packets(container, stream)))
        if (first := next(frames, None)) is None:
            raise damaged(name, "it has no frames")
        shape = first.height, first.width
        for number, frame in enumerate(chain([first], frames)):
            if (size := (frame.height, frame.width)) != shape:
                raise FileError(name, f"frame {number} {other_size(size, shape)}")
            places.append(frame.pts or 0)
            if frame.key_frame:
                entries.append(number)
            if frame.is_corrupt:
                flawed.append(number)
            is_interlaced |= frame.interlaced_frame
            progress("reading", number + 1, stream.frames)
        if len(packet_places) < len(stream.index_entries) and container.format.name == "mov":
            raise damaged(name, f"it ends after frame {len(places) - 1}")

        by_place = np.argsort(packet_places, kind="stable")
        packet_of = by_place[np.searchsorted(packet_places, places, sorter=by_place)]
        times = np.array(shown)[packet_of]
        timing = _timing(np.sort(times), durations[packet_of[times.argmax()]], stream)
        aspect = stream.sample_aspect_ratio or Fraction(1)
    # An edit list may show a packet twice, and a palette comes only with the first packet.
    can_seek = len(np.unique(places)) == len(places) and not first.format.has_palette
    starts = np.array(entries if can_seek else [], np.int64)
    turn = yuv.Turn.of(first)
    return Video(
        name=name,
        path=path,
        shape=shape[::-1] if turn.swap else shape,
        depth=8 if yuv.bits_of(first) == 8 else 16,
        timing=timing,
        pixel_aspect=1 / aspect if turn.swap else aspect,
        max_pixels=max_pixels,
        notes=tuple(f"{name}: {note}" for note in _notes(first, is_interlaced, flawed)),
        metadata=Metadata(),
        turn=turn,
        places=np.array(places),
        entries=starts,
        entry_times=np.array(due)[packet_of[starts]],
    )
