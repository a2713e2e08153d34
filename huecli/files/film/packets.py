"""Find a video's picture, and list its packets without decoding them."""

import zlib
from array import array
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from av import FFmpegError, Packet, VideoStream
from av.container import InputContainer
from av.stream import Disposition

from huecli.errors import FileError, reason
from huecli.files.film.container import MPEG_STREAMS, decoder_limit, packets_of, ratio
from huecli.files.film.timing import DEFAULT_RATE, Jump
from huecli.files.formats import Unsupported, require_within
from huecli.runtime.threads import thread_count

NO_TIME = -(2**63)
SMOOTH = -0.1, 10  # seconds that the clock may move between packets, as the ffmpeg program has it
MOST_RATE = 1000  # a stated rate above it is only that of the container's clock


def picture_stream(name: str, container: InputContainer, max_pixels: int) -> VideoStream:
    """Return the first moving picture, ready to be decoded."""
    streams = [s for s in container.streams.video if not s.disposition & Disposition.attached_pic]
    if not streams:
        raise FileError(name, "it holds no moving picture; name a video")
    # A broadcast may announce programs that it does not carry.
    stream = next((s for s in streams if s.codec_context and s.codec_context.width), streams[0])
    if (codec := stream.codec_context) is None:
        raise FileError(name, "its picture's codec is unknown; export it as H.264, ProRes or FFV1")
    try:
        require_within(max_pixels, (codec.height, codec.width))
    except Unsupported as error:
        raise FileError(name, str(error)) from None
    codec.options = {"max_pixels": decoder_limit(max_pixels)}
    codec.thread_count = thread_count()  # slices only, since threads by frame hide errors
    return stream


def signature(packet: "Packet[Any]") -> int:
    """Return what a packet is known by after a seek, which may change its time and position."""
    return zlib.crc32(memoryview(packet)[:4096], packet.size)


class PacketList:
    """Hands out a picture's packets, and keeps what is needed of each by its index."""

    def __init__(self, container: InputContainer, stream: VideoStream) -> None:
        self._container, self._stream = container, stream
        self.unit = ratio(stream.time_base) or 1 / DEFAULT_RATE
        stated = map(ratio, (stream.guessed_rate, stream.average_rate))
        self.rates = [rate for rate in stated if 0 < rate <= MOST_RATE] or [DEFAULT_RATE]
        self.times, self.durations = array("q"), array("q")  # in units
        self.signatures = array("q")
        self.targets = array("q")  # what to seek to: a byte in MPEG's streams, or else a time
        # QuickTime's durations are those between packets, so for reordered frames they are wrong.
        is_stated = "mov" in container.format.name and stream.codec_context.has_b_frames
        self.end = (stream.start_time or 0) + (stream.duration or 0) if is_stated else NO_TIME
        self.failure: str | None = None  # why the file could not be read on
        self.jumps: list[Jump] = []
        self.extent = 0  # where in the file the latest packet ends

    def _read(self) -> Iterator["Packet[VideoStream]"]:
        try:
            yield from packets_of(self._container, self._stream)
        except FFmpegError as error:
            self.failure = reason(error)

    def __iter__(self) -> Iterator["Packet[VideoStream]"]:
        """Yield the packets, each with its index for `pts`, which its frame will inherit."""
        family, shift, due = self._container.format.name, 0, None
        step = max(1, round(1 / (self.rates[0] * self.unit)))
        earlier = [0, 0]  # a parser needs the packets before to find where one starts
        for packet in self._read():
            pts, dts, duration = packet.pts, packet.dts, packet.duration or step
            target = min((time for time in (pts, dts) if time is not None), default=0)
            if family in MPEG_STREAMS:
                target = earlier[0]
            if packet.pos is not None:
                self.extent, earlier = packet.pos + packet.size, [earlier[1], packet.pos]
            if family in MPEG_STREAMS and dts is not None:
                if due is not None and not SMOOTH[0] < (dts - due) * self.unit < SMOOTH[1]:
                    shift += due - dts
                    self.jumps.append(Jump(earlier[1], shift * self.unit))
                due = dts
            due = None if due is None else due + duration
            # Some containers have only the times of decoding, which are those of showing, sorted.
            has_only_dts = family == "avi" or (pts is None and family not in MPEG_STREAMS)
            time = dts if has_only_dts else pts
            self.times.append(NO_TIME if time is None else time + shift)
            self.durations.append(duration)
            self.signatures.append(signature(packet))
            self.targets.append(target)
            packet.pts = len(self.times) - 1
            yield packet

    def seconds(self, index: int) -> Fraction:
        """Return the time of a packet, or of the last before it that has one."""
        while index and self.times[index] == NO_TIME:
            index -= 1
        return 0 * self.unit if self.times[index] == NO_TIME else self.times[index] * self.unit
