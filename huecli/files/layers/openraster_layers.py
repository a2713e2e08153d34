"""Encode the photograph and the layers above it as the parts of an OpenRaster file."""

from collections.abc import Sequence

import numpy as np

from huecli.core.imaging.arrays import Box, Pixels, Shape, as_integers, from_levels, store_planes
from huecli.core.imaging.boxes import box_shape, intersection, relative_to, whole_box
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
    mask = drawing.mask
    pixels = np.empty((*box_shape(box), 4 if mask else 3), f"uint{depth}")
    if not mask:
        store_planes(drawing.colors(box), pixels)
        return pixels
    plain = np.array(drawing.color or (0, 0, 0), np.float32)
    pixels[:] = from_levels(np.append(plain, 0), depth)
    shared = intersection(box, mask.box)
    if 0 not in box_shape(shared):
        alpha = mask.within(shared).astype(np.float32)
        colors = np.where(alpha == 0, plain[:, None, None], drawing.colors(shared))
        store_planes([*colors, alpha], pixels[relative_to(shared, box)])
    return pixels


def cropped_box(drawing: Drawing, shape: Shape) -> Box:
    """Return the box of a layer's mask. An empty one gets one pixel."""
    if not drawing.mask:
        return whole_box(shape)
    return whole_box((1, 1)) if drawing.mask.is_empty else drawing.mask.box


def encode_drawing(drawing: Drawing, box: Box, depth: int, profile: bytes | None) -> EncodedPng:
    """Return the PNG of a layer's pixels in a box."""
    rows, columns = box

    def pixels_of(band: slice) -> Pixels:
        part = np.s_[rows.start + band.start : rows.start + band.stop, columns]
        return _pixels(drawing, part, depth)

    return EncodedPng.of(banded_png.encode(pixels_of, box_shape(box), profile))


def encoded_layer(drawing: Drawing, box: Box, png: EncodedPng) -> EncodedLayer:
    return EncodedLayer(
        drawing.name, png, box[0].start, box[1].start, drawing.blend, drawing.hidden
    )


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
