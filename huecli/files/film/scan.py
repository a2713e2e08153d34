"""Decode a stretch of a video once, to number its frames and to learn which packet holds each.

Frame N is the Nth picture that decoding from the start gives. Where each packet gives one frame,
the packets before the stretch are only counted. Whether they do is seen at the film's start and in
the stretch itself; if not, as when fields are coded apart, all that comes before it is decoded.
"""

import os
from array import array
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from errno import EAGAIN, ENOMEM
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from av import FFmpegError, Packet, VideoFrame, VideoStream
from av.container import InputContainer

from huecli.core.imaging.arrays import size_text
from huecli.errors import reason
from huecli.files.film import older_pyav, truncation, yuv
from huecli.files.film.base import Watch
from huecli.files.film.container import MPEG_STREAMS, opened
from huecli.files.film.display import FieldCount
from huecli.files.film.packets import PacketList, picture_stream
from huecli.files.film.span import WHOLE, Span, is_before
from huecli.runtime.progress import Progress, silent
from huecli.runtime.threads import read_ahead

REORDER = 16  # the most frames by which decoding and showing differ in order
OPENING = Span(0, 2 * REORDER)
SHORTEST_PICTURE = 20  # bytes; a shorter MPEG-4 packet may stand for a frame that was left out
_BARE_FRAMES = ("dv", "yuv4mpegpipe")  # files that end where their last frame does

Packets = Iterable["Packet[VideoStream]"]


class Opening(NamedTuple):
    """What the first frames of a video tell of the rest."""

    start: Fraction  # the first frame's time
    lost: int | None  # the packets before it that give no frame; None if later ones do not either
    has_short_packets: bool


UNSEEN = Opening(Fraction(0), None, False)


def _is_odd(packet: "Packet[VideoStream]") -> bool:
    return older_pyav.may_set_decoder_up(packet) or packet.is_corrupt


