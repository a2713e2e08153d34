"""Read the layers of a Photoshop file. psd-tools parses it, and channels are decoded on demand."""

import logging
import math
import zlib
from dataclasses import replace
from functools import partial
from typing import Any, BinaryIO

import imagecodecs
import numpy as np
from psd_tools.compression import decode_prediction
from psd_tools.constants import BlendMode, ChannelID, Clipping, Compression, SectionDivider, Tag
from psd_tools.psd import PSD

from huecli.core.imaging.arrays import Box, Pixels, Planes, Shape, as_pixels, full_scale, to_levels
from huecli.core.imaging.boxes import box_shape, intersection, relative_to, whole_box
from huecli.files import profiles
from huecli.files.formats import Unsupported, psd
from huecli.files.layers import stack
from huecli.files.layers.stack import NORMAL, NOWHERE, Layer, LayerMask, Stack, no_pixels

logging.getLogger("psd_tools").setLevel(logging.CRITICAL)  # it remarks on blocks that it skips

_COLOR_CHANNELS = {psd.GRAY: 1, psd.DUOTONE: 1, psd.RGB: 3, psd.CMYK: 4}
_SAMPLES = {8: "u1", 16: ">u2", 32: ">f4"}

# The keys of tagged blocks, by what they make of a layer.
_ADJUSTMENTS = (
    b"brit levl curv expA vibA hue  hue2 blnc blwh phfl mixr clrL nvrt post thrs grdm selc"
)
_UNREADABLE = {
    **{key.ljust(4): "an adjustment layer" for key in _ADJUSTMENTS.split()},
    b"GdFl": "a gradient fill",
    b"PtFl": "a pattern fill",
}
_SOLID_FILL = b"SoCo"
_VECTOR_MASKS = {b"vmsk", b"vsms"}
_EFFECTS = (Tag.OBJECT_BASED_EFFECTS_LAYER_INFO, Tag.OBJECT_BASED_EFFECTS_LAYER_INFO_V0)
_RGB_KEYS = {(b"Rd  ", b"Grn ", b"Bl  "): 1, (b"redFloat", b"greenFloat", b"blueFloat"): 255}
_FULL_RANGE = (0, 65535)


def _box(record: Any) -> Box:
    rows = slice(record.top, max(record.top, record.bottom))
    return rows, slice(record.left, max(record.left, record.right))


def _blend_mode(mode: BlendMode) -> str:
    if mode == BlendMode.PASS_THROUGH:
        return NORMAL
    return mode.name.lower().replace("_", "-")


def _divider(record: Any) -> Any:
    """Return the block that makes a record the start or the end of a group, if it has one."""
    blocks = record.tagged_blocks
    divider = blocks.get_data(Tag.SECTION_DIVIDER_SETTING)
    divider = blocks.get_data(Tag.NESTED_SECTION_DIVIDER_SETTING, divider)
    return None if divider is None or divider.kind == SectionDivider.OTHER else divider


def _has_effects(record: Any) -> bool:
    for key in _EFFECTS:
        effects = record.tagged_blocks.get_data(key)
        if effects and effects.get(b"masterFXSwitch", True):
            return any(hasattr(each, "get") and each.get(b"enab") for each in effects.values())
    return False


def _ignored(record: Any, keys: set[bytes]) -> tuple[str, ...]:
    """Return what changes a layer's look in ways that cannot be followed."""
    features = []
    if _has_effects(record):
        features.append("effects")
    mask = record.mask_data
    if keys & _VECTOR_MASKS and not (mask and mask.flags.user_mask_from_render):
        features.append("vector mask")
    if mask and mask.parameters and mask.parameters.user_mask_feather:
        features.append("mask's feather")
    ranges = record.blending_ranges.composite_ranges or ()
    if any(tuple(each) != _FULL_RANGE for each in ranges):
        features.append("Blend If ranges")
    return tuple(features)


def _solid_color(record: Any) -> Pixels | None:
    """Return the (3,) uint8 color of a solid fill, unless it is given in another model than RGB."""
    color = record.tagged_blocks.get_data(Tag.SOLID_COLOR_SHEET_SETTING).get(b"Clr ", {})
    for keys, scale in _RGB_KEYS.items():
        if all(key in color for key in keys):
            values = [scale * float(color[key]) for key in keys]
            return np.rint(np.clip(values, 0, 255)).astype(np.uint8)
    return None


