"""Choose the layers that show a result when they lie on its photograph."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from huecli.core.color.projection import oblique
from huecli.core.color.render import render
from huecli.core.color.space import luminance
from huecli.core.imaging.arrays import (
    Box,
    Pixels,
    Planes,
    Shape,
    alpha_of,
    from_levels,
    opacity,
    rgb_planes,
    to_levels,
)
from huecli.core.regions.layering import Layering
from huecli.core.regions.mask import Mask
from huecli.core.regions.region import Color
from huecli.files.layers.drawing import (
    BASE_NAME,
    LUMINANCE_NAME,
    Drawing,
    region_drawing,
)
from huecli.files.layers.stack import NORMAL
from huecli.runtime.threads import each_strip

RETOUCHING_NAME = "Retouching"
ROUNDING = 0.75  # the levels by which two pictures may differ through rounding alone


def _colors_of(pixels: Pixels) -> Callable[[Box], Planes]:
    return lambda box: rgb_planes(pixels[box]).clip(0, 255)


def _differ(first: Pixels, second: Pixels, measure: Callable[[Planes], Planes]) -> bool:
    def gap(rows: slice) -> float:
        difference = measure(rgb_planes(first[rows])) - measure(rgb_planes(second[rows]))
        return float(np.abs(difference).max())

    return max(each_strip(gap, first.shape)) > ROUNDING


def _mean_color(pixels: Pixels, mask: Mask) -> Color:
    step = max(1, min(mask.bottom - mask.top, mask.right - mask.left) // 100)
    weights = mask.cropped()[::step, ::step] + np.float32(1e-6)
    sample = rgb_planes(pixels[mask.box][::step, ::step])
    mean = (sample * weights).sum(axis=(1, 2)) / weights.sum()
    red, green, blue = np.rint(mean).clip(0, 255).tolist()
    return red, green, blue


def _luminance_layer(result: Pixels) -> Drawing:
    def colors(box: Box) -> Planes:
        return np.stack([luminance(rgb_planes(result[box])).clip(0, 255)] * 3)

    return Drawing(LUMINANCE_NAME, colors, blend=NORMAL)


def _retouching_layers(retouching: Pixels, gray: Planes) -> list[Drawing]:
    mask = Mask.of(from_levels(to_levels(retouching[..., 3]), 8))
    if mask.is_empty:
        return []

    def colors(box: Box) -> Planes:
        return oblique(rgb_planes(retouching[box]), gray[box])

    return [Drawing(RETOUCHING_NAME, colors, mask, color=_mean_color(retouching, mask))]


def _mask_of(drawing: Drawing, shape: Shape) -> Mask:
    return drawing.mask or Mask.of(np.full(shape[:2], 255, np.uint8))


def _within_selection(drawings: list[Drawing], selection: Pixels) -> list[Drawing]:
    """Thin the masks, so that the layers together show only as far as the uint8 selection says.

    Multiplying each mask by the selection s would not do, as lower layers would then show through
    upper ones. With t the share that the layers above let through, the factor is st / (1 - s + st).
    """
    through = np.ones(selection.shape, np.float32)
    confined: list[Drawing] = []
    for drawing in reversed(drawings):
        mask = _mask_of(drawing, selection.shape)
        alpha = mask.cropped()
        factor = selection[mask.box] / np.float32(255)
        if not drawing.hidden:
            shown = factor * through[mask.box]
            np.divide(shown, 1 - factor + shown, out=factor, where=factor < 1)
            through[mask.box] *= 1 - alpha / np.float32(255)
        thinned = Mask.of(np.rint(alpha * factor).astype(np.uint8), mask.shape, mask.top, mask.left)
        if drawing.hidden or not thinned.is_empty:
            confined.insert(0, replace(drawing, mask=thinned))
    return confined


def _within_picture(drawing: Drawing, result: Pixels) -> Drawing:
    """Keep a layer from showing where the result is transparent."""
    mask = _mask_of(drawing, result.shape)
    alpha = np.rint(mask.cropped() * opacity(result[mask.box])).astype(np.uint8)
    return replace(drawing, mask=Mask.of(alpha, mask.shape, mask.top, mask.left))


def result_drawings(photograph: Pixels, result: Pixels, layering: Layering) -> list[Drawing]:
    """Return the layers above the photograph from the bottom up, without any that do nothing."""
    base = result
    if layering.regions or layering.retouching is not None or layering.selection is not None:
        base = render(layering.base, layering.projection, layering.saturation, 8 * result.itemsize)
    drawings = []
    is_relit = _differ(photograph, result, luminance)
    if is_relit or layering.saturation != 1 or _differ(photograph, base, lambda rgb: rgb):
        drawings.append(Drawing(BASE_NAME, _colors_of(base)))
    for number, mask in enumerate(layering.things, 1):
        color = _mean_color(base, mask)
        drawings.append(Drawing(f"thing {number}", _colors_of(base), mask, color=color))
    for region in layering.regions:
        drawings.append(
            region_drawing(region, layering.base, layering.shading, layering.saturation)
        )
    if layering.retouching is not None:
        drawings += _retouching_layers(layering.retouching, layering.base.gray)
    if layering.selection is not None:
        drawings = _within_selection(drawings, layering.selection)
    if is_relit:
        drawings.insert(0, _luminance_layer(result))
    alpha = alpha_of(result)
    if alpha is not None and to_levels(alpha.min()) < 255:
        drawings = [_within_picture(drawing, result) for drawing in drawings]
    return drawings
