"""The layers of a file that is being read, whatever its format, and the limits on them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from huecli.core.imaging.arrays import Box, Pixels, Planes, Shape, alpha_of, opacity, size_text
from huecli.core.imaging.boxes import box_shape, intersection, relative_to
from huecli.files.formats import Unsupported
from huecli.runtime.threads import strips

MOST_LAYERS = 1000  # groups count too
MOST_NESTING = 50
# A layer may hold this many times the canvas, and all layers together that many. Small canvases
# count as having `LEAST_CANVAS` pixels.
CANVASES_IN_A_LAYER = 8
CANVASES_IN_A_FILE = 200
LEAST_CANVAS = 2_500_000

NORMAL = "normal"
COLOR = "color"
LUMINOSITY = "luminosity"

NOWHERE = np.s_[0:0, 0:0]

LayerMask = Callable[[Box], Planes]
"""Gives the share, from 0 to 1, of a layer that shows in a box of the canvas."""


@dataclass(frozen=True)
class Layer:
    """A layer whose pixels are decoded only when they are asked for."""

    name: str
    box: Box  # where its pixels lie, which may be partly off the canvas
    load: Callable[[], tuple[Pixels, bytes | None]]  # gives its pixels and their RGB profile
    hidden: bool = False
    opacity: float = 1
    blend: str = NORMAL  # the W3C's name of its blend mode, if it has one
    masks: tuple[LayerMask, ...] = ()
    cost: int = 0  # the pixels that its masks have to decode
    unreadable: str | None = None  # what it is, if not pixels, as in "an adjustment layer"
    ignored: tuple[str, ...] = ()  # what it has that cannot be honored, as in "effects"
    member: str | None = None  # the name of its file in a zip
    checksum: int | None = None  # and that file's CRC-32

    def inside(self, group: "Layer") -> "Layer":
        """Return the layer with the visibility, opacity, mode and masks of its group applied."""
        return replace(
            self,
            hidden=self.hidden or group.hidden,
            opacity=self.opacity * group.opacity,
            blend=group.blend if self.blend == NORMAL else self.blend,
            masks=self.masks + group.masks,
            cost=self.cost + group.cost,
            ignored=self.ignored + group.ignored,
        )

    def clipped_to(self, bases: Sequence["Layer"]) -> "Layer":
        """Return the layer confined to where any of these layers shows."""
        visible = [base for base in bases if not base.hidden]

        def share(box: Box) -> Planes:
            clear = np.ones(box_shape(box), np.float32)
            for base in visible:
                pixels, _ = base.load()
                clear *= 1 - base.coverage(pixels, box) / np.float32(255)
                if not clear.any():
                    break
            return 1 - clear

        cost = sum(base.cost + math.prod(box_shape(base.box)) for base in visible)
        return replace(self, masks=(*self.masks, share), cost=self.cost + cost)

    def coverage(self, pixels: Pixels, box: Box) -> Pixels:
        """Return the uint8 opacity in a box of the canvas, given the layer's loaded pixels."""
        result = np.zeros(box_shape(box), np.uint8)
        shared = intersection(box, self.box)
        if 0 in box_shape(shared):
            return result
        own = pixels[relative_to(shared, self.box)]
        target = result[relative_to(shared, box)]
        masks = [mask(shared) for mask in self.masks]
        alpha = alpha_of(own)
        if alpha is not None and alpha.dtype == np.uint8 and self.opacity == 1 and not masks:
            target[:] = alpha
            return result
        for rows in strips(target.shape):
            share = opacity(own[rows]) * np.float32(self.opacity)
            for mask in masks:
                share *= mask[rows]
            target[rows] = np.rint(255 * share)
        return result


@dataclass(frozen=True)
class Stack:
    """A canvas with its layers from the bottom up. Groups are dissolved into their layers."""

    shape: Shape
    layers: Sequence[Layer]
    has_groups: bool = False
    record: bytes | None = None  # huecli's own, unless an editor has dropped it


def no_pixels() -> tuple[Pixels, None]:
    """Stand in for `load` in a layer that has none."""
    return np.zeros((0, 0, 4), np.uint8), None


def require_few_layers(count: int) -> None:
    if count > MOST_LAYERS:
        raise Unsupported(f"it has {count} layers, and the limit is {MOST_LAYERS}; merge some")


def require_shallow(nesting: int) -> None:
    if nesting > MOST_NESTING:
        raise Unsupported(f"its groups are nested deeper than the limit of {MOST_NESTING}")


def require_few_pixels(layers: Sequence[Layer], canvas: Shape) -> None:
    """Refuse layers that would take too much memory or time to decode."""
    unit = max(math.prod(canvas), LEAST_CANVAS)
    for layer in layers:
        require_small_layer(layer.name, layer.box, canvas)
    total = sum(math.prod(box_shape(layer.box)) + layer.cost for layer in layers)
    if total > CANVASES_IN_A_FILE * unit:
        found = f"its layers and masks hold {total // 10**6} megapixels"
        raise Unsupported(
            f"{found}, and the limit is {CANVASES_IN_A_FILE * unit // 10**6}; merge some"
        )


def require_small_layer(name: str, box: Box, canvas: Shape) -> None:
    most = CANVASES_IN_A_LAYER * max(math.prod(canvas), LEAST_CANVAS)
    shape = box_shape(box)
    if math.prod(shape) > most:
        limit = f"the limit of {most / 1e6:.0f} megapixels"
        raise Unsupported(f"the layer '{name}' is {size_text(shape)}, over {limit}; crop it")
