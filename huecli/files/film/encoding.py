"""Encode a run of frames as a part of a video. Parts are made apart, and joined without loss."""

import io
import os
import struct
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

import av
import numpy as np
from av import Packet, VideoFrame, VideoStream
from av.codec.context import Flags
from av.container import OutputContainer
from av.video.frame import PictureType

from huecli.core.imaging.arrays import Pixels, size_text
from huecli.errors import FileError, reason, unwritable
from huecli.files.film import older_pyav, yuv
from huecli.files.film.display import PROGRESSIVE, TOP_FIRST, FrameFilter
from huecli.files.film.target import VideoTarget
from huecli.files.replacing import replace_file
from huecli.runtime.threads import lazy_map

ENCODER_THREADS = 4  # fixed, since x264's bytes depend on it; more is faster on many cores
MOST_SD_LINES = 576  # players that ignore tags take BT.601 up to here, and BT.709 above
KEY_INTERVAL = 250  # frames of H.264; more is smaller, and slower to seek in

_RECORD = struct.Struct("<q?q")  # before a packet: its frame, whether it stands alone, its length


def add_picture(output: OutputContainer, target: VideoTarget) -> VideoStream:
    """Add a stream whose encoder is set up alike for every part, and for the whole."""
    name, timing, display = target.format.codec, target.film.timing, target.display
    if name == "prores_aw" and target.shape[1] % 2:
        name = "prores_ks"  # only the slower of the ProRes encoders takes odd widths
    stream = output.add_stream(name, timing.rate, target.options, time_base=timing.unit)
    assert isinstance(stream, VideoStream)
    codec = stream.codec_context
    codec.pix_fmt = target.layout
    codec.height, codec.width = target.shape
    codec.sample_aspect_ratio = display.pixel_aspect
    codec.thread_count, codec.thread_type = ENCODER_THREADS, "AUTO"
    if display.field_order != PROGRESSIVE:
        if older_pyav.IS_OLD:
            codec.options["field_order"] = str(display.field_order)
        else:
            codec.field_order = display.field_order
        codec.flags |= Flags.interlaced_dct | Flags.interlaced_me
    codec.color_primaries = codec.color_trc = yuv.BT709
    if target.layout.startswith("yuv"):
        codec.color_range = yuv.LIMITED
        codec.colorspace = yuv.BT601 if codec.height <= MOST_SD_LINES else yuv.BT709
    else:
        codec.color_range, codec.colorspace = yuv.FULL, yuv.RGB
    return stream


def _frames(
    stream: VideoStream, pixels: Iterable[Pixels], target: VideoTarget
) -> Iterator[VideoFrame]:
    codec, film, fields = stream.codec_context, target.film, None
    tagging = None
    margin = (0, codec.height - film.shape[0]), (0, codec.width - film.shape[1]), (0, 0)
    layout, matrix = target.layout, codec.colorspace
    padded = (np.pad(rgb, margin, "edge") if np.any(margin) else rgb for rgb in pixels)
    for frame in lazy_map(lambda rgb: yuv.frame_of(rgb, layout, matrix), padded):
        frame.time_base = film.timing.unit
        frame.colorspace, frame.color_range = codec.colorspace, codec.color_range
        if older_pyav.IS_OLD:
            tags = f"color_primaries={codec.color_primaries}:color_trc={codec.color_trc}"
            tagging = tagging or FrameFilter("setparams", tags, frame)
            frame = tagging(frame) or frame
        else:
            frame.color_primaries, frame.color_trc = codec.color_primaries, codec.color_trc
        if (order := film.display.field_order) != PROGRESSIVE:
            first = "tff" if order in TOP_FIRST else "bff"
            fields = fields or FrameFilter("setfield", first, frame)
            frame = fields(frame) or frame
        yield frame


def _picture_type(place: int, count: int) -> PictureType:
    if place == 0 or (place % KEY_INTERVAL == 0 and place < count - 1):
        return PictureType.I
    # The last frame must also be the last packet, whose duration ends the track.
    return PictureType.P if place >= count - 2 else PictureType.NONE


def _encoded(
    stream: VideoStream, pixels: Iterable[Pixels], target: VideoTarget, numbers: range
) -> Iterator[tuple[int, "Packet[Any]"]]:
    """Yield the packets, each with the number of its frame.

    H.264's neighboring IDR pictures must differ in a count that starts at 0 in every part. So a
    part never ends with a new one, and at an odd frame it starts with one that is thrown away.
    """
    ticks = target.film.timing.of(numbers).ticks
    ticks = ticks - ticks[0]
    for place, frame in enumerate(_frames(stream, pixels, target)):
        if target.is_h264:
            frame.pict_type = _picture_type(place, len(numbers))
        is_primed = target.is_h264 and place == 0 and numbers.start % 2
        for time in [-ticks[1], 0] if is_primed else [ticks[place]]:
            frame.pts = int(time)
            yield from _numbered(stream.encode(frame), ticks, numbers)
    yield from _numbered(stream.encode(None), ticks, numbers)


def _numbered(
    packets: Iterable["Packet[Any]"], ticks: Pixels, numbers: range
) -> Iterator[tuple[int, "Packet[Any]"]]:
    for packet in packets:
        if (time := packet.pts or 0) >= 0:
            yield numbers[int(np.searchsorted(ticks, time))], packet


def write_part(
    path: str, target: VideoTarget, pixels: Iterable[Pixels], numbers: range, run: str
) -> None:
    """Encode RGB arrays of the target's depth as these frames of it."""

    def fill(file: BinaryIO) -> None:
        with av.open(io.BytesIO(), "w", target.format.muxer) as unused:
            for number, packet in _encoded(add_picture(unused, target), pixels, target, numbers):
                file.write(_RECORD.pack(number, packet.is_keyframe, packet.size))
                file.write(packet)

    try:
        replace_file(path, fill, run)
    except OSError as error:
        raise unwritable(target.name, error) from None
    except av.FFmpegError as error:
        cause = f"its encoder refuses frames of {size_text(target.shape)} ({reason(error)})"
        raise FileError(target.name, f"{cause}; write another kind, or a folder") from None


def read_part(path: str) -> Iterator[tuple[int, "Packet[Any]"]]:
    """Yield a part's packets in the order of decoding, each with the number of its frame."""
    with open(path, "rb") as file:
        while head := file.read(_RECORD.size):
            number, stands_alone, length = _RECORD.unpack(head)
            packet: Packet[Any] = Packet(length)
            file.readinto(memoryview(packet))
            packet.is_keyframe = stands_alone
            yield number, packet


def is_whole_part(path: str, count: int) -> bool:
    """Tell whether a part is there, with exactly so many packets."""
    try:
        with open(path, "rb", buffering=0) as file:
            for _ in range(count):
                file.seek(_RECORD.unpack(file.read(_RECORD.size))[2], os.SEEK_CUR)
            return file.tell() == os.path.getsize(path)
    except (OSError, struct.error):
        return False
