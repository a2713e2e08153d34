"""Read and write a picture's file of regions: an OpenRaster file with a layer for each."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

import numpy as np

from huecli.core.color.projection import oblique
from huecli.core.color.render import Colored
from huecli.core.imaging.arrays import Pixels, alpha_of, size_text, store_planes, to_levels
from huecli.core.regions.compositing import with_regions
from huecli.core.regions.region import Region
from huecli.errors import FileError
from huecli.files.formats import SIGNATURE_BYTES, Unsupported
from huecli.files.layers import banded_png
from huecli.files.layers.banded_png import Band
from huecli.files.layers.drawing import Drawing, region_drawing
from huecli.files.layers.interpreting import StoredRegions, regions_in
from huecli.files.layers.openraster_layers import (
    cropped_box,
    encode_drawing,
    encode_photograph,
    encoded_layer,
    record_of,
)
from huecli.files.layers.openraster_reading import Archive
from huecli.files.layers.openraster_writing import (
    EncodedLayer,
    EncodedPng,
    Preview,
    sampling_step,
    write_openraster,
)
from huecli.files.layers.photograph import Photograph
from huecli.files.layers.spooling import SpooledPieces, size_of
from huecli.files.layers.stack import MOST_LAYERS, Stack
from huecli.files.origin import Origin
from huecli.files.reading import opened
from huecli.files.writing import write_bytes
from huecli.runtime.threads import parallel_map

if TYPE_CHECKING:
    from huecli.files.layers.photoshop_reading import Document

__all__ = ["RegionsWriter", "StoredRegions", "read_regions", "regions_path", "write_regions"]

REGIONS_ENDING = "_regions"
MOST_HELD_BYTES = 80e6  # of encoded layers in memory; a wall in a 24 MP scan takes 40 MB
LEAST_SPOOLED_BYTES = 2e6  # a smaller layer is not worth an open file


def regions_path(picture: str | Path) -> Path:
    """Return where a picture's regions are kept by default."""
    return Path(picture).with_name(f"{Path(picture).stem}{REGIONS_ENDING}.ora")


def _photoshop_document(file: BinaryIO) -> "Document":
    from huecli.files.layers.photoshop_reading import Document  # psd-tools is slow to import

    return Document(file)


def _stack_in(file: BinaryIO, photograph: Photograph) -> Stack:
    start = file.read(SIGNATURE_BYTES)
    file.seek(0)
    if not start.startswith((b"PK", b"8BPS")):
        what = "it is no OpenRaster or PSD file" if start else "the file is empty"
        raise Unsupported(f"{what}; regions are the layers of an .ora or .psd file")
    document = Archive(file) if start.startswith(b"PK") else _photoshop_document(file)
    if document.shape != photograph.shape:
        sizes = f"{size_text(document.shape)}, but the picture is {size_text(photograph.shape)}"
        raise Unsupported(f"its layers are for a picture of {sizes}; is it the right file?")
    return document.stack()


def read_regions(origin: Origin, photograph: Photograph) -> StoredRegions:
    """Return the regions in a file of layers, in the photograph's profile, or raise FileError."""
    with opened(origin, "file of layers") as file:
        stored = regions_in(_stack_in(file, photograph), photograph)
    return replace(stored, notes=tuple(f"{origin}: {note}" for note in stored.notes))


def _appearance(region: Region) -> Hashable:
    """Return what a region's pixels depend on. It is valid for as long as the region is kept."""
    return region.mask, tuple(region.color), id(region.color_map), region.replaced_tint


class _PreviewBand(NamedTuple):
    """Some rows of the composite, and the regions that show in them."""

    regions: Sequence[Region]
    band: Band
    sample: Pixels


