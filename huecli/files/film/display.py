"""How a video's stored frames are meant to be shown: their fields, aspect and clean aperture."""

import io
import struct
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import av
from av import VideoFrame, VideoStream
from av.filter import Graph

from huecli.core.imaging.arrays import Shape
from huecli.files.film import older_pyav
from huecli.files.film.yuv import Turn

# FFmpeg's field orders. Its programs take the first letter of TB and BT for the field shown first.
PROGRESSIVE, TT, BB, TB, BT = 1, 2, 3, 4, 5
TOP_FIRST, BOTTOM_FIRST = (TT, TB), (BB, BT)


class Margins(NamedTuple):
    """The pixels on each side that lie outside the clean aperture."""

    top: int = 0
    bottom: int = 0
    left: int = 0
    right: int = 0

    def turned(self, turn: Turn) -> "Margins":
        rows, columns = (self[2:], self[:2]) if turn.swap else (self[:2], self[2:])
        return Margins(*rows[:: turn.down], *columns[:: turn.across])

    def inside(self, shape: Shape) -> tuple[int, int]:
        return shape[0] - self.top - self.bottom, shape[1] - self.left - self.right


class Display(NamedTuple):
    """What a player needs besides the pixels."""

    pixel_aspect: Fraction = Fraction(1)  # a pixel's width over its height
    field_order: int = PROGRESSIVE
    margins: Margins = Margins()

    def turned(self, turn: Turn, height: int) -> "Display":
        """Return that of the upright frame, whose fields are lost if its rows were columns."""
        order = PROGRESSIVE if turn.swap else self.field_order
        if order != PROGRESSIVE and turn.down < 0 and height % 2 == 0:
            order = BB if order in TOP_FIRST else TT
        aspect = 1 / self.pixel_aspect if turn.swap else self.pixel_aspect
        return Display(aspect, order, self.margins.turned(turn))


class FrameFilter:
    """One of FFmpeg's filters. PyAV has no other way to a frame's field order."""

    def __init__(self, name: str, arguments: str, like: VideoFrame) -> None:
        self._graph = graph = Graph()
        if not older_pyav.IS_OLD:
            graph.threads = 1
        size = f"video_size={like.width}x{like.height}:pix_fmt={like.format.name}"
        colors = f"colorspace={like.colorspace}:range={like.color_range}"
        source = graph.add("buffer", f"{size}:{colors}:time_base={like.time_base or 1}")
        graph.link_nodes(source, graph.add(name, arguments), graph.add("buffersink")).configure()

    def __call__(self, frame: VideoFrame) -> VideoFrame | None:
        """Return what the filter makes of the frame, if it lets it pass."""
        self._graph.vpush(frame)
        try:
            return self._graph.vpull()
        except av.BlockingIOError:
            return None


class FieldCount:
    """Counts the interlaced frames that show their top field first, and the others."""

    def __init__(self) -> None:
        self._top_first: FrameFilter | None = None
        self._counts: Counter[bool] = Counter()

    def add(self, frame: VideoFrame) -> None:
        if frame.interlaced_frame:
            if self._top_first is None:
                self._top_first = FrameFilter("select", "eq(interlace_type,TOPFIRST)", frame)
            self._counts[self._top_first(frame) is not None] += 1

    @property
    def is_mixed(self) -> bool:
        return len(self._counts) > 1

    def order(self, stated: int) -> int:
        """Return the order of most frames, or else the one that their container states."""
        if not self._counts:
            return stated if stated in TOP_FIRST + BOTTOM_FIRST else PROGRESSIVE
        orders = TOP_FIRST if self._counts[True] >= self._counts[False] else BOTTOM_FIRST
        return stated if stated in orders else orders[0]


def margins_of(stream: VideoStream) -> Margins:
    """Return a stream's margins. PyAV 18 does not tell them, but passes them to a muxer."""
    for muxer in "mov", "mp4":  # each refuses a few codecs
        file, options = io.BytesIO(), {"movflags": "empty_moov"}
        with suppress(av.FFmpegError, ValueError), av.open(file, "w", muxer, None, options) as copy:
            copy.add_stream_from_template(stream, opaque=True)
            copy.start_encoding()
        if aperture := file.getvalue().partition(b"\0\0\0\x28clap")[2]:
            terms = struct.unpack_from(">8i", aperture)
            width, height, across, down = (
                n / (d or 1) for n, d in zip(terms[::2], terms[1::2], strict=True)
            )
            codec = stream.codec_context
            rows, columns = (codec.height - height) / 2, (codec.width - width) / 2
            sides = rows + down, rows - down, columns + across, columns - across
            return Margins(*(max(0, round(side)) for side in sides))
    return Margins()