class Scan:
    """What was found in a run of frames, each listed in the order of showing."""

    def __init__(self, path: str, container: InputContainer, stream: VideoStream) -> None:
        self._path, self._container, self._stream = path, container, stream
        self._fed = array("q")  # the packets that were decoded and are meant to be seen
        self._skipped = 0  # those before them
        self._shortest = SHORTEST_PICTURE
        self._skipped_oddity = False  # damage, or a palette or header that later frames need
        self._has_arrived = False  # at the span
        self.packets = PacketList(container, stream)
        self.first = 0  # the number of the first frame
        self.entry = 0  # the packet at which decoding began
        self.indices, self.checksums = array("q"), array("q")  # of each frame's packet and picture
        self.key_frames, self.flawed = array("q"), array("q")  # places in those lists
        self.whole = 0  # how many frames have no gap before them
        self.sample: VideoFrame | None = None
        self.fields = FieldCount()
        self.is_complete = False  # the file's end was reached
        self.damage: str | None = None  # what stopped the scan
        self.resized: str | None = None  # the size that stopped it

    def _skip_to(self, span: Span, opening: Opening) -> Iterator["Packet[VideoStream]"]:
        """Yield the packets from the last key frame that comes well before the span."""
        first, lost = span.first or 0, opening.lost or 0
        held: list[Packet[VideoStream]] = []
        packets, count = iter(self.packets), 0
        for index, packet in enumerate(packets):
            seconds = float(self.packets.seconds(index) - opening.start)
            is_early = is_before(count - lost + REORDER, seconds + 1, first)
            is_key = packet.is_keyframe and packet.size >= SHORTEST_PICTURE
            if is_early and is_key and count > lost + REORDER:
                self._skipped_oddity |= any(map(_is_odd, held))
                held, self.entry, self._skipped = [], index, count
                self.first = count - lost
            held.append(packet)
            count += not packet.is_discard
            self._shortest = min(self._shortest, packet.size)
            if not is_early:
                break
        yield from held
        yield from packets

    def _decoded(self, packets: Packets, span: Span, start: Fraction) -> Iterator[VideoFrame]:
        """Yield frames until there is damage that matters."""
        is_lenient = self._container.format.name in MPEG_STREAMS
        for packet in packets:
            index, flaw, frames = packet.pts or 0, None, []
            number = self.first + len(self.indices)
            seconds = float(self.packets.seconds(index) - start)
            is_early = is_before(number + REORDER, seconds + 1, span.first or 0)
            if packet.is_corrupt and not is_lenient and not is_early:
                self.damage = "a frame is incomplete"
                return
            try:
                frames = self._stream.decode(packet)
            except FFmpegError as error:
                if error.errno in (ENOMEM, EAGAIN) and not self._stream.codec_context.is_open:
                    raise MemoryError from error  # for the decoder itself, or for its threads
                flaw = reason(error)
            # A video may start between key frames, where some decoders complain.
            if flaw and self.indices and not is_early:
                if not is_lenient:
                    self.damage = flaw
                    return
                self.flawed.append(len(self.indices))
            if not packet.is_discard:
                self._fed.append(index)
            self._shortest = min(self._shortest, packet.size)
            yield from frames
        self.is_complete = True

    def _add(self, frame: VideoFrame, is_wanted: bool) -> None:
        if self.sample is None or not self._has_arrived:
            self.sample, self._has_arrived = frame, is_wanted
        size = frame.height, frame.width
        if not self.resized and size != (self.sample.height, self.sample.width):
            self.resized, self.whole = size_text(size), len(self.indices)
        if frame.key_frame:
            self.key_frames.append(len(self.indices))
        if frame.is_corrupt:
            self.flawed.append(len(self.indices))
        if self._has_arrived and not self.resized:
            self.fields.add(frame)
        self.indices.append(frame.pts or 0)
        self.checksums.append(yuv.checksum(frame))

    def run(
        self, span: Span, opening: Opening, progress: Progress
    ) -> Generator[VideoFrame, None, None]:
        """Decode the span, with a few frames on either side, and yield those of the first size."""
        skips = bool(span.first) and opening.lost is not None
        packets = self._skip_to(span, opening) if skips else self.packets
        stated = self._stream.frames if span.last is None and not skips else 0
        beyond = 0
        for frame in self._decoded(packets, span, opening.start):
            number = self.first + len(self.indices)
            seconds = float(self.packets.seconds(frame.pts or 0) - opening.start)
            self._add(frame, not is_before(number, seconds, span.first or 0))
            progress("reading", len(self.indices), stated)
            beyond += span.last is not None and not is_before(number, seconds, span.last)
            if beyond > REORDER or self.resized:
                break
            yield frame
        if self.is_complete:
            self.damage = self._missing_end() or self.packets.failure
        # These demuxers pass off the start of a frame as a whole one.
        is_partial = self.is_complete and self._container.format.name in ("dv", "gif")
        whole = max(0, len(self.indices) - is_partial)
        try:
            for frame in self._stream.decode(None):
                self._add(frame, True)
                yield from () if self.resized else (frame,)
        except FFmpegError as error:
            self.damage = self.damage or reason(error)
        self.is_complete &= not self.damage and not self.resized
        if not self.resized:
            # The frames that the decoder held back may follow some that never came.
            self.whole = len(self.indices) if self.is_complete else whole
        if self._skipped:
            self.first += len(self._fed) - len(self.indices)

    def _missing_end(self) -> str | None:
        family, packets = self._container.format.name, self.packets
        with open(self._path, "rb") as file:
            if cause := truncation.shortfall(file):
                return cause
            is_short = family in _BARE_FRAMES and file.seek(0, os.SEEK_END) != packets.extent
        if "mov" in family:
            is_short = len(packets.times) < older_pyav.indexed_packets(self._stream)
        return "its end is missing" if is_short else None

    def opening(self) -> Opening:
        """Return what these frames, the first of their video, tell."""
        start = min(map(self.packets.seconds, self.indices[:REORDER]), default=Fraction(0))
        lost = len(self._fed) - len(self.indices) if self._is_regular() else None
        return Opening(start, lost, self._shortest < SHORTEST_PICTURE)

    def _is_regular(self) -> bool:
        """Tell whether each packet gave one frame, but those that lack an earlier one."""
        given = sorted(set(self.indices))
        if len(given) < max(2, len(self.indices)):
            return False
        return max(set(self._fed).difference(given), default=0) < given[1]

    def is_counted_right(self, opening: Opening) -> bool:
        """Tell whether the packets that were skipped can be taken for as many frames."""
        may_repeat = self._stream.codec_context.name == "mpeg4" and not opening.has_short_packets
        is_doubtful = self._skipped_oddity or (may_repeat and self._shortest < SHORTEST_PICTURE)
        return not self._skipped or (self._is_regular() and not is_doubtful)


def scan_span(
    name: str, path: str, max_pixels: int, span: Span, progress: Progress, watch: Watch | None
) -> tuple[Scan, Fraction]:
    """Return the scan of a span, and the time of the whole film's first frame."""

    def scanned(span: Span, opening: Opening, progress: Progress) -> tuple[Scan, bool]:
        with opened(name, path, max_pixels) as container:
            scan = Scan(path, container, picture_stream(name, container, max_pixels))
            frames = scan.run(span, opening, progress)
            if watch and span == WHOLE and (first := next(frames, None)):
                turn, depth = yuv.Turn.of(first), 8 if yuv.bits_of(first) == 8 else 16
                ahead = chain([first], read_ahead(frames))
                watch(turn.apply(yuv.luminance(each, depth)) for each in ahead)
            deque(frames, maxlen=0)
            return scan, scan.is_counted_right(opening)

    opening = UNSEEN if span == WHOLE else scanned(OPENING, UNSEEN, silent)[0].opening()
    scan, is_right = scanned(span, opening, progress)
    if not is_right:
        scan, _ = scanned(span, opening._replace(lost=None), progress)
    return scan, (scan.opening() if span == WHOLE else opening).start
