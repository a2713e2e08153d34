"""One module per family of image formats, and how a file's content chooses among them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import BinaryIO, NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Pixels, alpha_of, full_scale, size_text
from huecli.files.color_tags import ColorTag
from huecli.files.formats.canvas import SHAPE_READERS
from huecli.files.formats.kinds import KINDS, SIGNATURE_BYTES, ImageFormat, kind_of
from huecli.files.metadata import Metadata

__all__ = ["SIGNATURE_BYTES", "ImageFormat", "kind_of"]

MOST_CHANNELS = 5  # CMYK and alpha; further ones count against the size limit as further pixels


class Unsupported(Exception):
    """The file may be sound, but it is of a kind that cannot be read right; says what to do."""


class Placement(NamedTuple):
    """Where a trimmed picture lay, and the (height, width) of its canvas if the file tells."""

    top: int
    left: int
    canvas: tuple[int, int] | None


@dataclass
class StoredImage:
    """An image whose header has been read. `decode` gives the pixels as they lie in the file."""

    shape: tuple[int, int]
    decode: Callable[[], Pixels]
    metadata: Metadata = field(default_factory=Metadata)
    orientation: int = 1
    frames: int = 1
    cmyk: bool = False
    white: int | None = None  # the stored value that `decode` scales to white, if not the type's
    load: int = 0  # the pixels that decoding holds, where tiles or channels may exceed the shape's
    placement: Placement | None = None
    notes: list[str] = field(default_factory=list)

    def tag(self, tag: ColorTag) -> None:
        """Take what a color tag says, unless there is a profile, which says it better."""
        if not self.metadata.profile:
            self.metadata = replace(self.metadata, profile=tag.profile)
            self.notes += tag.notes


def require_within(max_pixels: int, shape: tuple[int, int], load: int = 0) -> None:
    if (count := max(shape[0] * shape[1], load)) > max_pixels:
        extras = " with its tiles or channels" * (shape[0] * shape[1] <= max_pixels)
        raise Unsupported(
            f"{size_text(shape)}{extras} is over the limit of {max_pixels / 1e6:g} megapixels; "
            f"--max-pixels {count} allows it"
        )


def _readable_kind(file: BinaryIO, suffix: str) -> ImageFormat:
    start = file.read(SIGNATURE_BYTES)
    kind = kind_of(start, suffix) if start else None
    if kind and not kind.readable:
        raise Unsupported(f"{kind.name} files are not supported; {kind.advice}")
    if not kind or not kind.matches(start):
        what = "not an image in a known format" if start else "the file is empty"
        raise Unsupported(f"{what}; use {', '.join(k.name for k in KINDS if k.readable)}")
    file.seek(0)
    return kind


def _open(file: BinaryIO, kind: ImageFormat) -> StoredImage:
    file.seek(0)
    return import_module(f"{__name__}.{kind.module}").open_image(file)


def stated_shape(file: BinaryIO, suffix: str) -> tuple[int, int]:
    """Return the height and width in the header of a seekable file, however large they are."""
    kind = _readable_kind(file, suffix)
    return SHAPE_READERS[kind.name](file) if kind.name in SHAPE_READERS else _open(file, kind).shape


def open_stored(file: BinaryIO, suffix: str, max_pixels: int) -> StoredImage:
    """Read the header of a seekable file, and refuse a picture that is too large to decode."""
    kind = _readable_kind(file, suffix)
    if kind.name in SHAPE_READERS:
        require_within(max_pixels, SHAPE_READERS[kind.name](file))
    stored = _open(file, kind)
    require_within(max_pixels, stored.shape, stored.load)
    return stored


def is_blank(pixels: Pixels) -> bool:
    """Tell whether a picture shows nothing: it is all one color, or wholly transparent."""
    alpha = alpha_of(pixels)
    if alpha is not None and not any(row.any() for row in alpha):
        return True
    return all((row == pixels[0, 0]).all() for row in pixels)


def widened(values: Pixels, white: int) -> Pixels:
    """Scale integers that run from 0 to `white` to the full range of 8 bits, 16 bits or floats."""
    if (white, values.dtype.name) in ((255, "uint8"), (65535, "uint16")):
        return values
    if white > 65535:  # floats keep the low bits, which may be all that is used
        return values.astype(np.float32) / white
    kind = np.uint8 if 255 % white == 0 else np.uint16
    scaled = values * np.float32(np.iinfo(kind).max / white)
    return np.rint(scaled, out=scaled).clip(0, np.iinfo(kind).max).astype(kind)


def straightened(pixels: Pixels) -> Pixels:
    """Undo the multiplication of colors by the alpha in the last channel."""
    white = full_scale(pixels)
    colors = pixels[..., :-1] * (np.float32(white) / np.maximum(pixels[..., -1:], np.float32(1e-6)))
    colors = np.minimum(colors, white)
    colors = colors if pixels.dtype.kind == "f" else np.rint(colors)
    return np.concatenate([colors.astype(pixels.dtype), pixels[..., -1:]], axis=2)
