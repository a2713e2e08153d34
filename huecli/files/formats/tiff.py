"""TIFF through tifffile."""

import io
from typing import Any, BinaryIO

import numpy as np
import tifffile

from huecli.core.arrays import Pixels, full_scale
from huecli.files import metadata as tags
from huecli.files.formats import Stored, Unsupported, straightened, widened
from huecli.files.metadata import Metadata

MIN_IS_WHITE, MIN_IS_BLACK, RGB, PALETTE, CMYK, YCBCR = 0, 1, 2, 3, 5, 6
_CHANNELS = {MIN_IS_WHITE: 1, MIN_IS_BLACK: 1, RGB: 3, PALETTE: 1, CMYK: 4, YCBCR: 3}
PREMULTIPLIED, STRAIGHT = 1, 2
JPEG_COMPRESSIONS = (6, 7)
DNG_VERSION = 50706
_EXIF_NAMES = {
    "DateTimeOriginal": tags.DATE_TAKEN,
    "DateTimeDigitized": tags.DATE_DIGITIZED,
    "OffsetTimeOriginal": tags.ZONE_TAKEN,
}


def _require_supported(page: Any, start: bytes) -> None:
    if DNG_VERSION in page.tags or start[8:10] == b"CR" or (page.is_reduced and page.subifds):
        raise Unsupported("a camera's raw file shows only a preview; develop it to TIFF first")
    if page.photometric not in _CHANNELS or (
        page.photometric == YCBCR and page.compression not in JPEG_COMPRESSIONS
    ):
        name = getattr(page.photometric, "name", page.photometric)
        raise Unsupported(f"TIFF in the {name} color model is not supported; save it as RGB")


def _scaled(values: Pixels, bits: int | tuple[int, ...]) -> Pixels:
    if values.dtype.kind == "f":
        return values
    if values.dtype.kind == "i" and values.min() < 0:
        raise Unsupported("negative samples have no known black; save it with unsigned samples")
    bits = bits if isinstance(bits, int) else 8 * values.itemsize  # tifffile widens 5-6-5 itself
    return widened(values, 2 ** (bits - (values.dtype.kind == "i")) - 1)


def _decode(page: Any, file_size: int) -> Pixels:
    ends = (sum(pair) for pair in zip(page.dataoffsets, page.databytecounts, strict=True))
    if max(ends) > file_size:
        raise ValueError("the pixel data is cut short")
    values = page.asarray().reshape(page.shaped)[:, 0]  # planes, height, width, samples
    values = values[0] if len(values) == 1 else np.moveaxis(values[..., 0], 0, -1)
    count = _CHANNELS[page.photometric]
    colors, extra = values[..., :count], values[..., count:]
    kinds = [int(kind) for kind in page.extrasamples] or [STRAIGHT] * extra.shape[2]
    if page.photometric == PALETTE:
        table = page.colormap.T  # some writers store 8-bit entries in its 16-bit fields
        if table.max() > 255 and not (table % 256).any():
            table = table // 256
        elif not (table % 257).any():
            table = table // 257
        colors = table.astype(np.uint8 if table.max() < 256 else np.uint16)[colors[..., 0] + 0]
    else:
        colors = _scaled(colors, page.bitspersample)
    if page.photometric == MIN_IS_WHITE:
        colors = full_scale(colors) - colors
    for index, kind in enumerate(kinds[: extra.shape[2]]):
        if kind in (PREMULTIPLIED, STRAIGHT):  # any other is a scanner's infrared or the like
            alpha = _scaled(extra[..., index : index + 1], page.bitspersample)
            if alpha.dtype != colors.dtype:
                alpha, colors = (a.astype("u2") * (65535 // full_scale(a)) for a in (alpha, colors))
            colors = np.concatenate([colors, alpha], axis=2)
            return straightened(colors) if kind == PREMULTIPLIED else colors
    return colors


def _metadata(page: Any) -> Metadata:
    values = {tag: page.tags.valueof(tag) for tag in tags.KEPT}
    exif = page.tags.valueof(tags.EXIF_DIRECTORY)
    if isinstance(exif, dict):
        values |= {tag: exif[name] for name, tag in _EXIF_NAMES.items() if name in exif}
    dpi = tags.sensible_dpi(page.resolution[0], page.resolution[1], page.resolutionunit)
    return Metadata(page.iccprofile, dpi, tags.kept_texts(values, "utf-8"))


def open_image(file: BinaryIO) -> Stored:
    """Read the header of the first page that is no thumbnail."""
    start, size = file.read(16), file.seek(0, io.SEEK_END)
    file.seek(0)
    every = list(tifffile.TiffFile(file, name="image").pages)
    if not every:
        raise ValueError("it has no readable page")
    _require_supported(every[0], start)
    pages = [page for page in every if not page.is_reduced and not page.is_mask] or every
    page = pages[0]
    _require_supported(page, start)
    return Stored(
        (page.imagelength, page.imagewidth),
        lambda: _decode(page, size),
        _metadata(page),
        page.tags.valueof(tags.ORIENTATION, 1),
        len(pages),
        page.photometric == CMYK,
    )


def encode(pixels: Pixels, metadata: Metadata) -> bytes:
    """Return a deflated TIFF. Dates go into the main directory, as TIFF/EP has them."""
    texts = dict(metadata.texts)
    if tags.DATE_TAKEN in texts:
        texts.setdefault(tags.DATE, texts[tags.DATE_TAKEN])
    file = io.BytesIO()
    tifffile.imwrite(
        file,
        pixels,
        photometric="rgb",
        planarconfig="contig",
        extrasamples=[STRAIGHT] * (pixels.shape[2] - 3) or None,
        compression="zlib",
        compressionargs={"level": 1},
        predictor=True,
        resolution=metadata.dpi,
        iccprofile=metadata.profile,
        extratags=[(tag, "s", 0, text, True) for tag, text in texts.items()],
        metadata=None,
        software="huecli",
        maxworkers=1,
    )
    return file.getvalue()
