"""JPEG XL through imagecodecs' public function, where its libjxl cannot be called, as on Windows.

That function gives only pixels. Their size and depth are read from the header (ISO/IEC 18181-1).
"""

from fractions import Fraction

import imagecodecs

from huecli.core.imaging.arrays import Pixels
from huecli.files import color_tags
from huecli.files.formats import StoredImage, Unsupported, straightened, widened
from huecli.files.formats.boxes import boxes
from huecli.files.metadata import Metadata

HEADER_BYTES = 2048
_ASPECTS = tuple(map(Fraction, ("1", "6/5", "4/3", "3/2", "16/9", "5/4", "2")))

Choices = tuple[tuple[int, int], ...]
"""The four ways to store a field: an offset, and how many bits are added to it."""

_SIDE: Choices = (1, 9), (1, 13), (1, 18), (1, 30)
_PREVIEW_SIDE: Choices = (1, 6), (65, 8), (321, 10), (1345, 12)
_PREVIEW_EIGHTH: Choices = (16, 0), (32, 0), (1, 5), (33, 9)
_ANIMATION: tuple[Choices, ...] = (
    ((100, 0), (1000, 0), (1, 10), (1, 30)),
    ((1, 0), (1001, 0), (1, 8), (1, 10)),
    ((0, 0), (0, 3), (0, 16), (0, 32)),
)


class _Header:
    """The fields up to the color encoding."""

    def __init__(self, stream: memoryview) -> None:
        self._rest = int.from_bytes(stream[2:HEADER_BYTES], "little")
        self.shape = self._size()
        self.bits, self.is_srgb, self.is_animated, self.is_premultiplied = 8, True, False, False
        if self._take():  # all else is as usual
            return
        if self._take():
            self._extra_fields()
        self.bits = self._depth()
        self._take()
        extra_channels = self._field(((0, 0), (1, 0), (2, 4), (1, 12)))
        if extra_channels > 1 or (extra_channels and not self._is_alpha()):
            raise Unsupported("JPEG XL with more than color and alpha is not supported here")
        self._take()
        self.is_srgb = bool(self._take())

    def _take(self, count: int = 1) -> int:
        self._rest, taken = divmod(self._rest, 1 << count)
        return taken

    def _field(self, choices: Choices) -> int:
        offset, count = choices[self._take(2)]
        return offset + self._take(count)

    def _size(self) -> tuple[int, int]:
        in_eighths = self._take()

        def side() -> int:
            return 8 * (1 + self._take(5)) if in_eighths else self._field(_SIDE)

        height, aspect = side(), self._take(3)
        return height, int(height * _ASPECTS[aspect - 1]) if aspect else side()

    def _extra_fields(self) -> None:
        if self._take(3) > 3:  # an orientation that swaps the sides
            self.shape = self.shape[::-1]
        if self._take():
            self._size()
        if self._take():
            side = _PREVIEW_EIGHTH if self._take() else _PREVIEW_SIDE
            self._field(side)
            if not self._take(3):
                self._field(side)
        if self._take():
            self.is_animated = True
            for choices in _ANIMATION:
                self._field(choices)
            self._take()

    def _depth(self) -> int:
        """Return the bits of an integer sample, or 0 for a float."""
        if not self._take():
            return self._field(((8, 0), (10, 0), (12, 0), (1, 6)))
        self._field(((32, 0), (16, 0), (24, 0), (1, 6)))
        self._take(4)
        return 0

    def _is_alpha(self) -> bool:
        if self._take():
            return True
        kind = self._field(((0, 0), (1, 0), (2, 4), (18, 6)))
        self._depth()
        self._field(((0, 0), (3, 0), (4, 0), (1, 3)))
        self._take(8 * self._field(((0, 0), (0, 4), (16, 5), (48, 10))))  # its name
        self.is_premultiplied = bool(self._take())
        return kind == 0


def _codestream(data: memoryview) -> memoryview:
    if data[0]:
        return data
    pieces = (
        body[4 * (kind == b"jxlp") :] for kind, body in boxes(data) if kind in (b"jxlc", b"jxlp")
    )
    return memoryview(b"".join(piece[:HEADER_BYTES] for piece in pieces))


def open_image(data: memoryview, metadata: Metadata) -> StoredImage:
    """Read the header. The decoder turns the picture upright."""
    if bytes((stream := _codestream(data))[:2]) != b"\xff\x0a":
        raise ValueError("it holds no codestream")
    header = _Header(stream)
    white = 2**header.bits - 1 if header.bits else None

    def decode() -> Pixels:
        pixels = imagecodecs.jpegxl_decode(data, index=0)
        pixels = pixels[0] if pixels.shape[:2] != header.shape else pixels
        pixels = widened(pixels, white) if white and pixels.dtype.kind == "u" else pixels
        return straightened(pixels) if header.is_premultiplied else pixels

    stored = StoredImage(header.shape, decode, metadata, white=white)
    if header.is_animated:
        stored.notes.append("it is an animation; using the first frame")
    if not header.is_srgb:
        stored.tag(color_tags.ignored("its color space, which cannot be read on this system,"))
    return stored
