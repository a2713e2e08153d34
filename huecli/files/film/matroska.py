"""State the pixel aspect in a Matroska header, which PyAV has no way to ask for.

The picture's track is written with a placeholder title, whose bytes then make room for the
display size. So nothing else in the file moves.
"""

import re
from fractions import Fraction
from typing import BinaryIO

from huecli.core.arrays import Shape

PLACEHOLDER = "(aspect)."  # as a title, it is as long as a display width and a display height
HEADER_BYTES = 8192

_TRACK = re.compile(
    rb"\x53\x6e\x89" + re.escape(PLACEHOLDER.encode()) + rb"(?P<between>.*?)"
    rb"\xe0(?P<length>[\x80-\xf0])(?P<size>\xb0[\x81-\x83].*?)"  # Video, starting with PixelWidth
    rb"\x54\xb2\x81\x04",  # DisplayUnit: unknown
    re.S,
)


def state_aspect(file: BinaryIO, shape: Shape, pixel_aspect: Fraction) -> None:
    """Rewrite the track's header in a finished file, which must have no checksums in it."""
    with open(file.name, "rb") as written:
        track = _TRACK.search(written.read(HEADER_BYTES))
    if not track:
        raise OSError("its header has no room for the pixel aspect")
    ratio = (pixel_aspect * shape[1] / shape[0]).limit_denominator(1 << 18)
    display = b"\x54\xb0\x83" + ratio.numerator.to_bytes(3)  # DisplayWidth
    display += b"\x54\xba\x83" + ratio.denominator.to_bytes(3)  # DisplayHeight
    video = bytes([0xE0, ord(track["length"]) + len(display)]) + track["size"] + display
    file.seek(track.start())
    file.write(track["between"] + video + b"\x54\xb2\x81\x03")  # DisplayUnit: an aspect ratio
