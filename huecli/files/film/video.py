"""A video file as a film.

Timestamps cannot find a frame again: AVI has none for reordered frames, edit lists hide some, and
MPEG's streams repeat them. So each frame is known by its packet's index and by a checksum, and a
seek counts only if it leads to those.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import chain, dropwhile, islice
from typing import NamedTuple

import numpy as np
from av import FFmpegError, VideoFrame, VideoStream
from av.container import InputContainer

from huecli.core.imaging.arrays import Indices
from huecli.errors import FileError
from huecli.files.film import yuv
from huecli.files.film.base import Film, Frames
from huecli.files.film.container import MPEG_STREAMS, opened, packets_of, ratio, until_damage
from huecli.files.film.packets import picture_stream, signature
from huecli.files.film.scan import Packets
from huecli.files.film.timing import Jump
from huecli.runtime.threads import read_ahead

LONGEST_MISS = 1000  # packets after a seek among which an entry is sought
PROBED_BEYOND = 5_000_000  # bytes after the last frame in which a track is still found
LEAD_SECONDS, LEAD_BYTES = 5, 10_000_000  # by which sound may be stored before its picture


class Entry(NamedTuple):
    """A packet at which decoding can start."""

    frame: int  # the first that it gives
    packet: int  # its index
    signature: int = 0
    target: int | None = None  # what to seek to; without it, the packets before are counted


def _decoded(stream: VideoStream, packets: Packets, start: int) -> Iterator[VideoFrame]:
    """Yield frames whose `pts` is the index of their packet. The scan has judged any damage."""
    for index, packet in enumerate(chain(until_damage(packets), [None]), start):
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

    def seek_ahead(self, container: InputContainer) -> None:
        """Move a container to some seconds before the frames that were asked for."""
        if self.start.packet and len(self.entries):
            stream = picture_stream(self.name, container, self.max_pixels)
            by_byte = self.family in MPEG_STREAMS
            lead = LEAD_BYTES if by_byte else round(LEAD_SECONDS / ratio(stream.time_base))
            with suppress(FFmpegError):
                place = max(0, int(self.entries[0, 3]) - lead)
                container.seek(place, stream=stream, unsupported_byte_offset=by_byte)

    def _read_from(self, entry: Entry, first: int, last: int, in_color: bool) -> Frames:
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
                near = islice(packets, LONGEST_MISS)
                found = (each for each in near if signature(each) == entry.signature)
                if (packet := next(found, None)) is None:
                    return
                packets = chain([packet], packets)
            wanted, late = indices[0], indices[0] + LONGEST_MISS
            frames = _decoded(stream, packets, entry.packet)
            frames = dropwhile(lambda each: each.pts != wanted and (each.pts or 0) < late, frames)
            for index, checksum, frame in zip(indices, checksums, frames, strict=False):
                # What a decoder patches may differ each time, so the scan's own way is trusted.
                if frame.pts != index or (entry != self.start and yuv.checksum(frame) != checksum):
                    return
                read = yuv.colors if in_color else yuv.luminance
                yield self.turn.apply(read(frame, self.depth))

    def _ways_to(self, number: int) -> Iterator[Entry]:
        """Yield entries, the quickest first. A seek may miss, and some files mark false ones."""
        place = int(np.searchsorted(self.entries[:, 0], number, "right"))
        near = [Entry(*row) for row in self.entries[max(0, place - 2) : place][::-1].tolist()]
        near = [entry for entry in near if entry.packet]
        yield from near
        yield from (entry._replace(target=None) for entry in near[-1:])
        yield self.start

    def _read(self, first: int, last: int, in_color: bool) -> Frames:
        frames = self._read_any_way(first, last, in_color)
        return read_ahead(frames) if last > first else frames

    def _read_any_way(self, first: int, last: int, in_color: bool) -> Frames:
        for entry in self._ways_to(first):
            try:
                for gray in self._read_from(entry, first, last, in_color):
                    first += 1
                    yield gray
            except FileError:
                if entry == self.start:
                    raise
            if first > last:
                return
        raise FileError(self.name, f"frame {first} is gone; the file changed while it was read")
