"""Write a PSD or PSB file through the records of psd-tools, with the channels compressed here.

Each layer has a layer mask, and color beyond it, so that painting the mask white extends the color.
"""

import math
import struct
from collections.abc import Callable, Sequence
from typing import Any, BinaryIO

import imagecodecs
import numpy as np
from psd_tools.constants import BlendMode, ChannelID, ColorMode, Compression, Resource, Tag
from psd_tools.psd import PSD
from psd_tools.psd import layer_and_mask as records
from psd_tools.psd.header import FileHeader
from psd_tools.psd.image_data import ImageData
from psd_tools.psd.image_resources import ImageResource, ImageResources, VersionInfo
from psd_tools.psd.tagged_blocks import TaggedBlock, TaggedBlocks

from huecli.core.imaging.arrays import (
    Box,
    Pixels,
    Planes,
    Shape,
    alpha_of,
    from_levels,
    full_scale,
    rgb_planes,
    to_levels,
)
from huecli.core.imaging.boxes import box_shape, grown, relative_to, whole_box
from huecli.files import profiles
from huecli.files.layers.drawing import PHOTOGRAPH_NAME, Drawing, can_fill_canvas
from huecli.files.layers.stack import NORMAL
from huecli.files.metadata import Metadata
from huecli.runtime.threads import each_strip, parallel_map

MOST_PSD_BYTES = 2**31 - 1
MOST_NAME_LENGTH = 255
# A region's color is shaded up to this share of the picture's longer side from its mask's box.
# Beyond that it is plain.
MARGIN = 0.05


class TooLarge(Exception):
    """The file would pass the limit of the PSD format."""


class _Encoder:
    """Compresses planes by run lengths. Krita 5.1 cannot open zipped layers that have masks."""

    def __init__(self, depth: int, version: int) -> None:
        self.depth = depth
        self._count_type = f">u{2 * version}"

    def packed(self, plane: Pixels) -> tuple[bytes, bytes]:
        """Return a plane's table of row lengths, and its rows in run-length encoding."""
        stored = plane.astype(f">u{plane.itemsize}", copy=False)
        rows = [imagecodecs.packbits_encode(row.tobytes()) for row in stored]
        return np.array([len(row) for row in rows], self._count_type).tobytes(), b"".join(rows)

    def channel(self, plane: Pixels) -> records.ChannelData:
        if not plane.size:
            return records.ChannelData(Compression.RAW, b"")
        return records.ChannelData(Compression.RLE, b"".join(self.packed(plane)))

    def widened(self, plane: Pixels) -> Pixels:
        """Return a plane of any type at the file's depth."""
        if plane.dtype == f"uint{self.depth}":
            return plane
        return from_levels(to_levels(plane).clip(0, 255), self.depth)


def _draw(colors: Callable[[Box], Planes], box: Box, planes: Pixels) -> None:
    """Fill integer (3, rows, columns) planes with the colors of a box."""
    top = box[0].start

    def fill(rows: slice) -> None:
        strip = np.s_[top + rows.start : top + rows.stop, box[1]]
        planes[:, rows] = from_levels(colors(strip), 8 * planes.itemsize)

    if planes.size:
        each_strip(fill, box_shape(box))


def _layer(
    drawing: Drawing, shape: Shape, fills_canvas: bool, alpha: Pixels | None, encoder: _Encoder
) -> tuple[records.LayerRecord, records.ChannelDataList]:
    mask = drawing.mask
    box = drawn = whole_box(shape)
    if mask and drawing.color:
        drawn = grown(mask.box, math.ceil(MARGIN * max(shape)), shape)
        box = box if fills_canvas else drawn
    colors = np.empty((3, *box_shape(box)), f"uint{encoder.depth}")
    if drawing.color:
        plain = from_levels(np.array(drawing.color, np.float32), 8)  # only equal bytes make runs
        colors[:] = encoder.widened(plain)[:, None, None]
    _draw(drawing.colors, drawn, colors[:, *relative_to(drawn, box)])
    if alpha is None:
        alpha = np.broadcast_to(np.array(full_scale(colors), colors.dtype), box_shape(box))
    planes = {ChannelID.TRANSPARENCY_MASK: encoder.widened(alpha)}
    planes |= {ChannelID(number): plane for number, plane in enumerate(colors)}
    name = drawing.name.encode(errors="replace").decode()[:MOST_NAME_LENGTH]
    record = records.LayerRecord(
        top=box[0].start,
        left=box[1].start,
        bottom=box[0].stop,
        right=box[1].stop,
        blend_mode=BlendMode[drawing.blend.upper()],
        flags=records.LayerFlags(visible=not drawing.hidden),
        name=name.encode("ascii", "replace").decode(),
    )
    record.tagged_blocks.set_data(Tag.UNICODE_LAYER_NAME, name)
    if mask:
        rows, columns = whole_box((1, 1)) if mask.is_empty else mask.box
        record.mask_data = records.MaskData(rows.start, columns.start, rows.stop, columns.stop)
        planes[ChannelID.USER_LAYER_MASK] = encoder.widened(mask.within((rows, columns)))
    channels = records.ChannelDataList()
    channels.extend(parallel_map(encoder.channel, planes.values()))
    record.channel_info = [records.ChannelInfo(number) for number in planes]
    return record, channels


