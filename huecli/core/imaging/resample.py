"""Change the size of planes: plainly, or following the edges of a luminance plane."""

import numpy as np
from PIL import Image

from huecli.core.imaging import arrays
from huecli.core.imaging.arrays import Indices, Pixels, Planes, Shape, alpha_of, opacity
from huecli.core.imaging.filters import blur
from huecli.errors import InputError
from huecli.runtime.threads import each_strip, parallel_map

BOX, BILINEAR, BICUBIC = Image.Resampling.BOX, Image.Resampling.BILINEAR, Image.Resampling.BICUBIC
RIDGE = 4.0  # energy of luminance detail below which color is not thought to follow luminance
SLACK = 2  # pixels by which a side may be off; more accepts frames that are further apart
THINNEST = 64  # the aspect ratio from which pixels are given up; more pads more on thin pictures
LONGEST = 32766  # side that OpenCV warps


def _longest(pixels: float) -> float:
    return min((THINNEST * pixels) ** 0.5, LONGEST)


def shape_with(shape: Shape, pixels: float) -> Shape:
    """Return the (height, width) of the same proportions with about this many pixels.

    A very thin one gets fewer, since filters and flow treat its short side as a longer one.
    """
    scale = min((pixels / (shape[0] * shape[1])) ** 0.5, _longest(pixels) / max(shape[:2]))
    return max(1, round(shape[0] * scale)), max(1, round(shape[1] * scale))


def divided(shape: Shape, factor: int) -> Shape:
    """Return a (height, width) that is `factor` times smaller, rounded up."""
    return -(-shape[0] // factor), -(-shape[1] // factor)


def working_shape(shape: Shape, megapixels: float) -> Shape:
    """Return the size to solve at: the image's own, unless that is well above `megapixels`."""
    pixels = megapixels * 1e6
    fits = shape[0] * shape[1] <= 1.2 * pixels and max(shape[:2]) <= _longest(1.2 * pixels)
    return shape[:2] if fits else shape_with(shape, pixels)


def scattered(length: int, count: int) -> Indices:
    """Return up to `count` indices, one from each equal run, by steps of the golden ratio."""
    steps = np.arange(min(count, length))
    return ((steps + steps * (5**0.5 - 1) / 2 % 1) * length / len(steps)).astype(int)


def is_same_size(shape: Shape, other: Shape) -> bool:
    """Tell whether two sizes differ by no more than a careless crop."""
    return max(abs(shape[0] - other[0]), abs(shape[1] - other[1])) <= SLACK


def is_same_frame(shape: Shape, other: Shape) -> bool:
    """Tell whether two sizes can be one picture, scaled and a few pixels off."""
    skew = abs(shape[0] * other[1] - shape[1] * other[0])
    return is_same_size(shape, other) or skew <= SLACK * max(*shape[:2], *other[:2])


def require_same_frame(role: str, shape: Shape, other: Shape, alternative: str = "") -> None:
    """Refuse two sizes that cannot be one picture. `alternative` continues the advice."""
    if not is_same_frame(shape, other):
        mine, theirs = arrays.size_text(shape), arrays.size_text(other)
        cause = f"its size, {mine}, has another aspect ratio than the image's {theirs}"
        raise InputError(role, f"{cause}; crop them to the same frame{alternative}")


def resize(planes: Planes, shape: Shape, kernel: Image.Resampling = BICUBIC) -> Planes:
    """Resample a plane or a stack of planes; what already has the size is returned as it is."""
    if planes.shape[-2:] == shape:
        return planes
    if planes.ndim == 3:
        return np.stack(parallel_map(lambda plane: resize(plane, shape, kernel), planes))
    image = Image.fromarray(planes.astype(np.float32, copy=False))
    return np.array(image.resize((shape[1], shape[0]), kernel, reducing_gap=2))


def sampled(layer: Pixels, shape: Shape) -> Pixels:
    """Return a layer at this size. Each pixel takes what lies at its center, so nothing spreads."""
    if layer.shape[:2] == shape[:2]:
        return layer
    rows, columns = ((np.arange(shape[n]) + 0.5) * layer.shape[n] / shape[n] for n in (0, 1))
    return layer[rows.astype(int)][:, columns.astype(int)]


def scaled_box(box: tuple[slice, slice], shape: Shape, other: Shape) -> tuple[slice, slice]:
    """Return the rows and columns that cover a box in a plane of another size."""
    y, x = (
        slice(side.start * new // old, -(-side.stop * new // old))
        for side, old, new in zip(box, shape, other, strict=False)
    )
    return y, x


def resize_colors(pixels: Pixels, shape: Shape) -> tuple[Planes, Planes]:
    """Return a stored image's R, G, B planes and opacity at a new size; hidden colors stay out."""
    factor = max(1, min(pixels.shape[0] // shape[0], pixels.shape[1] // shape[1]) // 2)
    has_alpha = alpha_of(pixels) is not None

    def reduced(rows: slice) -> Planes:
        part = pixels[rows.start * factor : rows.stop * factor]
        planes = arrays.rgb_planes(part)
        if has_alpha:
            alpha = opacity(part)[None]
            planes = np.concatenate([planes * alpha, alpha])
        if factor == 1:
            return planes
        return np.stack([np.asarray(Image.fromarray(plane).reduce(factor)) for plane in planes])

    grid = divided(pixels.shape, factor)[0], pixels.shape[1] * factor
    planes = resize(np.concatenate(each_strip(reduced, grid, 1 << 18), axis=1), shape)
    if not has_alpha:
        return planes, np.ones(shape, np.float32)
    return np.clip(planes[:3] / np.maximum(planes[3], 1e-3), 0, 255), np.clip(planes[3], 0, 1)


def _slopes(planes: Planes, gray: Planes) -> Planes:
    """Regress the planes' finest detail on the luminance's, and discount a poor fit."""
    detail = np.concatenate([gray[None], planes])
    detail -= blur(detail, 0.7)
    energy = np.square(detail[1:]).sum(axis=0, keepdims=True)
    means = blur(np.concatenate([energy, detail * detail[0]]), 1.5)
    explained = np.square(means[2:]).sum(axis=0) / (means[0] * means[1] + 1e-6)
    return means[2:] * ((0.35 + 0.6 * explained**3) / (means[1] + RIDGE))


def enlarge(planes: Planes, gray: Planes, small_gray: Planes | None = None) -> Planes:
    """Bring planes to the size of `gray`, adding the detail that its luminance implies.

    The result is the bicubic enlargement plus the luminance detail that reducing loses, times the
    rate at which each plane follows the luminance nearby.
    """
    shape = planes.shape[1:]
    if shape[0] * shape[1] >= gray.size:
        return resize(planes, gray.shape)
    small_gray = resize(gray, shape) if small_gray is None else small_gray
    slopes = _slopes(planes, small_gray)
    images = [Image.fromarray(plane) for plane in (small_gray, *planes, *slopes)]
    result = np.empty((len(planes), *gray.shape), np.float32)

    def fill(rows: slice) -> None:
        top, bottom = (row * shape[0] / len(gray) for row in (rows.start, rows.stop))

        def part(index: int, kernel: Image.Resampling) -> Planes:
            size = gray.shape[1], rows.stop - rows.start
            return np.asarray(images[index].resize(size, kernel, (0, top, shape[1], bottom)))

        detail = gray[rows] - part(0, BICUBIC)
        for index, out in enumerate(result[:, rows], 1):
            np.multiply(part(index + len(planes), BILINEAR), detail, out=out)
            out += part(index, BICUBIC)

    each_strip(fill, gray.shape, 1 << 19)
    return result
