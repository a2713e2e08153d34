"""Between FFmpeg's frames and full-range arrays, by the formulas of ITU-T H.273.

FFmpeg's own converter is off by up to two levels, and at 16 bits it misses white.
"""

import re
import struct
import zlib
from typing import NamedTuple

import cv2
import numpy as np
from av import VideoFrame
from av.video.reformatter import VideoReformatter

from huecli.core.color.space import REC601
from huecli.core.imaging.arrays import Pixels, Planes, Shape, full_scale
from huecli.files.film import older_pyav
from huecli.runtime.threads import STRIP_PIXELS, strips

# H.273's code points.
RGB, BT709, BT601 = 0, 1, 6
LIMITED, FULL = 1, 2
_RED_AND_BLUE = {
    BT709: (0.2126, 0.0722),
    4: (0.30, 0.11),  # FCC
    BT601: (0.299, 0.114),
    7: (0.212, 0.087),  # SMPTE 240M
    9: (0.2627, 0.0593),  # BT.2020
}
KNOWN_MATRICES = {RGB, 2, 5, *_RED_AND_BLUE}  # 2 is unspecified, and 5 equals BT601

_PLANAR = re.compile(r"(gray|gbra?p|yuv[aj]?4\d\dp)(\d\d?le)?")


class Turn(NamedTuple):
    """What makes a frame upright: swapping its axes, then reversing its rows and columns."""

    swap: bool = False
    down: int = 1
    across: int = 1

    @classmethod
    def of(cls, frame: VideoFrame) -> "Turn":
        """Read a frame's display matrix, to the nearest quarter turn."""
        matrix = frame.side_data.get("DISPLAYMATRIX")
        if matrix is None:
            return cls()
        x_from_x, y_from_x, _, x_from_y, y_from_y = struct.unpack_from("=5i", bytes(matrix))
        swap = abs(y_from_x) > abs(x_from_x)
        down, across = (y_from_x, x_from_y) if swap else (y_from_y, x_from_x)
        return cls(swap, -1 if down < 0 else 1, -1 if across < 0 else 1)

    def apply(self, plane: Pixels) -> Pixels:
        """Return a plane, or pixels, upright."""
        turned = plane.swapaxes(0, 1) if self.swap else plane
        return np.ascontiguousarray(turned[:: self.down, :: self.across])


def bits_of(frame: VideoFrame) -> int:
    return max(8, frame.format.components[0].bits) if not frame.format.has_palette else 8


def _planes(frame: VideoFrame) -> list[Pixels]:
    """Return views of a planar frame's color planes."""
    kind = np.dtype(np.uint8 if bits_of(frame) == 8 else "<u2")
    views = []
    for plane in frame.planes[:3]:
        rows = np.frombuffer(memoryview(plane), kind).reshape(plane.height, -1)
        views.append((rows[::-1] if plane.line_size < 0 else rows)[:, : plane.width])
    return views


def _to_yuv(matrix: int, bits: int, is_full: bool) -> Planes:
    """Return the affine map, 4 by 4, from R, G and B between 0 and 1 to stored Y, Cb and Cr."""
    red, blue = _RED_AND_BLUE.get(matrix, _RED_AND_BLUE[BT601])
    luma = np.array([red, 1 - red - blue, blue])
    step, top = 2 ** (bits - 8), 2**bits - 1
    black, luma_span, chroma_span = (0, top, top) if is_full else np.array([16, 219, 224]) * step
    cb, cr = (np.eye(3)[n] - luma for n in (2, 0))
    rows = luma * luma_span, cb * chroma_span / (2 - 2 * blue), cr * chroma_span / (2 - 2 * red)
    return np.vstack([np.column_stack([rows, [black, 128 * step, 128 * step]]), [0, 0, 0, 1]])


def _as_planar(frame: VideoFrame) -> VideoFrame:
    name = frame.format.name
    if _PLANAR.fullmatch(name):
        return frame
    deep = bits_of(frame) > 8
    if frame.format.is_rgb or frame.format.has_palette:
        layout = "gbrp16le" if deep else "gbrp"
    elif len(frame.format.components) < 3:
        layout = "gray16le" if deep else "gray"
    else:
        layout = "yuv444p16le" if deep else "yuv444p"
    if frame.format.has_palette and older_pyav.IS_OLD:  # its converter would go through YUV
        frame = VideoReformatter().reformat(frame, format="rgb24")
    # PyAV's shared reformatter may wait for threads that a forked worker lacks.
    return VideoReformatter().reformat(frame, format=layout, **older_pyav.ONE_THREAD)


def checksum(frame: VideoFrame) -> int:
    return zlib.crc32(np.ascontiguousarray(_planes(_as_planar(frame))[0]).data)