def _merged(result: Pixels, encoder: _Encoder) -> ImageData:
    """Return the composite. Where it is transparent, white is blended in, as Photoshop does."""
    alpha = alpha_of(result)

    def packed(number: int) -> tuple[bytes, bytes]:
        plane = result[..., number]
        if alpha is not None and number < 3:
            white = np.float32(full_scale(result))
            plane = np.rint(white + alpha / white * (plane - white)).astype(result.dtype)
        return encoder.packed(encoder.widened(plane))

    tables, rows = zip(*parallel_map(packed, range(result.shape[2])), strict=True)
    return ImageData(Compression.RLE, b"".join([*tables, *rows]))


def _resources(metadata: Metadata) -> ImageResources:
    contents: dict[Resource, Any] = {}
    if metadata.dpi:
        across, down = (round(value * 65536) for value in metadata.dpi)
        contents[Resource.RESOLUTION_INFO] = struct.pack(">IHHIHH", across, 1, 1, down, 1, 1)
    # Without a profile, an editor would assume its own working space.
    contents[Resource.ICC_PROFILE] = metadata.profile or profiles.srgb()
    contents[Resource.VERSION_INFO] = VersionInfo(1, True, "huecli", "huecli", 1)
    if metadata.texts:
        contents[Resource.EXIF_DATA_1] = metadata.exif().removeprefix(b"Exif\0\0")
    resources = ImageResources()
    for key, data in contents.items():
        resources[key] = ImageResource(key=key, data=data)
    return resources


def _section(layers: records.LayerInfo, depth: int) -> records.LayerAndMaskInformation:
    """Put the layers where their depth belongs: those of 16 bits go into a block of their own."""
    blocks = TaggedBlocks()
    if depth == 16:
        block: Any = records.LayerInfoBlock(
            layers.layer_count, layers.layer_records, layers.channel_image_data
        )
        blocks[Tag.LAYER_16] = TaggedBlock(key=Tag.LAYER_16, data=block)
        layers = records.LayerInfo()
    return records.LayerAndMaskInformation(layers, records.GlobalLayerMaskInfo(), blocks)


def write_photoshop(
    file: BinaryIO,
    photograph: Pixels,
    drawings: Sequence[Drawing],
    result: Pixels,
    metadata: Metadata,
    is_large: bool,
) -> None:
    """Write the photograph and the layers above it at the result's depth, as PSB if `is_large`."""
    shape = result.shape[:2]
    version = 2 if is_large else 1
    encoder = _Encoder(8 * result.itemsize, version)
    bottom = Drawing(
        PHOTOGRAPH_NAME, lambda box: rgb_planes(photograph[box]).clip(0, 255), blend=NORMAL
    )
    fills_canvas = can_fill_canvas(drawings, shape)
    merged = _merged(result, encoder)
    size = len(merged.data)
    info = records.LayerInfo()
    for drawing in bottom, *drawings:
        alpha = alpha_of(photograph) if drawing is bottom else None
        record, channels = _layer(drawing, shape, fills_canvas, alpha, encoder)
        info.layer_records.append(record)
        info.channel_image_data.append(channels)
        size += sum(len(channel.data) for channel in channels)
        if size > MOST_PSD_BYTES and not is_large:
            raise TooLarge
    count = len(info.layer_records)
    info.layer_count = count if alpha_of(result) is None else -count  # the sign announces alpha
    header = FileHeader(
        version=version,
        channels=result.shape[2],
        height=shape[0],
        width=shape[1],
        depth=encoder.depth,
        color_mode=ColorMode.RGB,
    )
    document = PSD(
        header=header,
        image_resources=_resources(metadata),
        layer_and_mask_information=_section(info, encoder.depth),
        image_data=merged,
    )
    document.write(file)
