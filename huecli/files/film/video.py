"""A video file as a film.

Timestamps cannot find a frame again: AVI has none for reordered frames, edit lists hide some, and
MPEG's streams repeat them. So each frame is known by its packet's index and by a checksum, and a
seek counts only if it leads to those.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, dropwhile, islice
from typing import NamedTuple

import numpy as np
from av import FFmpegError, VideoFrame, VideoStream
from av.container import InputContainer

from huecli.core.arrays import Indices, size_text
from huecli.core.progress import Progress
from huecli.errors import FileError
from huecli.files.film import yuv
from huecli.files.film.container import MPEG_STREAMS, damaged, opened, packets_of, ratio
from huecli.files.film.display import PROGRESSIVE, Display, margins_of
from huecli.files.film.film import Film, Frames, ends_early
from huecli.files.film.packets import NO_TIME, picture_stream, signature
from huecli.files.film.scan import Packets, Scan, scan_span
from huecli.files.film.span import Span
from huecli.files.film.timing import Jump, Timing
from huecli.files.metadata import Metadata

LONGEST_MISS = 1000  # packets after a seek among which an entry is sought
PROBED_BEYOND = 5_000_000  # bytes after the last frame in which a track is still found
_HDR_TRANSFERS = (16, 18)  # PQ and HLG


class Entry(NamedTuple):
    """A packet at which decoding can start."""

    frame: int  # the first that it gives
    packet: int  # its index
    signature: int = 0
    target: int | None = None  # what to seek to; without it, the packets before are counted


def _decoded(stream: VideoStream, packets: Packets, start: int) -> Iterator[VideoFrame]:
    """Yield frames whose `pts` is the index of their packet. The scan has judged any damage."""
    for index, packet in enumerate(chain(packets, [None]), start):
        if packet is not None:
            packet.pts = index
        try:
            yield from stream.decode(packet)
        except FFmpegError:
            continue


@dataclass(frozen=True, eq=False)
class Video(Film):
    """The first moving picture in a video file."""

    family: str  # FFmpeg's name for the container
    turn: yuv.Turn
    indices: Indices  # of each frame's packet
    checksums: Indices
    entries: Indices  # an Entry in each row
    start: Entry  # where the scan began
    jumps: tuple[Jump, ...]
    extent: int  # the bytes of the file that the scan came through

    def stem(self, number: int) -> str:
        """Return the frame's number in six digits."""
        return f"{number:06}"

    def number_of(self, stem: str) -> int | None:
        """Return the frame that these six digits name, if there can be one."""
        if not stem.isdecimal() or self.stem(number := int(stem)) != stem:
            return None
        return number if self.total is None or number < self.total else None

    @contextmanager
    def opened(self, with_late_tracks: bool = False) -> Iterator[InputContainer]:
        """Yield the container. A program stream must be read through to find all its tracks."""
        probed = self.extent + PROBED_BEYOND if with_late_tracks and self.family == "mpeg" else 0
        with opened(self.name, self.path, self.max_pixels, probed) as container:
            yield container

    def _read_from(self, entry: Entry, first: int, last: int) -> Frames:
        """Decode from an entry, and stop at a frame that is not the one expected."""
        places = slice(first - self.numbers.start, last + 1 - self.numbers.start)
        indices, checksums = self.indices[places], self.checksums[places]
        with self.opened() as container:
            stream = picture_stream(self.name, container, self.max_pixels)
            packets = packets_of(container, stream)
            if entry.target is None:
                packets = islice(packets, entry.packet, None)
            else:
                by_byte = self.family in MPEG_STREAMS
                container.seek(entry.target, stream=stream, unsupported_byte_offset=by_byte)
                found = (
                    p for p in islice(packets, LONGEST_MISS) if signature(p) == entry.signature
                )
                if (packet := next(found, None)) is None:
                    return
                packets = chain([packet], packets)
            frames = dropwhile(
                lambda frame: (
                    frame.pts != indices[0] and (frame.pts or 0) < indices[0] + LONGEST_MISS
                ),
                _decoded(stream, packets, entry.packet),
            )
            for index, checksum, frame in zip(indices, checksums, frames, strict=False):
                # What a decoder patches may differ each time, so the scan's own way is trusted.
                if frame.pts != index or (entry != self.start and yuv.checksum(frame) != checksum):
                    return
                yield self.turn.apply(yuv.luminance(frame, self.depth))

    def _ways_to(self, number: int) -> Iterator[Entry]:
        """Yield entries, the quickest first. A seek may miss, and some files mark false ones."""
        place = int(np.searchsorted(self.entries[:, 0], number, "right"))
        near = [Entry(*row) for row in self.entries[max(0, place - 2) : place][::-1].tolist()]
        near = [entry for entry in near if entry.packet]
        yield from near
        yield from (entry._replace(target=None) for entry in near[-1:])
        yield self.start

    def _read(self, first: int, last: int) -> Frames:
        for entry in self._ways_to(first):
            try:
                for gray in self._read_from(entry, first, last):
                    first += 1
                    yield gray
            except FileError:
                if entry == self.start:
                    raise
            if first > last:
                return
        raise FileError(self.name, f"frame {first} is gone; the file changed while it was read")