def _enlarged(chroma: Pixels, height: int, width: int) -> Pixels:
    down, across = -(-height // chroma.shape[0]), -(-width // chroma.shape[1])
    return cv2.resize(chroma, None, fx=across, fy=down)[:height, :width]


def _strips(shape: Shape) -> list[slice]:
    """Cut a frame into runs of an even number of rows, whose floats stay in the cache."""
    return strips(shape, 2 * shape[1] * max(1, STRIP_PIXELS // shape[1]))


def _scaled(plane: Pixels, black: float, white: float, depth: int) -> Pixels:
    gain = (2**depth - 1) / (white - black)
    kind = cv2.CV_8U if depth == 8 else cv2.CV_16U
    return cv2.addWeighted(plane, gain, plane, 0, -black * gain, dtype=kind)  # rounds and clips


def _map_of(frame: VideoFrame) -> Planes:
    full_unless_tagged = len(frame.planes) < 3 or frame.format.name.startswith("yuvj")
    is_full = frame.color_range != LIMITED if full_unless_tagged else frame.color_range == FULL
    return _to_yuv(frame.colorspace, bits_of(frame), is_full)


def luminance(frame: VideoFrame, depth: int) -> Pixels:
    """Return the luminance of the RGB that a frame stands for, in 8 or 16 bits.

    That of stored RGB is left unrounded, as floats, so that it can be kept exactly.
    """
    frame = _as_planar(frame)
    planes, bits = _planes(frame), bits_of(frame)
    if frame.format.is_rgb:
        green, blue, red = planes
        rgb = cv2.merge([red, green, blue]).astype(np.float32)
        return cv2.transform(rgb, np.array([REC601]) / (2**bits - 1)).clip(0, 1)
    luma, *chroma = planes
    to_yuv = _map_of(frame)
    if all(plane.min() == plane.max() == 2 ** (bits - 1) for plane in chroma):
        return _scaled(luma, to_yuv[0, 3], to_yuv[0].sum(), depth)
    full = [luma, *(_enlarged(plane, *luma.shape) for plane in chroma)]
    to_rgb, result = np.linalg.inv(to_yuv)[:3], np.empty(luma.shape, f"uint{depth}")
    for rows in _strips(luma.shape):
        shown = cv2.transform(cv2.merge([each[rows] for each in full]).astype(np.float32), to_rgb)
        shown.clip(0, 1, out=shown)
        result[rows] = _scaled(cv2.transform(shown, np.array([REC601])), 0, 1, depth)
    return result


def colors(frame: VideoFrame, depth: int) -> Pixels:
    """Return the RGB that a frame stands for, in 8 or 16 bits."""
    frame = _as_planar(frame)
    planes = _planes(frame)
    if len(planes) == 1:
        return luminance(frame, depth)
    if frame.format.is_rgb:
        return _scaled(cv2.merge([planes[n] for n in (2, 0, 1)]), 0, 2 ** bits_of(frame) - 1, depth)
    full = cv2.merge([_enlarged(plane, *planes[0].shape) for plane in planes]).astype(np.float32)
    return _scaled(cv2.transform(full, np.linalg.inv(_map_of(frame))[:3]), 0, 1, depth)


def frame_of(rgb: Pixels, layout: str, matrix: int) -> VideoFrame:
    """Return RGB pixels as a frame: unchanged for the matrix RGB, or else in limited range."""
    frame = VideoFrame(rgb.shape[1], rgb.shape[0], layout)
    if layout == "bgr0":
        packed = cv2.cvtColor(rgb, cv2.COLOR_RGB2BGRA).reshape(len(rgb), -1)
        lines = np.frombuffer(memoryview(frame.planes[0]), np.uint8).reshape(len(rgb), -1)
        lines[:, : packed.shape[1]] = packed
        return frame
    if matrix == RGB:
        for plane, channel in zip(_planes(frame), (1, 2, 0), strict=True):
            plane[:] = rgb[..., channel]
        return frame
    to_yuv = _to_yuv(matrix, bits_of(frame), False)[:3] / [*[full_scale(rgb)] * 3, 1]
    planes = _planes(frame)
    for rows in _strips(rgb.shape):
        part = rgb[rows].astype(np.float32)
        for plane, weights in zip(planes, to_yuv, strict=True):
            values = cv2.transform(part, weights[None])
            down, across = (-(-n // m) for n, m in zip(rgb.shape[:2], plane.shape, strict=True))
            if across > 1:  # chroma lies on the even columns, and between the rows
                taps = np.array([0.25, 0.5, 0.25]), np.full(down, 1 / down)
                values = cv2.sepFilter2D(values, -1, *taps, anchor=(1, 0))[::down, ::across]
            plane[rows.start // down :][: len(values)] = np.rint(values)
    return frame
