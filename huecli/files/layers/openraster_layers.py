"""Encode the photograph and the layers above it as the parts of an OpenRaster file."""

from collections.abc import Sequence

import numpy as np

from huecli.core.imaging.arrays import Box, Pixels, Shape, as_integers, store_planes
from huecli.core.imaging.boxes import box_shape, whole_box
from huecli.files.layers import banded_png
from huecli.files.layers.drawing import PHOTOGRAPH_NAME, Drawing
from huecli.files.layers.openraster_writing import EncodedLayer, EncodedPng, member_name
from huecli.files.layers.record import Entry, encode_record


def encode_photograph(pixels: Pixels, profile: bytes | None) -> EncodedLayer:
    """Return the bottom layer, at its own depth."""
    pixels = np.atleast_3d(pixels)
    channels = list(range(pixels.shape[2]))
    needs_profile = profile or pixels.dtype != np.uint8
    if needs_profile and len(channels) < 3:  # a gray PNG cannot carry an RGB profile
        channels = [0, 0, *channels]
    pieces = banded_png.encode(
        lambda rows: as_integers(pixels[rows][..., channels]), pixels.shape, profile
    )
    return EncodedLayer(PHOTOGRAPH_NAME, EncodedPng.of(pieces))


def _pixels(drawing: Drawing, box: Box, depth: int) -> Pixels:
    """Return a layer's pixels in a box, with its mask as alpha.

    Clear pixels get the plain color, which compresses well and shows if an editor extends the mask.
    """
    planes = drawing.colors(box)
    if drawing.mask:
        alpha = drawing.mask.within(box)
        if drawing.color:
            plain = np.array(drawing.color, np.float32)[:, None, None]
            planes = np.where(alpha == 0, plain, planes)
        planes = np.concatenate([planes, alpha[None]], dtype=np.float32)
    pixels = np.empty((*box_shape(box), len(planes)), f"uint{depth}")
    store_planes(planes, pixels)
    return pixels


def encode_drawing(drawing: Drawing, shape: Shape, depth: int, profile: bytes | None) -> EncodedPng:
    """Return the PNG of a layer, cropped to its mask. An empty one gets one clear pixel."""
    rows, columns = whole_box(shape)
    if drawing.mask:
        rows, columns = whole_box((1, 1)) if drawing.mask.is_empty else drawing.mask.box

    def pixels_of(band: slice) -> Pixels:
        box = np.s_[rows.start + band.start : rows.start + band.stop, columns]
        return _pixels(drawing, box, depth)

    return EncodedPng.of(banded_png.encode(pixels_of, box_shape((rows, columns)), profile))


def encoded_layer(drawing: Drawing, png: EncodedPng) -> EncodedLayer:
    top, left = (drawing.mask.top, drawing.mask.left) if drawing.mask else (0, 0)
    return EncodedLayer(drawing.name, png, top, left, drawing.blend, drawing.hidden)


def record_of(drawings: Sequence[Drawing], layers: Sequence[EncodedLayer]) -> bytes:
    """Return the record of the regions among the drawings. `layers` starts with the photograph."""
    entries = []
    for index, drawing in enumerate(drawings, 1):
        if drawing.color is None:
            continue
        entry = Entry(
            member=member_name(index),
            checksum=layers[index].png.checksum,
            top=layers[index].top,
            left=layers[index].left,
            color=drawing.color,
            varies=drawing.varies,
            prompts=drawing.prompts,
        )
        entries.append(entry)
    return encode_record(entries)
