"""DPX (SMPTE 268M), as film scanners write it: uncompressed gray or RGB of 8 to 16 bits."""

import io
import struct
from typing import BinaryIO

import numpy as np

from huecli.core.imaging.arrays import Pixels
from huecli.files.formats import StoredImage, Unsupported, widened

HEADER_BYTES = 816  # through the first image element's row padding
UNDEFINED = 0xFFFFFFFF
# Writers disagree on the order of the three gray samples in a word. The usual order is given up
# if the other makes the steps between words smaller than this share; more gives it up sooner.
SMOOTHER = 0.9

_GRAY, _RGB, _RGBA, _ABGR = 6, 50, 51, 52
_CHANNELS = dict.fromkeys((0, 1, 2, 3, 4, _GRAY), 1) | {_RGB: 3, _RGBA: 4, _ABGR: 4}
_PACKED, _PADDED_BELOW, _PADDED_ABOVE = range(3)
_LOG_TRANSFERS = (1, 3, 13)  # printing density, logarithmic, ADX
_EXIF_ORIENTATIONS = dict(enumerate((1, 2, 4, 3, 5, 6, 8, 7)))
_ADVICE = "convert it to 16-bit TIFF"


def _bytes_for(samples: int, bits: int, packing: int) -> int:
    """Return the length of a run of samples, before any padding of the row."""
    if bits in (10, 12) and packing == _PACKED:
        return -(-samples * bits // 32) * 4
    return -(-samples // 3) * 4 if bits == 10 else samples * -(-bits // 8)


def _is_reversed(triples: Pixels) -> bool:
    """Tell whether gray samples join up better with each word's three in the other order."""
    first, last = triples[..., 0].astype(np.int32), triples[..., 2].astype(np.int32)
    as_given = np.abs(first[:, 1:-1] - last[:, :-2]).sum()
    return bool(np.abs(last[:, 1:-1] - first[:, :-2]).sum() < SMOOTHER * as_given)


def _unpacked(rows: Pixels, order: str, bits: int, packing: int, is_gray: bool) -> Pixels:
    """Turn rows of bytes into rows of samples, which may end in some that are padding."""
    if bits == 8:
        return rows
    if bits == 16 or (bits == 12 and packing != _PACKED):
        values = rows.view(f"{order}u2").astype(np.uint16)
        return values if bits == 16 else values >> 4 if packing == _PADDED_BELOW else values & 4095
    words = rows.view(f"{order}u4").astype("<u4")
    if packing == _PACKED:  # one stream of bits, from the low end of each word
        data = words.view(np.uint8)
        at, shift = np.divmod(np.arange(data.shape[1] * 8 // bits) * bits, 8)
        pairs = data[:, at] | data[:, at + 1].astype(np.uint16) << 8
        return pairs >> shift.astype(np.uint16) & (2**bits - 1)
    low = 2 if packing == _PADDED_BELOW else 0
    triples = np.dstack([(words >> low + shift).astype(np.uint16) & 1023 for shift in (0, 10, 20)])
    if not is_gray or _is_reversed(triples):
        triples = triples[..., ::-1]
    return triples.reshape(len(rows), -1)


def open_image(file: BinaryIO) -> StoredImage:
    header = file.read(HEADER_BYTES)
    order = ">" if header.startswith(b"SDPX") else "<"
    (start,) = struct.unpack_from(f"{order}I", header, 4)
    turn, elements, width, height = struct.unpack_from(f"{order}HHII", header, 768)
    signed, black, peak = struct.unpack_from(f"{order}II4xI", header, 780)
    layout, transfer, bits, packing, encoding = struct.unpack_from(f"{order}BBxBHH", header, 800)
    (row_padding,) = struct.unpack_from(f"{order}I", header, 812)
    if not width * height or start < HEADER_BYTES:
        raise ValueError("its header makes no sense")
    for what, is_so in {
        "in YCbCr or another layout than gray and RGB": layout not in _CHANNELS,
        "with a plane for each color": 1 < elements <= 8 and layout in (1, 2, 3),
        f"of {bits} bits": bits not in (8, 10, 12, 16),
        "with signed values": signed == 1,
        "with run-length encoding": encoding == 1,
        "with an unknown packing": bits in (10, 12) and packing > _PADDED_ABOVE,
    }.items():
        if is_so:
            raise Unsupported(f"DPX {what} is not supported; {_ADVICE}")
    channels, white = _CHANNELS[layout], 2**bits - 1
    samples = width * channels

    def sample_rows() -> Pixels:
        room = file.seek(0, io.SEEK_END) - start
        length = _bytes_for(samples, bits, packing)
        aligned = -(-length // 4) * 4
        padded = aligned + (0 if row_padding == UNDEFINED else row_padding)
        unbroken = _bytes_for(samples * height, bits, packing)
        # Rows should end on whole words, but some writers run them together.
        layouts = [(height, padded, length), (height, aligned, length), (1, unbroken, unbroken)]
        for count, stride, used in layouts:
            if count * stride <= room:
                file.seek(start)
                rows = np.frombuffer(file.read(count * stride), np.uint8).reshape(count, stride)
                values = _unpacked(rows[:, :used].copy(), order, bits, packing, channels == 1)
                return values[:, : samples * height // count]
        raise ValueError("its pixels end early")

    def decode() -> Pixels:
        values = sample_rows().reshape(height, width, channels)
        values = values[..., ::-1] if layout == _ABGR else values
        if (black, peak) == (16 << bits - 8, 235 << bits - 8):  # video's levels
            colors = values[..., :3]
            colors[:] = np.rint((colors.clip(black, peak) - black) * (white / (peak - black)))
        return widened(values, white)

    stored = StoredImage((height, width), decode, white=white)
    stored.orientation = _EXIF_ORIENTATIONS.get(turn, 1)
    if transfer in _LOG_TRANSFERS:
        stored.notes.append(
            "it is log-encoded and its values are used as stored, so it may look flat; "
            "grade it to display values first"
        )
    return stored
