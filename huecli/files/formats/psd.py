"""The merged picture of a Photoshop file. Pillow reads 8 bits only, and a selection as alpha."""

import os
import struct
from dataclasses import dataclass, replace
from typing import BinaryIO

import imagecodecs
import numpy as np

from huecli.core.imaging.arrays import Pixels, as_pixels, full_scale
from huecli.files import profiles
from huecli.files.formats import StoredImage, Unsupported, is_blank, straightened
from huecli.files.metadata import Metadata, from_blocks, sensible_dpi

BITMAP, GRAY, INDEXED, RGB, CMYK, DUOTONE = 0, 1, 2, 3, 4, 8
_CHANNELS = {BITMAP: 1, GRAY: 1, INDEXED: 1, RGB: 3, CMYK: 4, DUOTONE: 1}
_SAMPLES = {1: "u1", 8: "u1", 16: ">u2", 32: ">f4"}
RESOLUTION, PROFILE, CLEAR_INDEX, VERSION, EXIF = 1005, 1039, 1047, 1057, 1058
RAW, RUN_LENGTH = 0, 1
_DEEP_LAYERS = (b"8BIMLr16", b"8BIMLr32", b"8B64Lr16", b"8B64Lr32")
_MERGED_TRANSPARENCY = (b"Mtrn", b"Mt16", b"Mt32")
_SAVE_MERGED = "save it with Maximize Compatibility"


@dataclass
class Header:
    version: int  # 2 is the large format, PSB, in which some lengths are twice as wide
    channels: int
    height: int
    width: int
    bits: int
    mode: int


@dataclass
class Outline:
    header: Header
    palette: bytes
    resources: dict[int, bytes]
    layer_count: int
    has_merged_alpha: bool


def _exactly(file: BinaryIO, count: int) -> bytes:
    """Read bytes, without setting memory aside for more than the file has."""
    at = file.tell()
    if at + count > file.seek(0, os.SEEK_END):
        raise ValueError("it is cut short")
    file.seek(at)
    return file.read(count)


def _number(file: BinaryIO, size: int) -> int:
    return int.from_bytes(_exactly(file, size))


def _resources(file: BinaryIO) -> dict[int, bytes]:
    """Read the numbered blocks of metadata. Names and bodies are padded to even lengths."""
    end, found = _number(file, 4) + file.tell(), {}
    while file.tell() + 12 <= end:
        number, name_length = struct.unpack(">4xHB", _exactly(file, 7))
        file.seek(name_length | 1, os.SEEK_CUR)
        found[number] = _exactly(file, _number(file, 4))
        file.seek(len(found[number]) % 2, os.SEEK_CUR)
    file.seek(end)
    return found


def _skip_layers(file: BinaryIO, header: Header) -> tuple[int, bool]:
    """Pass the layers. Return their count, and whether the first extra channel is alpha.

    That channel is a saved selection unless the count is stored as negative. A deep file has the
    count in a block, and may have another block that announces alpha.
    """
    wide = 4 * header.version
    length = _number(file, wide)
    start = file.read(min(length, 256))
    file.seek(length - len(start), os.SEEK_CUR)
    if any(start[:wide]):
        count = int.from_bytes(start[wide : wide + 2], signed=True)
        return abs(count), count < 0
    places = [start.find(key) + len(key) + wide for key in _DEEP_LAYERS if key in start]
    count = int.from_bytes(start[places[0] : places[0] + 2], signed=True) if places else 0
    return abs(count), count < 0 or any(key in start for key in _MERGED_TRANSPARENCY)


def read_outline(file: BinaryIO) -> Outline:
    """Read all that comes before the merged picture, without the layers themselves."""
    header = Header(*struct.unpack(">4xH6xHIIHH", _exactly(file, 26)))
    palette = _exactly(file, _number(file, 4))
    resources = _resources(file)
    return Outline(header, palette, resources, *_skip_layers(file, header))