class RegionsWriter:
    """Saves one picture's regions again and again, encoding only what has changed.

    Use it from one thread at a time.
    """

    def __init__(self, photograph: Photograph) -> None:
        self._photograph = photograph
        self._bottom: EncodedLayer | None = None
        self._layers: dict[Hashable, tuple[Region, EncodedPng]] = {}
        self._bands: dict[int, _PreviewBand] = {}

    def _to_keep(self, png: EncodedPng, folder: Path) -> EncodedPng:
        """Return a PNG as it is, or on disk if it is large and memory holds enough already."""
        kept = [each.pieces for _, each in self._layers.values()]
        held = sum(size_of(pieces) for pieces in kept if isinstance(pieces, tuple))
        if held < MOST_HELD_BYTES or size_of(png.pieces) < LEAST_SPOOLED_BYTES:
            return png
        try:
            return png._replace(pieces=SpooledPieces(png.pieces, folder))
        except OSError:  # writing the file itself tells what is wrong
            return png

    def _encode_layers(
        self, regions: Sequence[Region], drawings: Sequence[Drawing], folder: Path
    ) -> list[EncodedLayer]:
        """Return the regions' layers, and forget the PNGs of regions that are gone."""
        photograph = self._photograph
        kept = {}
        layers = []
        for region, drawing in zip(regions, drawings, strict=True):
            key = _appearance(region)
            box = cropped_box(drawing, photograph.shape)
            if key not in self._layers:
                png = encode_drawing(drawing, box, 8, photograph.metadata.profile)
                self._layers[key] = region, self._to_keep(png, folder)
            kept[key] = self._layers[key]
            layers.append(encoded_layer(drawing, box, kept[key][1]))
        self._layers = kept
        return layers

    def _preview_band(
        self, composite: Colored, regions: Sequence[Region], rows: slice
    ) -> _PreviewBand:
        showing = [
            region
            for region in regions
            if not region.hidden and region.mask.top < rows.stop and rows.start < region.mask.bottom
        ]
        earlier = self._bands.get(rows.start)
        if earlier and [*map(_appearance, earlier.regions)] == [*map(_appearance, showing)]:
            return earlier
        planes = [*oblique(composite.colors(rows), composite.gray[rows])]
        alpha = alpha_of(self._photograph.pixels)
        if alpha is not None:
            planes.append(to_levels(alpha[rows]))
        pixels = np.empty((*planes[0].shape, len(planes)), np.uint8)
        store_planes(planes, pixels)
        step = sampling_step(self._photograph.shape)
        sample = pixels[-rows.start % step :: step, ::step].copy()
        return _PreviewBand(showing, banded_png.encode_band(pixels), sample)

    def _preview(self, regions: Sequence[Region]) -> Preview:
        photograph = self._photograph
        composite = with_regions(photograph.colored, regions, photograph.shading)
        runs = banded_png.bands_of(photograph.shape)
        bands = parallel_map(partial(self._preview_band, composite, regions), runs)
        self._bands = {rows.start: band for rows, band in zip(runs, bands, strict=True)}
        sample = np.concatenate([band.sample for band in bands])
        shape = (*photograph.shape, sample.shape[2])
        encoded = [band.band for band in bands]
        return Preview(
            banded_png.join_bands(encoded, shape, 8, photograph.metadata.profile), sample
        )

    def write(self, path: str | Path, regions: Sequence[Region], run: str = "") -> None:
        """Replace the file in one step, or raise FileError and leave it as it was."""
        photograph = self._photograph
        if len(regions) >= MOST_LAYERS:
            cause = f"cannot hold {len(regions)} regions, as the limit is {MOST_LAYERS - 1}"
            raise FileError(path, f"{cause}; delete some")
        if self._bottom is None:
            self._bottom = encode_photograph(photograph.pixels, photograph.metadata.profile)
        drawings = [
            region_drawing(each, photograph.colored, photograph.shading) for each in regions
        ]
        layers = [self._bottom, *self._encode_layers(regions, drawings, Path(path).parent)]
        content = partial(
            write_openraster,
            shape=photograph.shape,
            dpi=photograph.metadata.dpi,
            layers=layers,
            preview=self._preview(regions),
            record=record_of(drawings, layers),
        )
        write_bytes(str(path), content, run)


def write_regions(
    path: str | Path, regions: Sequence[Region], photograph: Photograph, run: str = ""
) -> None:
    """Write a file of regions once."""
    RegionsWriter(photograph).write(path, regions, run)
