"""TIFF through tifffile."""

import io
import math
from contextlib import suppress
from typing import Any, BinaryIO

import numpy as np
import tifffile

from huecli.core.imaging.arrays import Pixels, full_scale
from huecli.files import formats
from huecli.files import metadata as tags
from huecli.files.formats import StoredImage, Unsupported, straightened, tiff_tags, widened
from huecli.files.metadata import Metadata

MIN_IS_WHITE, MIN_IS_BLACK, RGB, PALETTE, CMYK, YCBCR = 0, 1, 2, 3, 5, 6
_CHANNELS = {MIN_IS_WHITE: 1, MIN_IS_BLACK: 1, RGB: 3, PALETTE: 1, CMYK: 4, YCBCR: 3}
UNSPECIFIED, PREMULTIPLIED, STRAIGHT = 0, 1, 2
JPEG_COMPRESSIONS = (6, 7)
# JPEG, JPEG 2000, PNG, WebP and JPEG XL, with which each strip or tile states a size of its own.
PICTURE_COMPRESSIONS = (7, 33003, 33004, 33005, 33007, 34712, 34892, 34933, 50001, 50002, 52546)
DNG_VERSION = 50706
PHOTOSHOP_LAYERS = 37724
SEPARATE_PLANES = 2


def _require_supported(page: Any, start: bytes) -> None:
    if DNG_VERSION in page.tags or start[8:10] == b"CR" or (page.is_reduced and page.subifds):
        raise Unsupported("a camera's raw file shows only a preview; develop it to TIFF first")
    if page.photometric not in _CHANNELS or (
        page.photometric == YCBCR
        and (page.compression not in JPEG_COMPRESSIONS or page.planarconfig == SEPARATE_PLANES)
    ):
        name = getattr(page.photometric, "name", page.photometric)
        raise Unsupported(f"TIFF in the {name} color model is not supported; save it as RGB")


def _white(page: Any) -> int | None:
    if page.dtype is None:
        raise Unsupported("TIFF with this type of sample is not supported; save it with 16 bits")
    if page.dtype.kind == "f":
        return None
    bits = page.bitspersample
    bits = bits if isinstance(bits, int) else 8 * page.dtype.itemsize  # tifffile widens 5-6-5
    return 2 ** (bits - (page.dtype.kind == "i")) - 1


def _scaled(values: Pixels, white: int | None) -> Pixels:
    if values.dtype.kind == "i" and values.min() < 0:
        raise Unsupported("negative samples have no known black; save it with unsigned samples")
    return widened(values, white) if white else values


def _samples(page: Any, file_size: int) -> Pixels:
    ends = (sum(pair) for pair in zip(page.dataoffsets, page.databytecounts, strict=True))
    if max(ends) > file_size:
        raise ValueError("the pixel data is cut short")
    photometric = page.photometric
    if page.planarconfig == SEPARATE_PLANES and page.compression in JPEG_COMPRESSIONS:
        page.photometric = MIN_IS_BLACK  # or tifffile tells the decoder that each plane is RGB
    values = page.asarray().reshape(page.shaped)[:, 0]  # planes, height, width, samples
    page.photometric = photometric
    return values[0] if len(values) == 1 else np.moveaxis(values[..., 0], 0, -1)


def _unmarked_kind(channel: Pixels, notes: list[str]) -> int:
    """Tell alpha that a writer failed to mark, which is mostly clear or opaque, from infrared."""
    if np.mean((channel == 0) | (channel == full_scale(channel))) > 0.5:
        notes.append("its extra channel is not marked, but looks like alpha and is used as that")
        return STRAIGHT
    notes.append("its extra channel is not marked as alpha, so it was dropped")
    return UNSPECIFIED


