"""Encode the photograph and its regions as the layers and the record of an OpenRaster file."""

from collections.abc import Sequence

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.imaging.arrays import Pixels, as_integers
from huecli.core.imaging.boxes import box_shape
from huecli.core.regions.region import Region
from huecli.files.layers import banded_png
from huecli.files.layers.drawing import PHOTOGRAPH_NAME, region_pixels
from huecli.files.layers.openraster_writing import EncodedLayer, EncodedPng, member_name
from huecli.files.layers.photograph import Photograph
from huecli.files.layers.record import Entry, encode_record
from huecli.files.layers.stack import COLOR


def encode_photograph(photograph: Photograph) -> EncodedLayer:
    """Return the bottom layer, at its own depth."""
    profile = photograph.metadata.profile
    pixels = np.atleast_3d(photograph.pixels)
    channels = list(range(pixels.shape[2]))
    needs_profile = profile or pixels.dtype != np.uint8
    if needs_profile and len(channels) < 3:  # a gray PNG cannot carry an RGB profile
        channels = [0, 0, *channels]
    pieces = banded_png.encode(
        lambda rows: as_integers(pixels[rows][..., channels]), pixels.shape, profile
    )
    return EncodedLayer(PHOTOGRAPH_NAME, EncodedPng.of(pieces))


def encode_region(region: Region, base: Colored, photograph: Photograph, depth: int) -> EncodedPng:
    """Return the PNG of a region's box. An empty region gets one clear pixel."""
    rows, columns = np.s_[0:1, 0:1] if region.mask.is_empty else region.mask.box

    def pixels_of(band: slice) -> Pixels:
        box = np.s_[rows.start + band.start : rows.start + band.stop, columns]
        return region_pixels(region, box, base, photograph.shading, depth)

    shape = box_shape((rows, columns))
    return EncodedPng.of(banded_png.encode(pixels_of, shape, photograph.metadata.profile))


def region_layer(region: Region, png: EncodedPng) -> EncodedLayer:
    return EncodedLayer(region.name, png, region.mask.top, region.mask.left, COLOR, region.hidden)


def record_of(regions: Sequence[Region], layers: Sequence[EncodedLayer]) -> bytes:
    """Return the record of the regions that are the topmost of these layers."""
    entries = []
    for index, region in enumerate(regions, len(layers) - len(regions)):
        layer = layers[index]
        entry = Entry(
            member=member_name(index),
            checksum=layer.png.checksum,
            top=layer.top,
            left=layer.left,
            color=region.color,
            varies=region.color_map is not None or region.replaced_tint is not None,
            prompts=region.prompts,
        )
        entries.append(entry)
    return encode_record(entries)
