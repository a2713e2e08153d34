"""Read the layers of an OpenRaster file: a zip of PNG files, with their order in stack.xml."""

import io
import math
import struct
import zipfile
from dataclasses import replace
from typing import BinaryIO
from xml.etree import ElementTree

import numpy as np

from huecli.core.imaging.arrays import Pixels, Shape, as_pixels
from huecli.files import profiles
from huecli.files.formats import StoredImage, Unsupported, png
from huecli.files.layers import stack
from huecli.files.layers.stack import NORMAL, NOWHERE, Layer, Stack, no_pixels

STACK = "stack.xml"
MERGED = "mergedimage.png"
RECORD = "huecli.json"

MOST_TEXT_BYTES = 16_000_000
MOST_BYTES_PER_PIXEL = 9  # 16-bit RGBA that did not compress, and a filter byte for each row
MOST_METADATA_BYTES = 32_000_000  # what a PNG may hold besides its pixels

_CLIPPED = "svg:src-atop"
_PNG_HEADER = struct.Struct(">8s8xII")


def _number(element: ElementTree.Element, key: str, default: float) -> float:
    """Return a numeric attribute. Some editors write the decimal comma of their language."""
    value = float(element.get(key, str(default)).replace(",", "."))
    if not math.isfinite(value):
        raise ValueError(f"{key} is {value}")
    return value


def _blend_mode(element: ElementTree.Element) -> str:
    operation = element.get("composite-op", NORMAL)
    name = operation.rpartition(":")[2].replace("_", " ")
    return NORMAL if name in ("src-over", "src-atop", "pass through") else name


class Archive:
    """An open OpenRaster file. Nothing is unpacked before its stated size has been checked."""

    def __init__(self, file: BinaryIO) -> None:
        self._zip = zipfile.ZipFile(file)
        self._members = {info.filename: info for info in self._zip.infolist()}
        if STACK not in self._members:
            advice = "in Krita, save it as OpenRaster (.ora) or PSD"
            raise Unsupported(f"this zip is no OpenRaster file, as it has no {STACK}; {advice}")
        text = self._read(STACK, MOST_TEXT_BYTES)
        stack.require_few_layers(text.count(b"<layer"))  # before they take memory as a tree
        self._image = ElementTree.fromstring(text)
        self.shape = int(self._image.attrib["h"]), int(self._image.attrib["w"])
        if min(self.shape) < 1:
            raise ValueError("its canvas is empty")

    @property
    def dpi(self) -> tuple[float, float]:
        """The resolution across and down, or zeros."""
        return _number(self._image, "xres", 0), _number(self._image, "yres", 0)

    def has(self, member: str) -> bool:
        return member in self._members

    def _open(self, member: str) -> BinaryIO:
        if member not in self._members:
            raise ValueError(f"{member} is missing from the zip")
        info = self._members[member]
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Unsupported(f"{member} is compressed in a way that OpenRaster does not allow")
        return self._zip.open(info)  # type: ignore[return-value]

    def _read(self, member: str, most_bytes: int) -> bytes:
        with self._open(member) as file:
            size = self._members[member].file_size
            if size > most_bytes:
                limit = f"the limit of {most_bytes / 1e6:.0f} MB"
                raise Unsupported(f"{member} unpacks to {size / 1e6:.0f} MB, over {limit}")
            return file.read(size + 1)  # reaching the end has the checksum tested

    def picture_shape(self, member: str) -> Shape | None:
        """Return the height and width that a member states, or None if it is no PNG."""
        with self._open(member) as file:
            start = file.read(_PNG_HEADER.size)
        if not start.startswith(png.SIGNATURE):
            return None
        _, width, height = _PNG_HEADER.unpack(start)
        return height, width

    def open_picture(self, member: str, shape: Shape) -> StoredImage:
        """Unpack a PNG whose shape has been checked."""
        data = self._read(member, MOST_BYTES_PER_PIXEL * math.prod(shape) + MOST_METADATA_BYTES)
        return png.open_image(io.BytesIO(data))

    def _pixels(self, member: str, shape: Shape) -> tuple[Pixels, bytes | None]:
        stored = self.open_picture(member, shape)
        return as_pixels("image", stored.decode()), profiles.for_rgb(stored.metadata.profile)

    def _layer(self, element: ElementTree.Element) -> Layer:
        """Return a layer, or the attributes of a group as a layer without pixels."""
        layer = Layer(
            element.get("name", ""),
            NOWHERE,
            no_pixels,
            hidden=element.get("visibility") == "hidden",
            opacity=min(max(_number(element, "opacity", 1), 0), 1),
            blend=_blend_mode(element),
        )
        if element.tag == "stack":
            return layer
        if element.tag != "layer":
            kind = "an adjustment" if element.tag == "filter" else f"a {element.tag}"
            return replace(layer, unreadable=f"{kind} layer")
        member = element.attrib["src"].removeprefix("/")
        shape = self.picture_shape(member)
        if shape is None and member.lower().endswith(".png"):
            raise ValueError(f"{member} is no PNG")
        if shape is None:
            return replace(layer, unreadable="a vector layer")
        top = round(_number(element, "y", 0))
        left = round(_number(element, "x", 0))
        return replace(
            layer,
            box=np.s_[top : top + shape[0], left : left + shape[1]],
            load=lambda: self._pixels(member, shape),
            member=member,
            checksum=self._members[member].CRC,
        )

    def _layers_in(self, group: ElementTree.Element, nesting: int) -> list[Layer]:
        """Return a group's layers from the bottom up. As the format says, a group has no offset."""
        stack.require_shallow(nesting)
        layers: list[Layer] = []
        bases: list[Layer] = []
        for element in reversed(group):
            layer = self._layer(element)
            is_clipped = element.get("composite-op") == _CLIPPED
            is_clipped |= element.get("alpha-preserve") == "true"
            if is_clipped:
                layer = layer.clipped_to(bases)
            found = [layer]
            if element.tag == "stack":
                found = [child.inside(layer) for child in self._layers_in(element, nesting + 1)]
            layers += found
            if not is_clipped:
                bases += found
        return layers

    def stack(self) -> Stack:
        """Return the layers, which can be loaded for as long as the file is open."""
        root = self._image.find("stack")
        if root is None:
            raise ValueError(f"{STACK} lists no layers")
        stack.require_few_layers(sum(1 for _ in root.iter()) - 1)
        layers = self._layers_in(root, 0)
        stack.require_few_pixels(layers, self.shape)
        record = self._read(RECORD, MOST_TEXT_BYTES) if self.has(RECORD) else None
        return Stack(self.shape, layers, root.find("stack") is not None, record)
