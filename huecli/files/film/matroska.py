"""State the display size and the crop in a Matroska header, which PyAV has no way to ask for.

The picture's track is written with filler after its title, whose bytes then make room for them.
So nothing else in the file moves.
"""

import re
from typing import BinaryIO

from av import VideoStream

from huecli.core.imaging.arrays import Shape
from huecli.files.film.display import Display

HEADER_BYTES = 1 << 16

_CROPS = b"\x54\xbb", b"\x54\xaa", b"\x54\xcc", b"\x54\xdd"  # top, bottom, left and right
_WIDTH, _HEIGHT, _UNIT = b"\x54\xb0", b"\x54\xba", b"\x54\xb2\x81"
_AS_RATIO, _UNKNOWN = b"\x03", b"\x04"
_NAME, _VOID = b"\x53\x6e", b"\xec\x81\0"


def _elements(shape: Shape, display: Display) -> bytes:
    values = [(name, side) for name, side in zip(_CROPS, display.margins, strict=True) if side]
    if display.pixel_aspect != 1:
        height, width = display.margins.inside(shape)
        ratio = (display.pixel_aspect * width / height).limit_denominator(1 << 18)
        values += [(_WIDTH, ratio.numerator), (_HEIGHT, ratio.denominator)]
    return b"".join(name + b"\x83" + value.to_bytes(3) for name, value in values)


def make_room(picture: VideoStream, shape: Shape, display: Display) -> None:
    """Prepare the track, before the header is written."""
    if filler := "~" * len(_elements(shape, display)):
        picture.metadata["title"] = picture.metadata.get("title", "")[:1000] + filler


def state_display(file: BinaryIO, shape: Shape, display: Display) -> None:
    """Rewrite the track's header in a finished file, which must have no checksums in it."""
    if not (added := _elements(shape, display)):
        return
    pattern = (
        rb"\x16T\xaek.*?\xd7\x81\x01.*?"  # Tracks, and the first one's number
        rb"(?P<name>\x53\x6e)(?P<width>[\x80-\xff]|[\x40-\x7f].)(?P<title>.*?)"
        rb"~{%d}(?!~)(?P<between>.*?)"
        rb"\xe0(?P<length>[\x80-\xd0])(?P<size>\xb0[\x81-\x83].*?)"  # Video, from PixelWidth on
        rb"\x54\xb2\x81\x04"  # DisplayUnit: unknown
    )
    with open(file.name, "rb") as written:
        track = re.search(pattern % len(added), written.read(HEADER_BYTES), re.S)
    if not track:
        raise ValueError("its header has no room for the display size")
    width = (int.from_bytes(track["width"]) - len(added)).to_bytes(len(track["width"]))
    name = _NAME + width + track["title"] if track["title"] else _VOID
    video = bytes([0xE0, ord(track["length"]) + len(added)]) + track["size"] + added
    unit = _UNIT + (_UNKNOWN if display.pixel_aspect == 1 else _AS_RATIO)
    file.seek(track.start("name"))
    file.write(name + track["between"] + video + unit)
