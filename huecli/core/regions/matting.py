"""Turn coarse logits into a soft mask at full size, whose edge follows the picture's.

Near the edge, a pixel's gray is taken for a mixture of the mean gray inside and that outside. The
mixture's share is the opacity. That is trusted as far as the two means differ by more than the
texture around them, so hair before a plain wall is soft, and an edge that the gray does not show
stays where the model put it.
"""

import numpy as np
from PIL import Image

from huecli.core.imaging.arrays import Box, Indices, Pixels, Planes, Shape
from huecli.core.imaging.boxes import bounding_box, box_shape, grown
from huecli.core.imaging.filters import blur, smoothstep
from huecli.core.imaging.masks import distance_to_marked
from huecli.core.imaging.resample import BILINEAR, BOX, resize
from huecli.core.regions.logits import LogitMap
from huecli.core.regions.mask import Mask
from huecli.runtime.jit import helper, kernel
from huecli.runtime.threads import each_strip

# Lengths are in cells of the logits.
SAMPLING = 2.0  # over which the means inside and outside are taken
REACH = 1.0, 7.0  # how far the gray may move an edge: at least, and at most
DOUBT = 3.0, 8.0  # the sizes of a logit between which the model's doubt lets it move less and less
SOFTEST = 4.0  # the width of an edge that the model is unsure of, such as a hairline
CRISP = 4.0  # the step of the logits over such an edge
CLEAR = 0.25, 0.75  # the contrasts between which the gray starts to count, and alone decides
GRAIN = 3.0  # levels of texture that even a plain area is assumed to have
COARSEST = 6  # pixels along a cell, beyond which the edge is interpolated more finely
SETTLED = (1.2 * REACH[1] + 2) / SOFTEST  # the opacity by shape of a cell that no edge comes near
OUTSET = 0.04  # the opacity that a mixed pixel gets beyond its share, against a rim of old color


def _signed_distance(logits: Planes) -> Planes:
    """Return each cell's distance from the edge, positive inside, and finer than a cell near it."""
    inside = logits > 0
    if inside.all():
        return np.full(logits.shape, 2 * REACH[1], np.float32)
    whole_cells = np.where(inside, distance_to_marked(~inside), -distance_to_marked(inside))
    padded = np.pad(logits, 1, "edge")
    neighbors = padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]
    steps = [np.abs(logits - each) * ((each > 0) != inside) for each in neighbors]
    slope = np.hypot(np.maximum(*steps[:2]), np.maximum(*steps[2:]))
    beside_edge = logits / np.maximum(slope, 1e-6)
    return np.where(slope > 0, beside_edge, whole_cells - np.sign(whole_cells) / 2)


def _moments(gray: Pixels, area: tuple[float, float, float, float], shape: Shape) -> Planes:
    """Return planes of the mean and the mean square of each cell, for left, top, right, bottom."""
    image = Image.fromarray(gray)
    squares = Image.fromarray(np.square(gray, dtype=np.float32))
    size = shape[1], shape[0]
    return np.stack([np.asarray(each.resize(size, BOX, area)) for each in (image, squares)])


def _edge_model(logits: Planes, moments: Planes, cell_side: float) -> Planes:
    """Return four planes from which pixels get their opacity, for cells of so many pixels a side.

    They are the opacity by the model's shape, less a half; the trust in the gray; and the slope and
    the offset of the opacity by the gray.
    """
    distance = _signed_distance(logits)
    away = np.abs(distance)
    sharpest = away * min(1, cell_side / 1.5)  # an edge is at least 1.5 pixels wide
    by_shape = np.sign(distance) * np.minimum(
        sharpest, np.maximum(np.minimum(np.abs(logits) / CRISP, 1), away / SOFTEST)
    )
    sums = []
    for side in distance, -distance:
        weight = smoothstep(side, -0.2, 1.5) + np.float32(1e-6)
        sums += [weight, *(weight * moments)]
    blurred = blur(np.stack(sums), SAMPLING).reshape(2, 3, *distance.shape)
    means = blurred[:, 1] / blurred[:, 0]
    variances = np.maximum(blurred[:, 2] / blurred[:, 0] - np.square(means), 0)
    step = means[0] - means[1]
    contrast = np.square(step) / (np.square(step) + 2 * variances.sum(axis=0) + 4 * GRAIN**2)
    doubt = 1 - smoothstep(np.abs(logits), *DOUBT)
    reach = REACH[0] + (REACH[1] - REACH[0]) * contrast**2 * doubt
    trust = smoothstep(contrast, *CLEAR) * (1 - smoothstep(away / reach, 0.5, 1.2))
    slope = step / (np.square(step) + 1)
    return np.stack([by_shape, trust, slope, OUTSET - slope * means[1]], dtype=np.float32)


@helper
def _ramp(value: float, gain: float) -> float:
    """Return an opacity that is a half where the value is 0."""
    return min(max(0.5 + gain * value, 0.0), 1.0)


@kernel
def _opacities(model: Planes, gray: Pixels, rows: Planes, columns: Planes, alpha: Pixels) -> None:
    """Fill `alpha`. `rows` and `columns` place its pixels among the (row, column, 4) cells."""
    for y in range(len(rows)):
        top = min(int(rows[y]), model.shape[0] - 2)
        down = rows[y] - np.float32(top)
        for x in range(len(columns)):
            left = min(int(columns[x]), model.shape[1] - 2)
            if abs(model[top, left, 0]) > SETTLED:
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
            share = slope * gray[y, x] + offset
            by_gray = _ramp(share - 0.5, 1.4)
            opacity = by_shape + trust * (by_gray - by_shape)
            # Nearly clear and nearly opaque pixels are wholly so, and grain leaves no haze.
            alpha[y, x] = int(255 * _ramp(opacity - 0.5, 1.15) + 0.5)


def _places(pixels: slice, start: float, stop: float, cells: int) -> Indices:
    """Return where pixels lie among cells that cover `start` to `stop`; the first cell is at 0."""
    centers = np.arange(pixels.start, pixels.stop) + 0.5
    return ((centers - start) * cells / (stop - start) - 0.5).clip(0, cells - 1).astype(np.float32)


def matte(logits: LogitMap, gray: Pixels) -> Mask:
    """Return the mask of a thing in a picture, whose luminance `gray` is a plane of uint8."""
    if not (logits.values > 0).any():
        return Mask(gray.shape)
    cells: Box = grown(
        bounding_box(logits.values > 0), int(1.2 * REACH[1]) + 2, logits.values.shape
    )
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
    model = _edge_model(values, _moments(gray_in_box, area, values.shape), float(steps.mean()))
    if steps.max() > COARSEST:
        finer = 2 * values.shape[0], 2 * values.shape[1]
        model = np.stack([resize(model[0], finer), *resize(model[1:], finer, BILINEAR)])
    model = np.ascontiguousarray(np.moveaxis(model, 0, 2))
    rows = _places(box[0], top, bottom, model.shape[0])
    columns = _places(box[1], left, right, model.shape[1])
    alpha = np.empty(gray_in_box.shape, np.uint8)

    def fill(strip: slice) -> None:
        _opacities(model, gray_in_box[strip], rows[strip], columns, alpha[strip])

    each_strip(fill, alpha.shape, 1 << 19)
    return Mask.of(alpha, gray.shape, box[0].start, box[1].start)
