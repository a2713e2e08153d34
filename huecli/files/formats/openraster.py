"""The merged picture of an OpenRaster file, or else the composite of its layers."""

from dataclasses import replace
from typing import BinaryIO

from huecli.core.imaging.arrays import Pixels
from huecli.files.formats import StoredImage, is_blank
from huecli.files.layers.flattening import instead_of_blank
from huecli.files.layers.openraster_reading import MERGED, Archive
from huecli.files.metadata import sensible_dpi


def open_image(file: BinaryIO) -> StoredImage:
    archive = Archive(file)

    def decode() -> Pixels:
        """Also fill in the metadata, which is known only once a picture has been unpacked."""
        merged = None
        if archive.has(MERGED) and archive.picture_shape(MERGED) == archive.shape:
            png = archive.open_picture(MERGED, archive.shape)
            stored.metadata = png.metadata
            merged = png.decode()
        stored.metadata = replace(stored.metadata, dpi=sensible_dpi(*archive.dpi))
        if merged is not None and not is_blank(merged):
            return merged
        stack = archive.stack()
        lowest = next((layer for layer in stack.layers if not layer.hidden), None)
        profile = lowest.load()[1] if lowest else None
        stored.metadata = replace(stored.metadata, profile=profile)
        return instead_of_blank(merged, stack, profile, "export it as PNG or TIFF", stored.notes)

    stored = StoredImage(archive.shape, decode)
    return stored
