"""Encode a run of frames as a part of a video. Parts are made apart, and joined without loss."""

import io
import struct
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import av
import numpy as np
from av import Packet, VideoStream
from av.container import OutputContainer

from huecli.core.arrays import Pixels, Shape
from huecli.errors import FileError, reason
from huecli.files.film import sound, yuv
from huecli.files.film.film import Film
from huecli.files.replacing import replace_file

ENCODER_THREADS = 4  # fixed, since x264's bytes depend on it; more is faster on many cores
MOST_SD_LINES = 576  # players that ignore tags take BT.601 up to here, and BT.709 above


class Format(NamedTuple):
    """How a kind of video is encoded."""

    muxer: str
    codec: str
    layouts: dict[int, str]  # FFmpeg's pixel format for frames of 8 and of 16 bits
    options: dict[str, str]
    room: sound.Room
    delay: int = 0  # frames by which a packet can come before its turn


# A lower crf is truer and larger; a slower preset is smaller.
_X264 = {"crf": "16", "preset": "veryfast", "x264-params": "cpu-independent=1:stitchable=1"}
_PRORES_HQ = {"profile": "3", "vendor": "apl0"}
_ARCHIVAL = {"level": "3", "g": "1", "slicecrc": "1"}
FORMATS = {
    ".mp4": Format("mp4", "libx264", {8: "yuv420p", 16: "yuv420p"}, _X264, sound.IN_MP4, 2),
    ".mov": Format(
        "mov", "prores_aw", {8: "yuv422p10le", 16: "yuv422p10le"}, _PRORES_HQ, sound.IN_MOV
    ),
    ".mkv": Format("matroska", "ffv1", {8: "bgr0", 16: "gbrp16le"}, _ARCHIVAL, sound.IN_MKV),
}
_RECORD = struct.Struct("<q?q")  # before a packet: its frame, whether it stands alone, its length


def stored_shape(shape: Shape, layout: str) -> Shape:
    """Return the size to encode: H.264 with halved chroma knows only even sides."""
    return tuple(side + side % 2 for side in shape) if layout == "yuv420p" else shape


def add_picture(output: OutputContainer, form: Format, film: Film, depth: int) -> VideoStream:
    """Add a stream whose encoder is set up alike for every part, and for the whole."""
    # Only the slower of the ProRes encoders takes odd widths.
    name = "prores_ks" if form.codec == "prores_aw" and film.shape[1] % 2 else form.codec
    stream = output.add_stream(name, film.timing.rate, {**form.options}, time_base=film.timing.unit)
    assert isinstance(stream, VideoStream)
    codec, layout = stream.codec_context, form.layouts[depth]
    codec.pix_fmt = layout
    codec.height, codec.width = stored_shape(film.shape, layout)
    codec.sample_aspect_ratio = film.pixel_aspect
    codec.thread_count, codec.thread_type = ENCODER_THREADS, "AUTO"
    codec.color_primaries = codec.color_trc = yuv.BT709
    if layout.startswith("yuv"):
        codec.color_range = yuv.LIMITED
        codec.colorspace = yuv.BT601 if codec.height <= MOST_SD_LINES else yuv.BT709
    else:
        codec.color_range, codec.colorspace = yuv.FULL, yuv.RGB
    return stream


def format_of(video: str) -> Format:
    """Return the format that a video's name asks for."""
    return FORMATS[Path(video).suffix.lower()]


def unwritable(video: str, error: Exception) -> FileError:
    """Return the error for a video that cannot be written."""
    advice = "check the path, permissions and free space"
    return FileError(video, f"cannot be written: {reason(error)}; {advice}")


def _encoded(
    stream: VideoStream, frames: Iterable[Pixels], film: Film, first: int
) -> Iterator["Packet[Any]"]:
    codec = stream.codec_context
    margin = (0, codec.height - film.shape[0]), (0, codec.width - film.shape[1]), (0, 0)
    for number, rgb in enumerate(frames, first):
        frame = yuv.frame_of(np.pad(rgb, margin, "edge"), str(codec.pix_fmt), codec.colorspace)
        frame.pts, frame.time_base = int(film.timing.ticks[number]), film.timing.unit
        frame.colorspace, frame.color_range = codec.colorspace, codec.color_range
        frame.color_primaries, frame.color_trc = codec.color_primaries, codec.color_trc
        yield from stream.encode(frame)
    yield from stream.encode(None)


def write_part(
    path: str, video: str, frames: Iterable[Pixels], film: Film, first: int, depth: int, run: str
) -> None:
    """Encode RGB arrays of `depth` bits for the named video, as the frames from `first` on."""

    def fill(file: BinaryIO) -> None:
        form = format_of(video)
        with av.open(io.BytesIO(), "w", form.muxer) as unused:
            for packet in _encoded(add_picture(unused, form, film, depth), frames, film, first):
                number = np.searchsorted(film.timing.ticks, packet.pts or 0)
                file.write(_RECORD.pack(number, packet.is_keyframe, packet.size))
                file.write(packet)

    try:
        replace_file(path, fill, run)
    except (av.FFmpegError, OSError) as error:
        raise unwritable(video, error) from None


def read_part(path: str) -> Iterator[tuple[int, "Packet[Any]"]]:
    """Yield a part's packets in the order of decoding, each with the number of its frame."""
    with open(path, "rb") as file:
        while head := file.read(_RECORD.size):
            number, stands_alone, length = _RECORD.unpack(head)
            packet: Packet[Any] = Packet(length)
            file.readinto(memoryview(packet))
            packet.is_keyframe = stands_alone
            yield number, packet
