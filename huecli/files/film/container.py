"""Open a video file so that FFmpeg sees that file and nothing else.

The file is opened here. FFmpeg gets no name and no protocol, and may choose only among demuxers
that open no other file, so a playlist or a reference leads nowhere.
"""

import io
import os
import re
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import Any, BinaryIO

import av
from av import Packet
from av.container import InputContainer
from av.stream import Stream

from huecli.errors import FileError, reason, unreadable
from huecli.files.film import older_pyav, truncation
from huecli.files.formats import SIGNATURE_BYTES, kind_of
from huecli.shell import quote_command

DEMUXERS = "mov,matroska,avi,mpeg,mpegts,mxf,ogg,asf,flv,dv,yuv4mpegpipe,gif"
# These may start or end anywhere, have no index, and may set their clock back.
MPEG_STREAMS = ("mpeg", "mpegts")

_PLAYLIST = re.compile(
    rb"(\xef\xbb\xbf)?\s*(#EXTM3U|ffconcat|file\s|\[playlist\]|<\?xml|<MPD|<asx|v=0|\w+://)", re.I
)
_UNCOPYABLE = re.compile(rb"\0\0\0\x01|\.RMF")  # bare H.264 or HEVC, and RealMedia
# These pass over the bytes of unwanted tracks, with no effect on the others.
_CAN_SKIP = ("mov,mp4,m4a,3gp,3g2,mj2", "matroska,webm", *MPEG_STREAMS)
_READ_TWICE = "a film is read more than once, so save the stream to a file"
# Before version 19, PyAV must be told not to fail on tags that are not UTF-8.
_LENIENT_TAGS: dict[str, Any] = (
    {"metadata_errors": "surrogateescape"} if int(av.__version__.split(".")[0]) < 19 else {}
)


def ratio(value: Any) -> Fraction:
    """Return one of FFmpeg's ratios as a Fraction, which is 0 if it is not set."""
    return Fraction(value.numerator, value.denominator) if value else Fraction(0)


def _rewrapping(name: str, can_copy: bool) -> str:
    """Return the command that puts a video, without loss, into a file that can be read."""
    source = os.path.join(os.curdir, name) if re.match(r"-|[\w+.-]{2,}:", name) else name
    target = f"{os.path.splitext(source)[0]}-rewrapped.mkv"
    how = ["-c", "copy"] if can_copy else ["-c:v", "ffv1", "-c:a", "flac"]
    return quote_command(["ffmpeg", "-fflags", "+genpts", "-i", source, *how, target])


def damaged(name: str, cause: str, advice: str = "copy or export it again") -> FileError:
    return FileError(name, f"damaged or truncated video ({cause:.120}); {advice}")


def _require_video(name: str, start: bytes) -> None:
    kind = kind_of(start, "")
    if kind and kind.readable and kind.name != "GIF":
        advice = f"name a folder of frames, or if it moves, run {_rewrapping(name, False)}"
        raise FileError(name, f"it is a {kind.name} picture, not a film; {advice}")
    if _PLAYLIST.match(start):
        raise FileError(name, "it is a playlist, and those are not followed; name the video itself")
    if not start:
        raise FileError(name, "the file is empty; name a video or a folder of frames")


class _File(io.FileIO):
    """Unbuffered, it runs no signal handler while FFmpeg reads, where Ctrl-C would be lost."""

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        try:
            return super().seek(offset, whence)
        except OSError:  # damage has led FFmpeg astray, and PyAV would print a traceback
            return -1


def _open_file(name: str, path: str) -> BinaryIO:
    if name == "-":
        raise FileError("standard input", _READ_TWICE)
    try:
        if not stat.S_ISREG(os.stat(path).st_mode):
            raise FileError(name, _READ_TWICE)
        file = _File(path)
    except OSError as error:
        raise unreadable(name, error) from None
    file.name = ""  # or PyAV would pass it on
    return file


def _demuxer(name: str, file: BinaryIO, options: dict[str, str]) -> InputContainer:
    _require_video(name, start := file.read(SIGNATURE_BYTES))
    file.seek(0)
    try:
        container = av.open(file, "r", **older_pyav.opening_options(options), **_LENIENT_TAGS)
        if container.streams.video or not (missing := truncation.shortfall(file)):
            return container
        container.close()
        raise damaged(name, missing)
    except av.FFmpegError as error:
        if truncation.is_chunked(start):
            raise damaged(name, truncation.shortfall(file) or reason(error)) from None
    can_copy = not _UNCOPYABLE.match(start)
    cause = "not a video in a format that is read, or a damaged one"
    raise FileError(name, f"{cause}; if it plays, rewrap it: {_rewrapping(name, can_copy)}")


@contextmanager
def opened(name: str, path: str, max_pixels: int, probed: int = 0) -> Iterator[InputContainer]:
    """Yield the container, and turn whatever FFmpeg raises into an error that names the file.

    A program stream has no list of its tracks; those in its first `probed` bytes are all found.
    """
    options = {"format_whitelist": DEMUXERS, "protocol_whitelist": "none", "enable_drefs": "0"}
    options["max_pixels"] = decoder_limit(max_pixels)
    if probed:
        options.update(probesize=str(probed), analyzeduration=str(1 << 50), fflags="+nobuffer")
    with _open_file(name, path) as file:
        try:
            with _demuxer(name, file, options) as container:
                if probed:
                    container.seek(0, unsupported_byte_offset=True)
                yield container
        except (av.FFmpegError, OSError) as error:
            raise damaged(name, reason(error)) from None


def packets_of(container: InputContainer, *streams: Stream) -> Iterator["Packet[Any]"]:
    """Yield the packets of these streams that hold something."""
    wanted = [stream.index for stream in streams]
    can_skip = container.format.name in _CAN_SKIP and not older_pyav.IS_OLD
    for other in container.streams:
        if can_skip and other.index not in wanted:
            other.discard = av.stream.Discard.all
    for packet in container.demux(*streams):
        if packet.size:
            yield packet
        elif packet.pts is packet.dts is packet.pos is None:
            return  # PyAV's marks of the end, which fail if a track has turned up late


def until_damage(packets: Iterable["Packet[Any]"]) -> Iterator["Packet[Any]"]:
    """Yield packets as far as they can be read, for frames that are known to lie before that."""
    with suppress(av.FFmpegError):
        yield from packets


def decoder_limit(max_pixels: int) -> str:
    """Return the size at which decoders give up, whatever the header says.

    It is well above the user's limit, since they count their padding and give no reason.
    """
    return str(min(2 * max_pixels + 4096 * 2304, 2**31 - 1))
