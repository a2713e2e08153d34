"""Turn coarse logits into a soft mask at full size, whose edge follows the picture's."""

import numpy as np
from PIL import Image

from huecli.core.imaging.arrays import Box, Indices, Pixels, Planes, Shape
from huecli.core.imaging.boxes import bounding_box, box_shape, grown
from huecli.core.imaging.filters import dilate
from huecli.core.imaging.resample import BILINEAR, BOX, resize
from huecli.core.regions.edges import FARTHEST, edge_model
from huecli.core.regions.logits import LogitMap
from huecli.core.regions.mask import Mask
from huecli.runtime.jit import helper, kernel
from huecli.runtime.threads import each_strip

SAMPLES = 4  # pixels along a cell that are enough for its mean and variance
COARSEST = 6  # pixels along a cell, beyond which the edge is interpolated more finely


def _moments(gray: Pixels, area: tuple[float, float, float, float], shape: Shape) -> Planes:
    """Return planes of the mean and the mean square of each cell, for left, top, right, bottom."""
    step = max(1, len(gray) // shape[0] // SAMPLES)
    gray = np.ascontiguousarray(gray[::step, ::step])
    area = area[0] / step, area[1] / step, area[2] / step, area[3] / step
    image = Image.fromarray(gray)
    squares = Image.fromarray(np.square(gray, dtype=np.float32))
    size = shape[1], shape[0]
    return np.stack([np.asarray(each.resize(size, BOX, area)) for each in (image, squares)])


@helper
def _ramp(value: float, gain: float) -> float:
    """Return an opacity that is a half where the value is 0."""
    return min(max(0.5 + gain * value, 0.0), 1.0)


@kernel
def _opacities(
    model: Planes, settled: Pixels, gray: Pixels, rows: Planes, columns: Planes, alpha: Pixels
) -> None:
    """Fill `alpha`. `rows` and `columns` place its pixels among the (row, column, 4) cells."""
    for y in range(len(rows)):
        top = min(int(rows[y]), model.shape[0] - 2)
        down = rows[y] - np.float32(top)
        for x in range(len(columns)):
            left = min(int(columns[x]), model.shape[1] - 2)
            if settled[top, left]:
                alpha[y, x] = 255 if model[top, left, 0] > 0 else 0
                continue
            across = columns[x] - np.float32(left)
            shape = trust = slope = offset = 0.0
            for corner in range(4):
                weight = (down if corner // 2 else 1 - down) * (
                    across if corner % 2 else 1 - across
                )
                row = top + corner // 2
                column = left + corner % 2
                shape += weight * model[row, column, 0]
                trust += weight * model[row, column, 1]
                slope += weight * model[row, column, 2]
                offset += weight * model[row, column, 3]
            by_shape = _ramp(shape, 1.0)
            share = (slope * gray[y, x] + offset) / max(trust, 1e-6)
            by_gray = _ramp(share - 0.5, 1.4)
            opacity = by_shape + trust * (by_gray - by_shape)
            # Nearly clear and nearly opaque pixels are wholly so, and grain leaves no haze.
            alpha[y, x] = int(255 * _ramp(opacity - 0.5, 1.15) + 0.5)


def _settled(model: Planes) -> Pixels:
    """Return 1 for each cell around which all pixels are wholly on the thing, or wholly off it."""
    by_shape, trust = model[:2]
    may_be_on = dilate((by_shape > -0.5) | (trust > 0.001), 1)
    may_be_off = dilate((by_shape < 0.5) | (trust > 0.001), 1)
    return np.ascontiguousarray(may_be_on != may_be_off, np.uint8)


def _places(pixels: slice, start: float, stop: float, cells: int) -> Indices:
    """Return where pixels lie among cells that cover `start` to `stop`; the first cell is at 0."""
    centers = np.arange(pixels.start, pixels.stop) + 0.5
    return ((centers - start) * cells / (stop - start) - 0.5).clip(0, cells - 1).astype(np.float32)


def matte(logits: LogitMap, gray: Pixels) -> Mask:
    """Return the mask of a thing in a picture, whose luminance `gray` is a plane of uint8."""
    if not (logits.values > 0).any():
        return Mask(gray.shape)
    cells: Box = grown(bounding_box(logits.values > 0), FARTHEST + 4, logits.values.shape)
    box = logits.pixels_of(cells)
    gray_in_box = np.ascontiguousarray(gray[box])
    steps = np.divide(box_shape(logits.box), logits.values.shape)
    origins = np.array([side.start for side in logits.box])
    top, left = (origins + steps * [side.start for side in cells]).tolist()
    bottom, right = (origins + steps * [side.stop for side in cells]).tolist()
    area = (
        max(left - box[1].start, 0),
        max(top - box[0].start, 0),
        min(right, box[1].stop) - box[1].start,
        min(bottom, box[0].stop) - box[0].start,
    )
    values = logits.values[cells]
    model = edge_model(values, _moments(gray_in_box, area, values.shape), float(steps.mean()))
    if steps.max() > COARSEST:
        finer = 2 * values.shape[0], 2 * values.shape[1]
        model = np.stack([resize(model[0], finer), *resize(model[1:], finer, BILINEAR)])
    settled = _settled(model)
    model = np.ascontiguousarray(np.moveaxis(model, 0, 2))
    rows = _places(box[0], top, bottom, model.shape[0])
    columns = _places(box[1], left, right, model.shape[1])
    alpha = np.empty(gray_in_box.shape, np.uint8)

    def fill(strip: slice) -> None:
        _opacities(model, settled, gray_in_box[strip], rows[strip], columns, alpha[strip])

    each_strip(fill, alpha.shape, 1 << 19)
    return Mask.of(alpha, gray.shape, box[0].start, box[1].start)
