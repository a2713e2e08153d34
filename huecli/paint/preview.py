"""The color that the page shows while one paints: the command's method, on a smaller picture."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PIL import Image

from huecli.batch.pictures import Pictures
from huecli.core.arrays import Pixels
from huecli.core.progress import silent
from huecli.core.render import Colored, render
from huecli.core.surprises import unfit_color
from huecli.files import profiles
from huecli.paint import display
from huecli.paint.canvas import Base, Canvas
from huecli.paint.methods import Colorize, Method, prepare
from huecli.paint.strokes import Stroke

# The page adds the scan's own luminance, so a small result looks sharp. More makes the edges of
# its color truer, and makes it later.
FULL_MEGAPIXELS = 1.2


class Superseded(Exception):
    """The strokes have changed, so their result is no longer wanted."""


class Frame(NamedTuple):
    """A result to show."""

    image: Image.Image  # RGBA, in sRGB
    full: bool
    notes: Sequence[str]


class Preview:
    """Colors one picture again and again. A quick result never waits for a full one."""

    def __init__(self, command: Colorize, pictures: Pictures) -> None:
        self._command, self.pictures = command, pictures
        self._shape = display.shown_shape(pictures.main.pixels.shape, FULL_MEGAPIXELS)
        self._drawing, self._preparing, self._solving = (threading.Lock() for _ in range(3))
        self._canvas: Canvas | None = None
        self._prepared: tuple[Method, Pixels] | None = None
        self._wanted: dict[Base, Sequence[Stroke]] = {}  # by each tab
        self._solved: tuple[Base, Sequence[Stroke], Colored] | None = None

    def _prepare(self) -> tuple[Method, Pixels]:
        """Return the method and its picture. The first call also has the kernels compiled."""
        with self._preparing:
            if self._prepared is None:
                inputs = self.pictures.inputs()
                image = display.reduced(inputs.image, self._shape)
                method = prepare(self._command, replace(inputs, image=image))
                dot = np.zeros((*self._shape, 4), np.uint8)
                dot[0, 0] = 255, 0, 0, 255
                method.quick.marked(dot, silent)
                self._prepared = method, image
            return self._prepared

    def _layer(self, base: Base, strokes: Sequence[Stroke]) -> Pixels:
        with self._drawing:
            if self._canvas is None or self._canvas.base is not base:
                self._canvas = Canvas(base, self._shape)
            layer = self._canvas.layer(strokes).copy()
        return profiles.convert(layer, base.profile, self.pictures.profile)

    def _color(self, base: Base, strokes: Sequence[Stroke], quick: bool) -> tuple[Colored, bool]:
        """Return the colors, and whether they are the full ones, as they may be though `quick`."""

        def go_on(*progress: object) -> None:
            if self._wanted[base] != strokes:
                raise Superseded

        if quick or base not in self._wanted:
            self._wanted[base] = strokes
        if (solved := self._solved) and solved[:2] == (base, strokes):
            return solved[2], True
        method, _ = self._prepare()
        layer = self._layer(base, strokes)
        if not layer[..., 3].any():
            return method.full.unmarked, True
        if quick:
            return method.quick.marked(layer, silent), False
        with self._solving:
            go_on()
            colored = method.full.marked(layer, go_on)
            self._solved = base, strokes, colored
        return colored, True

    def frame(self, base: Base, strokes: Sequence[Stroke], saturation: float, quick: bool) -> Frame:
        """Return a result. A full one is given up when a quick one is asked of other strokes."""
        colored, full = self._color(base, strokes, quick)
        method, picture = self._prepare()
        colored = replace(colored).keep_alpha(picture)
        pixels = render(colored, replace(self._command.settings, saturation=saturation), 8)
        image = display.in_srgb(pixels, self.pictures.profile).convert("RGBA")
        doubts = unfit_color(colored) if full else []
        return Frame(
            image, full, list(dict.fromkeys([*method.full.unmarked.notes, *colored.notes, *doubts]))
        )