class Document:
    """An open PSD or PSB file. Its header is read at once, and the rest by `stack`."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        file.seek(0)
        self._outline = psd.read_outline(file)
        self._header = self._outline.header
        self.shape = self._header.height, self._header.width

    def _plane(self, channel: Any, shape: Shape) -> Pixels:
        """Decode a channel. psd-tools would make a damaged one black, where this raises."""
        height, width = shape
        bits = self._header.bits
        size = height * width * bits // 8
        if not size:
            data = b""
        elif channel.compression == Compression.RAW:
            data = channel.data[:size]
        elif channel.compression == Compression.RLE:
            lengths = np.frombuffer(channel.data, f">u{2 * self._header.version}", height)
            packed = channel.data[lengths.nbytes : lengths.nbytes + int(lengths.sum())]
            data = imagecodecs.packbits_decode(packed, out=size)
        else:
            data = zlib.decompressobj().decompress(channel.data, size)
            if channel.compression == Compression.ZIP_WITH_PREDICTION:
                data = decode_prediction(data, width, height, bits)
        if bits == 16 and len(data) == height * width:  # ImageMagick keeps each layer's own depth
            return np.frombuffer(data, np.uint8).reshape(height, width) * np.uint16(257)
        plane = np.frombuffer(data, _SAMPLES[bits]).reshape(height, width)
        return plane.astype(plane.dtype.name, copy=False)

    def _profile(self) -> bytes | None:
        return profiles.for_rgb(self._outline.resources.get(psd.PROFILE))

    def _pixels(self, channels: dict[int, Any], shape: Shape) -> tuple[Pixels, bytes | None]:
        count = _COLOR_CHANNELS[self._header.mode]
        numbers = [*range(count)]
        if ChannelID.TRANSPARENCY_MASK in channels:
            numbers.append(ChannelID.TRANSPARENCY_MASK)
        if not channels.keys() >= set(numbers):
            raise ValueError("a layer lacks a channel")
        pixels = np.dstack([self._plane(channels[number], shape) for number in numbers])
        if self._header.mode != psd.CMYK:
            return as_pixels("image", pixels), self._profile()
        pixels[..., :count] = full_scale(pixels) - pixels[..., :count]  # stored as bare paper
        profile = self._outline.resources.get(psd.PROFILE)
        is_cmyk = profiles.space_of(profile) == "CMYK"
        return profiles.from_cmyk(pixels, profile if is_cmyk else None), None

    def _filled(self, color: Pixels) -> tuple[Pixels, bytes | None]:
        return np.broadcast_to(color, (*self.shape, 3)), self._profile()

    def _mask(self, data: Any, channel: Any) -> LayerMask:
        own = _box(data)
        density = data.parameters and data.parameters.user_mask_density

        def share(box: Box) -> Planes:
            result = np.full(box_shape(box), data.background_color, np.float32)
            shared = intersection(box, own)
            if 0 not in box_shape(shared):
                plane = self._plane(channel, box_shape(own))
                result[relative_to(shared, box)] = to_levels(plane[relative_to(shared, own)])
            result = np.clip(result / 255, 0, 1, out=result)
            return result if density is None else 1 - density / 255 * (1 - result)

        return share

    def _layer(self, record: Any, data: Any) -> Layer:
        """Return a layer, or the attributes of a group as a layer without pixels."""
        blocks = record.tagged_blocks
        keys = {getattr(key, "value", key) for key in blocks}
        channels = {info.id: each for info, each in zip(record.channel_info, data, strict=True)}
        divider = _divider(record)
        layer = Layer(
            blocks.get_data(Tag.UNICODE_LAYER_NAME, record.name).rstrip("\0"),
            NOWHERE,
            no_pixels,
            hidden=not record.flags.visible,
            opacity=record.opacity * blocks.get_data(Tag.BLEND_FILL_OPACITY, 255) / 255**2,
            blend=_blend_mode((divider and divider.blend_mode) or record.blend_mode),
            ignored=_ignored(record, keys),
        )
        mask = record.mask_data
        if mask and ChannelID.USER_LAYER_MASK in channels and not mask.flags.mask_disabled:
            stack.require_small_layer(layer.name, _box(mask), self.shape)
            share = self._mask(mask, channels[ChannelID.USER_LAYER_MASK])
            layer = replace(layer, masks=(share,), cost=math.prod(box_shape(_box(mask))))
        box = _box(record)
        has_pixels = 0 not in box_shape(box)
        if divider:
            return layer
        if has_pixels and not keys & _UNREADABLE.keys():
            return replace(layer, box=box, load=partial(self._pixels, channels, box_shape(box)))
        if _SOLID_FILL not in keys:
            return replace(layer, unreadable=next(filter(None, map(_UNREADABLE.get, keys)), None))
        color = _solid_color(record)
        if "vector mask" in layer.ignored:
            return replace(layer, unreadable="a vector shape")
        if color is None:
            return replace(layer, unreadable="a fill in another color model than RGB")
        return replace(layer, box=whole_box(self.shape), load=partial(self._filled, color))

    def _records(self) -> list[tuple[Any, Any]]:
        """Return each layer's record and channels, from the bottom up."""
        self._file.seek(0)
        section = PSD.read(self._file).layer_and_mask_information
        info: Any = section.layer_info
        for key in Tag.LAYER_16, Tag.LAYER_32:
            if section.tagged_blocks and key in section.tagged_blocks:
                info = section.tagged_blocks.get_data(key)
        return list(zip(info.layer_records, info.channel_image_data, strict=True)) if info else []

    def stack(self) -> Stack:
        """Return the layers. A group's records lie between a divider below and its own above."""
        if self._header.mode not in _COLOR_CHANNELS or self._header.bits not in _SAMPLES:
            raise Unsupported("a PSD in this color mode has no layers to read; save it as RGB")
        stack.require_few_layers(self._outline.layer_count)
        records = self._records()
        stack.require_few_layers(len(records))
        if not records:
            raise Unsupported("it has no layers; save it without flattening it")
        groups: list[list[Layer]] = [[]]
        bases: list[list[Layer]] = [[]]  # in each open group, what a clipped layer is clipped to
        has_groups = False
        for record, data in records:
            divider = _divider(record)
            if divider and divider.kind == SectionDivider.BOUNDING_SECTION_DIVIDER:
                groups.append([])
                bases.append([])
                stack.require_shallow(len(groups))
                has_groups = True
                continue
            children = None
            if divider and len(groups) > 1:
                children = groups.pop()
                bases.pop()
            layer = self._layer(record, data)
            is_clipped = record.clipping == Clipping.NON_BASE
            if is_clipped:
                layer = layer.clipped_to(bases[-1])
            found = [layer] if children is None else [child.inside(layer) for child in children]
            groups[-1] += found
            if not is_clipped:
                bases[-1] = found
        layers = [layer for group in groups for layer in group]
        stack.require_few_pixels(layers, self.shape)
        return Stack(self.shape, layers, has_groups)
