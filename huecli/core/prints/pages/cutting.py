"""Cut a print out of a scan and turn it straight, and put planes of it back."""

from typing import Literal, NamedTuple

import numpy as np
from PIL import Image

from huecli.core.imaging.arrays import Pixels, Planes, Shape, full_scale
from huecli.core.imaging.resample import BICUBIC, BILINEAR
from huecli.core.prints.pages.lines import Points
from huecli.core.prints.pages.outlines import frame_of, sides_of
from huecli.runtime.threads import each_strip, parallel_map

STRAIGHT = 1.0  # pixels by which a side may slant, if the print is to be cropped and not resampled


def box_around(corners: Points, shape: Shape, margin: int = 0) -> tuple[slice, slice]:
    """Return the rows and columns that hold an outline, within a picture of this shape."""

    def covering(places: np.ndarray, length: int) -> slice:
        start = int(np.clip(np.rint(places.min()) - margin, 0, length - 1))
        return slice(start, int(np.clip(np.rint(places.max()) + margin, start + 1, length)))

    return covering(corners.imag, shape[0]), covering(corners.real, shape[1])


def _homography(sources: Points, targets: Points) -> list[float]:
    """Return Pillow's eight coefficients of the perspective that takes four points to others."""
    rows = []
    for source, target in zip(sources, targets, strict=True):
        x, y = source.real, source.imag
        rows.append([x, y, 1, 0, 0, 0, -x * target.real, -y * target.real])
        rows.append([0, 0, 0, x, y, 1, -x * target.imag, -y * target.imag])
    wanted = np.column_stack([targets.real, targets.imag]).ravel()
    return list(np.linalg.solve(rows, wanted).tolist())


def _mapped(points: Points, coefficients: list[float]) -> Points:
    matrix = np.append(coefficients, 1).reshape(3, 3)
    x, y, scale = matrix @ [points.real, points.imag, np.ones(len(points))]
    return (x + 1j * y) / scale


def _transformed(
    pixels: Pixels, shape: Shape, coefficients: list[float], kernel: Image.Resampling
) -> Pixels:
    """Return a picture of this shape, each pixel of which is taken from where it is mapped to."""
    source = Image.fromarray(pixels)
    size = shape[1], shape[0]
    return np.asarray(source.transform(size, Image.Transform.PERSPECTIVE, coefficients, kernel))


def _resampled(image: Pixels, corners: Points, shape: Shape) -> Pixels:
    """Return a quadrilateral of an image with channels as a rectangle of this shape."""
    rows, columns = box_around(corners, image.shape, margin=3)
    part = image[rows, columns]
    corners = corners - (columns.start + 1j * rows.start)
    # What lies beyond the scan repeats its outermost pixels.
    beyond = np.concatenate([-corners.real, -corners.imag])
    beyond = np.append(beyond, [corners.real.max() - part.shape[1], corners.imag.max() - len(part)])
    if beyond.max() > 0:
        padding = int(beyond.max()) + 1
        part = np.pad(part, [(padding, padding), (padding, padding), (0, 0)], "edge")
        corners = corners + padding * (1 + 1j)
    coefficients = _homography(frame_of(shape), corners)
    if part.dtype == np.uint8 and part.shape[2] == 3:
        return _transformed(part, shape, coefficients, BICUBIC)
    planes = np.moveaxis(part, 2, 0).astype(np.float32, order="C")
    values = np.dstack([_transformed(plane, shape, coefficients, BICUBIC) for plane in planes])
    values = values.clip(0, full_scale(part))
    return values if part.dtype.kind == "f" else np.rint(values)


def _is_straight(corners: Points) -> bool:
    return bool(np.abs((sides_of(corners) / [1, 1j, -1, -1j]).imag).max() < STRAIGHT)


def cut_out(image: Pixels, corners: Points) -> Pixels:
    """Return the pixels within clockwise corners, upright, with the image's type and channels."""
    if _is_straight(corners):
        return image[box_around(corners, image.shape)].copy()
    lengths = np.abs(sides_of(corners))
    width = max(1, round((lengths[0] + lengths[2]) / 2))
    height = max(1, round((lengths[1] + lengths[3]) / 2))
    source = np.atleast_3d(image)
    result = np.empty((height, width, source.shape[2]), image.dtype)
    to_page = _homography(frame_of(result.shape), corners)

    def fill(rows: slice) -> None:
        shape = rows.stop - rows.start, width
        result[rows] = _resampled(
            source, _mapped(frame_of(shape) + 1j * rows.start, to_page), shape
        )

    each_strip(fill, (height, width), 1 << 20)
    return result.reshape(height, width, *image.shape[2:])


class Pasted(NamedTuple):
    """Planes of a print, back in their place on the page."""

    box: tuple[slice, slice]  # the page's rows and columns
    planes: Planes  # (count, rows, columns)
    cover: Planes  # (rows, columns), the share of each pixel that is the print's


def pasted_back(planes: Planes, corners: Points, shape: Shape) -> Pasted:
    """Undo `cut_out` for a stack of planes, on a page of this shape."""
    rows, columns = box = box_around(corners, shape, margin=0 if _is_straight(corners) else 1)
    size = rows.stop - rows.start, columns.stop - columns.start
    if _is_straight(corners):
        return Pasted(box, planes, np.broadcast_to(np.float32(1), size))
    corners = corners - (columns.start + 1j * rows.start)
    padding = 2  # so that the pixels on the outline have values
    coefficients = _homography(corners, frame_of(planes.shape[1:]) + padding * (1 + 1j))

    def placed(plane: Planes, mode: Literal["edge", "constant"] = "edge") -> Planes:
        return _transformed(np.pad(plane, padding, mode), size, coefficients, BILINEAR)

    cover = placed(np.ones(planes.shape[1:], np.float32), "constant")
    return Pasted(box, np.stack(parallel_map(placed, planes)), cover)


def place_within(pixel: tuple[int, int], corners: Points, shape: Shape) -> tuple[int, int] | None:
    """Return the x and y of a page's pixel in a cut-out of this shape; None if it is off it."""
    center = np.array([complex(*pixel) + 0.5 + 0.5j])
    [place] = _mapped(center, _homography(corners, frame_of(shape)))
    if 0 <= place.real < shape[1] and 0 <= place.imag < shape[0]:
        return int(place.real), int(place.imag)
    return None
