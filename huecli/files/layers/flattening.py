"""Composite a file's layers, for a file whose merged picture is missing or blank.

The formulas are those of the W3C's Compositing and Blending Level 1.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from huecli.core.color.projection import oblique
from huecli.core.color.space import luminance
from huecli.core.imaging.arrays import Box, Pixels, Planes, is_gray, rgb_planes, store_planes
from huecli.core.imaging.boxes import box_shape, intersection, relative_to, whole_box
from huecli.files import profiles
from huecli.files.formats import Unsupported, is_blank
from huecli.files.layers.stack import COLOR, LUMINOSITY, NORMAL, Layer, Stack
from huecli.runtime.threads import each_strip

# Each takes the planes below and those of the layer, from 0 to 255.
_BLENDS: dict[str, Callable[[Planes, Planes], Planes]] = {
    NORMAL: lambda below, own: own,
    COLOR: lambda below, own: oblique(own, luminance(below)),
    LUMINOSITY: lambda below, own: oblique(below, luminance(own)),
    "multiply": lambda below, own: below * own / 255,
    "screen": lambda below, own: below + own - below * own / 255,
    "darken": np.minimum,
    "lighten": np.maximum,
}


def _obstacle(layer: Layer) -> str | None:
    if layer.unreadable:
        return f"is {layer.unreadable}"
    if layer.ignored:
        return f"relies on its {layer.ignored[0]}"
    return None if layer.blend in _BLENDS else f"has the mode {layer.blend}"


class _Canvas:
    """The layers so far, as R, G, B planes and an opacity from 0 to 1."""

    def __init__(self, stack: Stack) -> None:
        self._rgb = np.zeros((3, *stack.shape), np.float32)
        self._alpha = np.zeros(stack.shape, np.float32)

    def _blend_rows(self, blend: str, pixels: Pixels, cover: Pixels, box: Box, rows: slice) -> None:
        below = self._rgb[:, *box][:, rows]
        below_alpha = self._alpha[box][rows]
        own = rgb_planes(pixels[rows])
        own_alpha = cover[rows] / np.float32(255)
        own += below_alpha * (_BLENDS[blend](below, own) - own)
        below_alpha += own_alpha * (1 - below_alpha)
        below += own_alpha / np.maximum(below_alpha, 1e-6) * (own - below)

    def add(self, layer: Layer, pixels: Pixels) -> None:
        box = intersection(layer.box, whole_box(self._alpha.shape))
        if 0 in box_shape(box):
            return
        cover = layer.coverage(pixels, box)
        part = pixels[relative_to(box, layer.box)]
        each_strip(partial(self._blend_rows, layer.blend, part, cover, box), cover.shape)

    def pixels(self, gray: bool, depth: int) -> Pixels:
        planes = [*self._rgb[: 1 if gray else 3].clip(0, 255)]
        if self._alpha.min() < 1 - 1e-4:
            planes.append(255 * self._alpha)
        result = np.empty((*self._alpha.shape, len(planes)), f"uint{depth}")
        store_planes(planes, result)
        return result


def flatten(stack: Stack, profile: bytes | None, advice: str) -> Pixels:
    """Return the composite in an RGB profile, or raise Unsupported with the advice."""
    visible = [layer for layer in stack.layers if not layer.hidden]
    for layer in visible:
        obstacle = _obstacle(layer)
        if obstacle:
            why = f"its merged picture is missing or blank, and the layer '{layer.name}' {obstacle}"
            raise Unsupported(f"{why}; {advice}")
    canvas = _Canvas(stack)
    gray = True
    depth = 8
    for layer in visible:
        pixels, own_profile = layer.load()
        if pixels.size:
            gray = gray and is_gray(pixels)
            depth = depth if pixels.dtype == np.uint8 else 16
            canvas.add(layer, profiles.convert(pixels, own_profile, profile))
    return canvas.pixels(gray, depth)


def instead_of_blank(
    merged: Pixels | None, stack: Stack, profile: bytes | None, advice: str, notes: list[str]
) -> Pixels:
    """Return the composite, with a note, unless the layers are as blank as the merged picture."""
    if all(layer.hidden for layer in stack.layers):
        if merged is None:
            raise Unsupported("it has no merged picture, and all its layers are hidden; show one")
        notes.append("it is blank, as all its layers are hidden")
        return merged
    composite = flatten(stack, profile, advice)
    if merged is not None and is_blank(composite):
        return merged
    state = "missing" if merged is None else "blank"
    notes.append(f"its merged picture is {state}, so its layers were composited instead")
    return composite
