"""The color that the page shows while one paints: the command's own, on a smaller picture."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
from PIL import Image

from huecli.batch.pictures import Pictures
from huecli.commands.colorize import ColorizeScribbles, Colorizing
from huecli.commands.definition import Inputs
from huecli.core.color.render import Colored
from huecli.core.color.shading import flat, shade
from huecli.core.color.space import luminance, luminance_of, to_chroma
from huecli.core.imaging.arrays import rgb_planes
from huecli.core.stills.correction import Prepared
from huecli.files import profiles
from huecli.paint import display
from huecli.paint.canvas import SparseLayer
from huecli.paint.filling import Fill, Filler
from huecli.paint.strokes import Stroke
from huecli.runtime.progress import Progress, silent
from huecli.settings import Settings

# The page adds the scan's own luminance, so a small result looks sharp. More makes the edges of
# its color truer, and makes it later.
MEGAPIXELS = 1.2
GRAYS = np.arange(256, dtype=np.uint8).repeat(3).reshape(1, 256, 3)


class Superseded(Exception):
    """The strokes have changed, so their result is no longer wanted."""


def _briefly(stage: str, done: int, most: int) -> None:
    """Stop the papers' solvers, which count iterations, once they have run."""
    if done > 2:
        raise Superseded


class Preview:
    """Prepares one picture for one command, and colors it again and again."""

    def __init__(self, command: Colorizing[Settings], pictures: Pictures) -> None:
        self.command, self.pictures = command, pictures
        self._shape = display.shown_shape(pictures.main.pixels.shape, MEGAPIXELS)
        self._solving = threading.Lock()
        self._prepared: Prepared | None = None
        self._solved: tuple[SparseLayer, Colored] | None = None

    @cached_property
    def _inputs(self) -> Inputs:
        inputs = self.pictures.inputs()
        return replace(inputs, image=display.reduced(inputs.image, self._shape))

    def _warm_up(self, prepared: Prepared) -> None:
        """Have the picture described and the kernels loaded while the first stroke is drawn."""
        dot = np.zeros((*self._shape, 4), np.uint8)
        dot[self._shape[0] // 2, self._shape[1] // 2] = 255, 0, 0, 255
        with self._solving, suppress(Exception):  # a real stroke would meet it too, and tell
            prepared.marked(dot, _briefly)

    def _color(self, marks: SparseLayer, go_on: Progress) -> Colored:
        if self._prepared is None:
            self._prepared = self.command.prepare(self._inputs, silent)
            if not len(marks.where):
                threading.Thread(target=self._warm_up, args=[self._prepared], daemon=True).start()
        unmarked, marked, _ = self._prepared
        if not len(marks.where):
            return unmarked
        if not self._solved or self._solved[0] is not marks:
            go_on("coloring", 0, 1)
            layer = marks.reduced(self._shape).pixels()
            colored = marked(profiles.convert(layer, marks.profile, self.pictures.profile), go_on)
            colored.notes = list(dict.fromkeys([*unmarked.notes, *colored.notes]))
            self._solved = marks, colored
        return self._solved[1]

    def _shown(self, colored: Colored, saturation: float) -> tuple[Image.Image, Sequence[str]]:
        settings = replace(self.command.settings, saturation=saturation)
        result = replace(self.command, settings=settings, depth=8).finish(colored, self._inputs)
        return display.in_srgb(result.pixels, self.pictures.profile), result.notes

    def frame(
        self, marks: SparseLayer, saturation: float, go_on: Progress
    ) -> tuple[Image.Image, Sequence[str]]:
        """Return the result in RGBA, and its notes. The page lays the retouching over it."""
        with self._solving:
            colored = self._color(marks, go_on)
        image, notes = self._shown(replace(colored).keep_alpha(self._inputs.image), saturation)
        return image.convert("RGBA"), notes

    @cached_property
    def _filler(self) -> Filler:
        self._prepared = self._prepared or self.command.prepare(self._inputs, silent)
        return Filler(self._prepared.things, self.pictures.main.pixels.shape[:2], self._shape)

    def fill(self, dot: Stroke, marks: SparseLayer) -> Fill:
        """Return the stroke by which a click colors its thing, given the marks so far."""
        spreads = isinstance(self.command, ColorizeScribbles) and not self.command.recolor
        with self._solving:
            return self._filler.fill(dot, marks, spreads)

    def likely_colors(self, stroke: Stroke) -> list[str]:
        with self._solving:
            colors = self._filler.likely_colors(self._filler.under(stroke))
        return [*dict.fromkeys(f"#{bytes(color).hex()}" for color in colors[0])]

    def shades(self, color: Sequence[int], saturation: float, retouching: bool) -> Image.Image:
        """Return a row of the colors that a brush gives to each of the 256 grays on the page."""
        gray, paint = (
            profiles.convert(pixels, None, self.pictures.profile)
            for pixels in (GRAYS, np.array([[color]], np.uint8))
        )
        levels, rgb = luminance_of(gray), rgb_planes(paint)
        light = shade if self.command.settings.shades else flat
        colored = Colored.of_chroma(to_chroma(rgb) / light(luminance(rgb)) * light(levels), levels)
        return self._shown(colored, 1 if retouching else saturation)[0]
