"""State the display size and the clean aperture in MP4 or MOV, which PyAV has no way to ask for.

The picture's track is written with filler after its handler's name, whose bytes then make room for
the aperture. So nothing outside the header moves.
"""

import struct
from collections.abc import Callable
from typing import BinaryIO

from av import VideoStream

from huecli.core.imaging.arrays import Shape
from huecli.files.film.display import Display
from huecli.files.formats.boxes import boxes

_HANDLER = b"VideoHandler"
_FILLER = b"~" * 40  # as long as the aperture's box


def _box(kind: bytes, body: bytes) -> bytes:
    return struct.pack(">I4s", 8 + len(body), kind) + body


def _edited(data: bytes, path: bytes, change: Callable[[bytes], bytes], count: int = 1) -> bytes:
    """Change the body of the box at a path such as b"trak/tkhd", in the first `count` tracks."""
    name, _, rest = path.partition(b"/")
    found = [(kind, bytes(body)) for kind, body in boxes(memoryview(data))]
    for place in [place for place, (kind, _) in enumerate(found) if kind == name][:count]:
        body = found[place][1]
        found[place] = name, _edited(body, rest, change) if rest else change(body)
    return b"".join(_box(*each) for each in found)


def _with_aperture(header: bytes, shape: Shape, display: Display) -> bytes:
    top, bottom, left, right = display.margins
    height, width = display.margins.inside(shape)
    ratios = width, 1, height, 1, left - right, 2, top - bottom, 2
    aperture = _box(b"clap", struct.pack(">8i", *ratios))

    def unfilled(handler: bytes) -> bytes:
        counted = bytes([len(_HANDLER + _FILLER)]) + _HANDLER  # as MOV has it
        return handler.replace(counted, bytes([len(_HANDLER)]) + _HANDLER).replace(_FILLER, b"")

    def extended(table: bytes) -> bytes:
        [(codec, entry)] = boxes(memoryview(table[8:]))
        return table[:8] + _box(codec, bytes(entry[:78]) + aperture + bytes(entry[78:]))

    # A timecode track has inherited the name, so there may be room to spare.
    edited = _edited(header, b"trak/mdia/hdlr", unfilled, header.count(b"trak"))
    edited = _edited(edited, b"trak/mdia/minf/stbl/stsd", extended)
    spare = len(header) - len(edited)
    return edited + (_box(b"free", bytes(spare - 8)) if spare > 0 else b"")


def make_room(picture: VideoStream, shape: Shape, display: Display) -> None:
    """Prepare the track, before the header is written."""
    if any(display.margins):
        picture.metadata["handler_name"] = (_HANDLER + _FILLER).decode()


def state_display(file: BinaryIO, shape: Shape, display: Display) -> None:
    """Rewrite the header of a finished file, which must come right after its type."""
    if display.pixel_aspect == 1 and not any(display.margins):
        return
    with open(file.name, "rb") as written:
        start = written.seek(int.from_bytes(written.read(4))) + 8
        length, kind = struct.unpack(">I4s", written.read(8))
        header = written.read(length - 8)
    height, width = display.margins.inside(shape)
    sides = width * display.pixel_aspect, height
    size = struct.pack(">2I", *(min(round(side * 65536), 2**32 - 1) for side in sides))
    header = _edited(header, b"trak/tkhd", lambda track: track[:-8] + size)
    if any(display.margins):
        header = _with_aperture(header, shape, display)
    if (kind, len(header)) != (b"moov", length - 8):
        raise ValueError("its header has no room for the display size")
    file.seek(start)
    file.write(header)