def _ticks(scan: Scan) -> Indices:
    """Return when each of the scan's whole frames appears, and when the last one ends."""
    indices = np.array(scan.indices)
    times, durations = (
        np.array(scan.packets.times)[indices],
        np.array(scan.packets.durations)[indices],
    )
    # A frame with no time follows the one before, and the first ones lead up to the first that has.
    elapsed, known = np.cumsum(durations) - durations, np.flatnonzero(times != NO_TIME)
    if len(known):
        anchors = known[np.maximum(np.searchsorted(known, np.arange(len(times)), "right") - 1, 0)]
        elapsed += times[anchors] - elapsed[anchors]
    last, end = elapsed.max(), scan.packets.end
    if not (scan.is_complete and end > last):
        end = last + durations[elapsed.argmax()]
    return np.append(np.sort(elapsed), end)[: scan.whole + 1]


def _unfinished(name: str, scan: Scan, first: int) -> FileError:
    """Return the error for a scan that stopped short, with the frames that can be used."""
    end = scan.first + scan.whole
    usable = f"--frames {first}-{end - 1} uses the" if first < end else ""
    if scan.resized and scan.sample:
        size = size_text((scan.sample.height, scan.sample.width))
        cause = f"frame {end} is {scan.resized}, but those before are {size}"
        return FileError(name, f"{cause}; give all one size" + (usable and f", or {usable} first"))
    cause = scan.damage or "it has no frames"
    return damaged(name, cause, f"{usable} whole frames") if usable else damaged(name, cause)


def _notes(scan: Scan, frame: VideoFrame, display: Display, numbers: range) -> Iterator[str]:
    if display.field_order != PROGRESSIVE:
        yield "it is interlaced, and both fields get one color; deinterlace it first if it combs"
    if scan.fields.is_mixed:
        yield "its field order changes; a video gets that of most frames"
    places = range(numbers.start - scan.first, numbers.stop + 1 - scan.first)
    if flawed := [min(scan.first + place, numbers[-1]) for place in scan.flawed if place in places]:
        count = len(set(flawed))
        yield f"{count} damaged frames were patched or dropped, from frame {flawed[0]} on"
    if frame.color_trc in _HDR_TRANSFERS:
        yield "it is HDR and its values are used as stored, so it may look flat; tone-map it first"
    if frame.colorspace not in yuv.KNOWN_MATRICES:
        yield "its color matrix is not supported, so it is read as BT.601"
    if frame.side_data.get("A53_CC") is not None:
        yield "the closed captions inside its picture are left out"


def _entries(scan: Scan) -> Indices:
    packets = scan.packets
    starts = ((scan.first + place, scan.indices[place]) for place in scan.key_frames)
    rows = [(frame, n, packets.signatures[n], packets.targets[n]) for frame, n in starts]
    return np.array(rows, np.int64).reshape(-1, len(Entry._fields))


def open_video(name: str, max_pixels: int, span: Span, progress: Progress) -> Video:
    """Decode the span, to count its frames and to learn where each is."""
    path = os.path.abspath(name)
    scan, start = scan_span(name, path, max_pixels, span, progress)
    if (frame := scan.sample) is None or not scan.whole:
        raise _unfinished(name, scan, scan.first)
    known, ticks, unit = range(scan.first, scan.first + scan.whole), _ticks(scan), scan.packets.unit
    seconds = (ticks * float(unit) - float(start)).tolist()
    stops_short = scan.damage or scan.resized
    if stops_short and span.first and not Span(None, span.first).ends_within(known, seconds):
        raise _unfinished(name, scan, 0 if not scan.first else known.stop)
    numbers, notes = span.numbers(name, known, seconds), []
    if stops_short and not span.ends_within(known, seconds):
        raise _unfinished(name, scan, numbers.start)
    if numbers.stop > known.stop:
        numbers, notes = numbers[:-1], [ends_early(name, known.stop)]
    with opened(name, path, max_pixels) as container:
        stream = picture_stream(name, container, max_pixels)
        aspect = ratio(stream.sample_aspect_ratio) or Fraction(1)
        order = scan.fields.order(stream.codec_context.field_order)
        stored, family = Display(aspect, order, margins_of(stream)), container.format.name
    notes += [f"{name}: {note}" for note in _notes(scan, frame, stored, numbers)]
    turn, shape = yuv.Turn.of(frame), (frame.height, frame.width)
    if turn.swap and order != PROGRESSIVE:
        notes.append(f"{name}: its field order is lost, since it is turned upright")
    place, end = numbers.start - scan.first, numbers.stop - scan.first
    return Video(
        name=name,
        path=path,
        shape=shape[::-1] if turn.swap else shape,
        depth=8 if yuv.bits_of(frame) == 8 else 16,
        timing=Timing.stored(numbers, ticks[place : end + 1], unit, scan.packets.rates),
        total=known.stop if scan.is_complete else None,
        display=stored.turned(turn, frame.height),
        max_pixels=max_pixels,
        notes=tuple(notes),
        metadata=Metadata(),
        family=family,
        turn=turn,
        indices=np.array(scan.indices[place:end]),
        checksums=np.array(scan.checksums[place:end]),
        entries=_entries(scan),
        start=Entry(scan.first, scan.entry),
        jumps=tuple(scan.packets.jumps),
        extent=scan.packets.extent,
    )