def _decode(page: Any, file_size: int, notes: list[str]) -> Pixels:
    values, white = _samples(page, file_size), _white(page)
    colors, extra = np.split(values, [_CHANNELS[page.photometric]], axis=2)
    kinds = [int(kind) for kind in page.extrasamples]
    if extra.size and not kinds:
        kinds = [_unmarked_kind(_scaled(extra[..., 0], white), notes)]
    if page.photometric == PALETTE:
        table = page.colormap.T  # some writers store 8-bit entries in its 16-bit fields
        if table.max() > 255 and not (table % 256).any():
            table = table // 256
        elif not (table % 257).any():
            table = table // 257
        colors = table.astype(np.uint8 if table.max() < 256 else np.uint16)[colors[..., 0] + 0]
    else:
        colors = _scaled(colors, white)
    if page.photometric == MIN_IS_WHITE:
        colors = full_scale(colors) - colors
    for index, kind in enumerate(kinds[: extra.shape[2]]):
        if kind in (PREMULTIPLIED, STRAIGHT):  # any other is a scanner's infrared or the like
            alpha = _scaled(extra[..., index : index + 1], white)
            if alpha.dtype != colors.dtype:
                alpha, colors = (a.astype("u2") * (65535 // full_scale(a)) for a in (alpha, colors))
            colors = np.concatenate([colors, alpha], axis=2)
            return straightened(colors) if kind == PREMULTIPLIED else colors
    return colors


def _largest_piece(page: Any, file: BinaryIO) -> int:
    """Return the most pixels that a strip or tile claims, since its decoder goes by that claim."""
    most = 0
    for offset in set(page.dataoffsets) if page.compression in PICTURE_COMPRESSIONS else ():
        file.seek(offset)
        start = file.read(1 << 16)
        if (kind := formats.kind_of(start, "")) and kind.name != "TIFF":
            with suppress(Exception):  # decoding will say what is wrong
                most = max(most, math.prod(formats.stated_shape(io.BytesIO(start), "")))
    return most


def open_image(file: BinaryIO) -> StoredImage:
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
    samples = max(math.prod(page.shaped), math.prod(page.chunks))
    notes, shape = list[str](), (page.imagelength, page.imagewidth)
    told = tiff_tags.metadata(page, file), page.tags.valueof(tags.ORIENTATION, 1), len(pages)

    def decode() -> Pixels:
        pixels = _decode(page, size, notes)
        if PHOTOSHOP_LAYERS in page.tags and formats.is_blank(pixels):
            cause = "its merged picture is blank, and a TIFF's layers are not read"
            raise Unsupported(f"{cause}; flatten it, or save it as PSD")
        return pixels

    stored = StoredImage(shape, decode, *told, notes=notes)
    stored.cmyk, stored.placement = page.photometric == CMYK, tiff_tags.placement(page)
    stored.white = None if page.photometric == PALETTE else _white(page)
    stored.load = max(samples // formats.MOST_CHANNELS, _largest_piece(page, file))
    stored.tag(tiff_tags.color(page))
    return stored


def encode(pixels: Pixels, metadata: Metadata) -> bytes:
    """Return a deflated TIFF. Dates go into the main directory, as TIFF/EP has them."""
    texts = dict(metadata.texts)
    if tags.DATE_TAKEN in texts:
        texts.setdefault(tags.DATE, texts[tags.DATE_TAKEN])
    software, description = texts.pop(tags.SOFTWARE, "huecli"), texts.pop(tags.DESCRIPTION, None)
    file = io.BytesIO()
    tifffile.imwrite(
        file, pixels, photometric="rgb", planarconfig="contig",
        extrasamples=[STRAIGHT] * (pixels.shape[2] - 3) or None,
        compression="zlib", compressionargs={"level": 1}, predictor=True, maxworkers=1,
        resolution=metadata.dpi, iccprofile=metadata.profile, metadata=None,
        extratags=[(tag, "s", 0, text, True) for tag, text in texts.items()],
        software=software, description=description,
    )  # fmt: skip
    return file.getvalue()
