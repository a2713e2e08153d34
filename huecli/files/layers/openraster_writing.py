"""Write OpenRaster 0.0.6. The same layers always give the same bytes."""

import re
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple
from xml.etree import ElementTree

import numpy as np
from PIL import Image

from huecli.core.imaging.arrays import Pixels, Shape, from_levels, to_levels
from huecli.files.formats import png
from huecli.files.layers.openraster_reading import MERGED, RECORD, STACK
from huecli.files.layers.spooling import Pieces, size_of
from huecli.files.layers.stack import NORMAL
from huecli.files.metadata import Metadata

THUMBNAIL_SIDE = 256

_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_UNIX = 3


class EncodedPng(NamedTuple):
    """A PNG file in pieces, with its CRC-32."""

    pieces: Pieces
    checksum: int

    @classmethod
    def of(cls, pieces: tuple[bytes, ...]) -> "EncodedPng":
        checksum = 0
        for piece in pieces:
            checksum = zlib.crc32(piece, checksum)
        return cls(pieces, checksum)


@dataclass(frozen=True)
class EncodedLayer:
    """A layer that is ready to be written."""

    name: str
    png: EncodedPng
    top: int = 0
    left: int = 0
    blend: str = NORMAL
    hidden: bool = False


class Preview(NamedTuple):
    """The composite, for programs that read no layers: as PNG, and as pixels for the thumbnail."""

    pieces: tuple[bytes, ...]
    sample: Pixels


def member_name(index: int) -> str:
    """Return the name in the zip of the layer with this place from the bottom."""
    return f"data/layer{index:03}.png"


def sampling_step(shape: Shape) -> int:
    """Return how far apart the pixels may be from which the thumbnail is made."""
    return max(1, max(shape[:2]) // (2 * THUMBNAIL_SIDE))


def _thumbnail(sample: Pixels) -> bytes:
    image = Image.fromarray(from_levels(to_levels(sample), 8))
    image.thumbnail((THUMBNAIL_SIDE, THUMBNAIL_SIDE))
    return png.encode(np.asarray(image), Metadata())


def _stack_xml(
    layers: Sequence[EncodedLayer], shape: Shape, dpi: tuple[float, float] | None
) -> bytes:
    image = ElementTree.Element("image", version="0.0.6", w=str(shape[1]), h=str(shape[0]))
    if dpi:
        image.set("xres", str(round(dpi[0])))
        image.set("yres", str(round(dpi[1])))
    root = ElementTree.SubElement(image, "stack")
    for index, layer in reversed(list(enumerate(layers))):
        attributes = {
            "name": _NOT_IN_XML.sub("\ufffd", layer.name),
            "src": member_name(index),
            "x": str(layer.left),
            "y": str(layer.top),
            "opacity": "1.0",
            "visibility": "hidden" if layer.hidden else "visible",
            "composite-op": "svg:src-over" if layer.blend == NORMAL else f"svg:{layer.blend}",
        }
        ElementTree.SubElement(root, "layer", attributes)
    ElementTree.indent(image)
    return ElementTree.tostring(image, encoding="UTF-8", xml_declaration=True)


def _store(archive: zipfile.ZipFile, member: str, pieces: Pieces) -> None:
    info = zipfile.ZipInfo(member)  # its date is the earliest that a zip can hold
    info.create_system = _UNIX
    info.external_attr = 0o100644 << 16
    info.file_size = size_of(pieces)
    with archive.open(info, "w") as file:
        for piece in pieces:
            file.write(piece)


def write_openraster(
    file: BinaryIO,
    shape: Shape,
    dpi: tuple[float, float] | None,
    layers: Sequence[EncodedLayer],
    preview: Preview,
    record: bytes,
) -> None:
    """Write layers, given from the bottom up, to a seekable file."""
    with zipfile.ZipFile(file, "w") as archive:
        _store(archive, "mimetype", (b"image/openraster",))
        _store(archive, STACK, (_stack_xml(layers, shape, dpi),))
        _store(archive, RECORD, (record,))
        for index, layer in enumerate(layers):
            _store(archive, member_name(index), layer.png.pieces)
        _store(archive, MERGED, preview.pieces)
        _store(archive, "Thumbnails/thumbnail.png", (_thumbnail(preview.sample),))
