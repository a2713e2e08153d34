"""One module per family of image formats, and how a file's content chooses among them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from typing import BinaryIO

import numpy as np

from huecli.core.arrays import Pixels, full_scale
from huecli.files.formats.kinds import KINDS, SIGNATURE_BYTES, Kind, kind_of
from huecli.files.metadata import Metadata

__all__ = ["SIGNATURE_BYTES", "Kind", "kind_of"]


class Unsupported(Exception):
    """The file may be sound, but it is of a kind that cannot be read right; says what to do."""


@dataclass
class Stored:
    """An image whose header has been read. `decode` gives the pixels as they lie in the file."""

    shape: tuple[int, int]
    decode: Callable[[], Pixels]
    metadata: Metadata = field(default_factory=Metadata)
    orientation: int = 1
    frames: int = 1
    cmyk: bool = False


def family_of(start: bytes) -> str | None:
    """Name the module that reads a file with these first bytes."""
    kind = kind_of(start, "")
    return kind.module if kind and kind.readable and not kind.recent else None


def open_stored(file: BinaryIO, suffix: str) -> Stored:
    """Read the header of a seekable file."""
    start = file.read(SIGNATURE_BYTES)
    kind = kind_of(start, suffix) if start else None
    if kind and not kind.readable:
        raise Unsupported(f"{kind.name} files are not supported; {kind.advice}")
    if not kind or not kind.matches(start):
        what = "not an image in a known format" if start else "the file is empty"
        raise Unsupported(f"{what}; use {', '.join(k.name for k in KINDS if k.readable)}")
    file.seek(0)
    return import_module(f"{__name__}.{kind.module}").open_image(file)


def widened(values: Pixels, white: int) -> Pixels:
    """Scale integers that run from 0 to `white` to the full range of 8 or 16 bits."""
    if (white, values.dtype.name) in ((255, "uint8"), (65535, "uint16")):
        return values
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
