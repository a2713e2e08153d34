"""Write RGB frames as a video with another film's timing, pixel aspect and sound."""

import heapq
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import av
import numpy as np
from av import Packet, VideoStream
from av.container import OutputContainer

from huecli.core.arrays import Pixels, Shape, size_text
from huecli.errors import FileError, UsageError, reason
from huecli.files.film import VIDEO_SUFFIXES, matroska, sound, yuv
from huecli.files.film.container import opened
from huecli.files.film.film import Film
from huecli.files.film.video import Video
from huecli.files.replacing import replace_file
from huecli.files.writing import is_stream

ENCODER_THREADS = 4  # fixed, since x264's bytes depend on it; more is faster on many cores
MOST_SD_LINES = 576  # players that ignore tags take BT.601 up to here, and BT.709 above


class Format(NamedTuple):
    """How a kind of video is encoded."""

    muxer: str
    codec: str
    layouts: dict[int, str]  # FFmpeg's pixel format for frames of 8 and of 16 bits
    options: dict[str, str]
    room: sound.Room


# A lower crf is truer and larger; a slower preset is smaller.
_X264 = {"crf": "16", "preset": "veryfast", "x264-params": "cpu-independent=1"}
_PRORES_HQ = {"profile": "3", "vendor": "apl0"}
_ARCHIVAL = {"level": "3", "g": "1", "slicecrc": "1"}
_FORMATS = {
    ".mp4": Format("mp4", "libx264", {8: "yuv420p", 16: "yuv420p"}, _X264, sound.IN_MP4),
    ".mov": Format(
        "mov", "prores_aw", {8: "yuv422p10le", 16: "yuv422p10le"}, _PRORES_HQ, sound.IN_MOV
    ),
    ".mkv": Format("matroska", "ffv1", {8: "bgr0", 16: "gbrp16le"}, _ARCHIVAL, sound.IN_MKV),
}
_MUXING = {
    "fflags": "+bitexact",  # no random identifiers
    "avoid_negative_ts": "disabled",  # sound that starts early does not delay the frames
    "movflags": "+faststart+write_colr",
    "write_crc32": "0",  # Matroska's header may be rewritten; FFV1 has checksums of its own
}


def _stored_shape(shape: Shape, layout: str) -> Shape:
    """Return the size to encode: H.264 with halved chroma knows only even sides."""
    return tuple(side + side % 2 for side in shape) if layout == "yuv420p" else shape


def _add_picture(output: OutputContainer, form: Format, film: Film, depth: int) -> VideoStream:
    # Only the slower of the ProRes encoders takes odd widths.
    name = "prores_ks" if form.codec == "prores_aw" and film.shape[1] % 2 else form.codec
    stream = output.add_stream(name, film.timing.rate, {**form.options}, time_base=film.timing.unit)
    assert isinstance(stream, VideoStream)
    codec, layout = stream.codec_context, form.layouts[depth]
    codec.pix_fmt = layout
    codec.height, codec.width = _stored_shape(film.shape, layout)
    codec.sample_aspect_ratio = film.pixel_aspect
    codec.thread_count, codec.thread_type = ENCODER_THREADS, "AUTO"
    codec.color_primaries = codec.color_trc = yuv.BT709
    if layout.startswith("yuv"):
        codec.color_range = yuv.LIMITED
        codec.colorspace = yuv.BT601 if codec.height <= MOST_SD_LINES else yuv.BT709
    else:
        codec.color_range, codec.colorspace = yuv.FULL, yuv.RGB
    return stream


def _encoded(
    stream: VideoStream, frames: Iterable[Pixels], film: Film, depth: int
) -> Iterator["Packet[Any]"]:
    codec, ticks = stream.codec_context, film.timing.ticks
    margin = (0, codec.height - film.shape[0]), (0, codec.width - film.shape[1]), (0, 0)

    def timed(packets: list["Packet[Any]"]) -> Iterator["Packet[Any]"]:
        for packet in packets:
            number = np.searchsorted(ticks, packet.pts or 0)
            packet.duration = int(ticks[number + 1] - ticks[number])
            yield packet

    for time, rgb in zip(ticks[:-1], frames, strict=True):
        if (rgb.shape, rgb.dtype) != ((*film.shape, 3), f"uint{depth}"):
            raise ValueError(f"a frame of {rgb.shape} in {rgb.dtype} does not fit the film")
        frame = yuv.frame_of(np.pad(rgb, margin, "edge"), str(codec.pix_fmt), codec.colorspace)
        frame.pts, frame.time_base = int(time), film.timing.unit
        frame.colorspace, frame.color_range = codec.colorspace, codec.color_range
        frame.color_primaries, frame.color_trc = codec.color_primaries, codec.color_trc
        yield from timed(stream.encode(frame))
    yield from timed(stream.encode(None))


def _seconds(packet: "Packet[Any]") -> Fraction:
    return (packet.dts or 0) * packet.time_base


def require_video_name(path: str) -> None:
    """Refuse a name that no video can be written to."""
    if Path(path).suffix.lower() not in VIDEO_SUFFIXES:
        raise UsageError(f"{path}: this video cannot be written; use {', '.join(VIDEO_SUFFIXES)}")
    if is_stream(path) or Path(path).is_dir():
        raise UsageError(f"{path}: a video is not written to a stream or a folder; name a file")


def write_video(
    path: str, frames: Iterable[Pixels], film: Film, depth: int | None = None, run: str = ""
) -> list[str]:
    """Encode one (height, width, 3) array for each of the film's frames, and return notes.

    `depth` is that of the arrays, by default the film's. They are taken one at a time, and the
    video gets its name only when it is complete.
    """
    require_video_name(path)
    form, bits, notes = _FORMATS[Path(path).suffix.lower()], depth or film.depth, []
    if (shape := _stored_shape(film.shape, form.layouts[bits])) != film.shape:
        notes.append(f"H.264 needs even sides, so the edge is repeated to make {size_text(shape)}")
    if bits > 8 and form.layouts[bits] == "yuv420p":
        notes.append("it holds 8 bits; write .mov or .mkv to keep the depth")

    def unwritable(error: Exception) -> FileError:
        advice = "check the path, permissions and free space"
        return FileError(path, f"cannot be written: {reason(error)}; {advice}")

    def fill(file: BinaryIO) -> None:
        # The unbuffered file runs no signal handler inside FFmpeg, where Ctrl-C would be lost.
        output = av.open(getattr(file, "raw", file), "w", form.muxer, container_options=_MUXING)
        with ExitStack() as stack:
            picture = _add_picture(output, form, film, bits)
            if states_aspect := form.muxer == "matroska" and film.pixel_aspect != 1:
                picture.metadata["title"] = matroska.PLACEHOLDER
            tracks = [_encoded(picture, frames, film, bits)]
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
                raise unwritable(error) from None
        if states_aspect:
            matroska.state_aspect(file, film.shape, film.pixel_aspect)

    try:
        replace_file(path, fill, run)
    except OSError as error:
        raise unwritable(error) from None
    return [f"{path}: {note}" for note in notes]