def _channels(file: BinaryIO, header: Header, count: int) -> Pixels:
    """Read the first channels of the merged picture."""
    size = count * header.height * -(-header.width * header.bits // 8)
    compression = _number(file, 2)
    if compression == RAW:
        data = _exactly(file, size)
    elif compression == RUN_LENGTH:
        wide = 2 * header.version
        lengths = np.frombuffer(_exactly(file, wide * header.channels * header.height), f">u{wide}")
        packed = _exactly(file, int(lengths[: count * header.height].sum()))
        data = imagecodecs.packbits_decode(packed, out=size)
    else:
        raise Unsupported("a PSD with a zipped merged picture is not supported; save it as TIFF")
    planes = np.frombuffer(data, _SAMPLES[header.bits]).reshape(count, header.height, -1)
    if header.bits == 1:
        planes = 255 * (1 - np.unpackbits(planes, axis=2))
    return planes[..., : header.width].transpose(1, 2, 0).astype(planes.dtype.name, order="C")


def _without_matte(pixels: Pixels) -> Pixels:
    """Take away the white that Photoshop blends in where the merged picture is transparent."""
    colors, alpha = np.split(pixels, [-1], axis=2)
    matte = full_scale(pixels) - alpha
    if (colors < matte - 0.01 * full_scale(pixels)).any():  # other programs blend nothing in
        return pixels
    return straightened(np.concatenate([np.maximum(colors, matte) - matte, alpha], axis=2))


def _metadata(resources: dict[int, bytes]) -> Metadata:
    metadata = from_blocks(resources.get(EXIF), resources.get(PROFILE))
    across, down = struct.unpack_from(">I4xI", resources.get(RESOLUTION, b"").ljust(12, b"\0"))
    return replace(metadata, dpi=sensible_dpi(across / 65536, down / 65536))


def _composited(
    file: BinaryIO, outline: Outline, merged: Pixels | None, notes: list[str]
) -> Pixels:
    """Return what the layers show, in place of a merged picture that is missing or blank."""
    from huecli.files.layers.flattening import instead_of_blank
    from huecli.files.layers.photoshop_reading import Document

    if outline.header.mode == CMYK:
        raise Unsupported(f"its merged picture is missing or blank; {_SAVE_MERGED}")
    profile = profiles.for_rgb(outline.resources.get(PROFILE))
    return instead_of_blank(merged, Document(file).stack(), profile, _SAVE_MERGED, notes)


def open_image(file: BinaryIO) -> StoredImage:
    outline = read_outline(file)
    header, resources = outline.header, outline.resources
    if header.mode not in _CHANNELS or header.bits not in _SAMPLES:
        raise Unsupported("a PSD in Lab or multichannel mode is not supported; save it as RGB")
    has_merged = resources.get(VERSION, b"")[4:5] != b"\0"
    if not has_merged and not outline.layer_count:
        raise Unsupported(f"this PSD holds no merged picture; {_SAVE_MERGED}")
    count = _CHANNELS[header.mode]
    has_alpha = outline.has_merged_alpha and header.channels > count
    notes = []
    if header.mode == DUOTONE:
        notes.append("a duotone is read as gray, without its inks")

    def merged_picture() -> Pixels:
        pixels = _channels(file, header, count + has_alpha)
        if header.mode == INDEXED:
            indices = pixels[..., 0]
            pixels = np.frombuffer(outline.palette, np.uint8).reshape(3, 256).T[indices]
            if CLEAR_INDEX in resources:
                shown = indices != int.from_bytes(resources[CLEAR_INDEX])
                pixels = np.dstack([pixels, as_pixels("image", shown)])
        elif has_alpha:
            pixels = _without_matte(pixels)
        if header.mode == CMYK:  # stored as the paper that is left bare
            pixels[..., :count] = full_scale(pixels) - pixels[..., :count]
        return pixels

    def decode() -> Pixels:
        merged = merged_picture() if has_merged else None
        if merged is None or (outline.layer_count and is_blank(merged)):
            return _composited(file, outline, merged, notes)
        return merged

    shape = header.height, header.width
    return StoredImage(shape, decode, _metadata(resources), cmyk=header.mode == CMYK, notes=notes)
