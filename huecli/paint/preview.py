"""The color that the page shows: an overview of the whole picture, and a detail at full size."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from PIL import Image

from huecli.commands.colorize import ColorizeScribbles, Colorizing
from huecli.commands.definition import SOLVER_BYTES_PER_PIXEL
from huecli.core.color.render import Colored, render
from huecli.core.color.space import luminance, luminance_of, to_chroma
from huecli.core.imaging.arrays import Box, Pixels, Shape, rgb_planes
from huecli.core.regions.compositing import layers_of, with_regions
from huecli.core.regions.prompts import Click, Prompts
from huecli.core.regions.region import Region
from huecli.core.regions.selector import Selector
from huecli.core.stills.correction import Prepared, correcting
from huecli.files import profiles
from huecli.paint import display, scaling
from huecli.paint.canvas import SparseLayer
from huecli.paint.likely import LikelyColors
from huecli.paint.scan import Scan
from huecli.runtime.progress import Progress, silent
from huecli.settings import Guess, Settings

# The page adds the scan's own luminance, so a small overview looks sharp. More makes the edges of
# its color truer, and makes it later.
MEGAPIXELS = 1.2
GRAYS = np.arange(256, dtype=np.uint8).repeat(3).reshape(1, 256, 3)


class Superseded(Exception):
    """The strokes have changed, so their result is no longer wanted."""


class Work(NamedTuple):
    """What the user has done to a picture, without the retouching, which the page lays over."""

    marks: SparseLayer
    regions: Sequence[Region]
    saturation: float


class Overview(NamedTuple):
    """The whole result at a reduced size."""

    image: Image.Image  # in RGBA
    notes: list[str]
    is_coarse: bool  # whether `refine` may change it


def _briefly(stage: str, done: int, most: int) -> None:
    """Stop the papers' solvers, which count iterations, once they have run."""
    if done > 2:
        raise Superseded


def _is_variant(command: Colorizing[Settings], other: Colorizing[Settings]) -> bool:
    settings = command.settings
    if not (isinstance(settings, Guess) and isinstance(other.settings, Guess)):
        return False
    return replace(command, settings=replace(settings, variant=other.settings.variant)) == other


class _Solved(NamedTuple):
    marks: SparseLayer
    colored: Colored
    is_coarse: bool  # whether a closer look may still change a stroke's thing


class _Colorist:
    """Runs a command on the picture at one size. It prepares once, and keeps its last result."""

    def __init__(
        self, command: Colorizing[Settings], scan: Scan, shape: Shape, selector: Selector | None
    ) -> None:
        """A `selector` that has described this picture already takes the place of a new one."""
        self._command = command
        self._scan = scan
        self._shape = shape
        self._preparing = threading.Lock()
        self._solving = threading.Lock()
        self._prepared: Prepared | None = None
        self._solved: _Solved | None = None
        self.selector = selector

    @property
    def prepared(self) -> Prepared:
        with self._preparing:
            if self._prepared is None:
                inputs = self._scan.pictures.inputs()
                inputs = replace(inputs, image=display.reduced(inputs.image, self._shape))
                prepared = self._command.prepare(inputs, silent)
                if self.selector:
                    prepared = correcting(prepared.unmarked, self.selector)
                self._prepared = prepared
                self.selector = prepared.selector
            return self._prepared

    def try_a_stroke(self) -> None:
        """Have the picture described and the kernels loaded."""
        dot = np.zeros((*self._shape, 4), np.uint8)
        dot[self._shape[0] // 2, self._shape[1] // 2] = 255, 0, 0, 255
        with self._solving:
            self.prepared.marked(dot, _briefly, quick=True)

    def _solve(self, marks: SparseLayer, go_on: Progress, quick: bool) -> _Solved:
        layer = marks.reduced(self._shape).pixels()
        layer = profiles.convert(layer, marks.profile, self._scan.pictures.profile)
        colored = self.prepared.marked(layer, go_on, quick)
        colored.notes = list(dict.fromkeys([*self.prepared.unmarked.notes, *colored.notes]))
        has_things = bool(layers_of(colored)[1])
        return _Solved(marks, colored, quick and has_things)

    def solved(self, marks: SparseLayer, go_on: Progress) -> _Solved:
        if not len(marks.where):
            return _Solved(marks, self.prepared.unmarked, False)
        with self._solving:
            if not self._solved or self._solved.marks is not marks:
                go_on("coloring", 0, 1)
                self._solved = None  # its memory is free for the next
                self._solved = self._solve(marks, go_on, quick=True)
            return self._solved

    def refine(self, marks: SparseLayer) -> bool:
        """Look closer at the things under strokes, and tell whether that changed their colors.

        A new stroke does not wait for this.
        """
        coarse = self.solved(marks, silent)
        if not coarse.is_coarse:
            return False
        fine = self._solve(marks, silent, quick=False)
        with self._solving:
            if self._solved is coarse:
                self._solved = fine
        masks = [[each.mask for each in layers_of(one.colored)[1]] for one in (coarse, fine)]
        return masks[0] != masks[1]


class Preview:
    """Colors one picture by one command, again and again.

    Where a stroke colors its own thing, the overview is the command's result, reduced. Where it
    spreads over the whole picture, or a paper's solver runs, that would take too long on a large
    scan, so the overview is made from a reduced copy.
    """

    def __init__(
        self, command: Colorizing[Settings], scan: Scan, earlier: "Preview | None"
    ) -> None:
        """If the `earlier` preview of this picture differs only in its variant, it is of use."""
        self.command = command
        self.scan = scan
        self.shading = command.shading
        self._overview_shape = display.shown_shape(scan.shape, MEGAPIXELS)
        self._is_solver = type(command.settings) in SOLVER_BYTES_PER_PIXEL
        self._spreads = isinstance(command, ColorizeScribbles) and not command.recolor
        is_akin = earlier and earlier.scan is scan and _is_variant(command, earlier.command)
        described = earlier._full.selector if earlier and is_akin else None
        self._full: _Colorist = _Colorist(command, scan, scan.shape, described)
        self._quick = self._full
        if self._overview_shape != scan.shape and (self._spreads or self._is_solver):
            self._quick = _Colorist(command, scan, self._overview_shape, None)
        self._reducer = scaling.Reducer(self._overview_shape)
        self._choosing = threading.Lock()
        self._selector: Selector | None = None

    @property
    def selector(self) -> Selector:
        with self._choosing:
            if self._selector is None and self._is_solver:
                self._selector = Selector(self.scan.scene(self.command.settings))
            self._selector = self._selector or self._full.prepared.selector
            return self._selector

    @cached_property
    def likely(self) -> LikelyColors:
        return LikelyColors(self.selector.scene)

    @cached_property
    def ground(self) -> Pixels:
        """The picture in the tones that the result has."""
        if not getattr(self.command, "levels", False):
            return self.scan.pixels
        colored = Colored.of_pixels(self.scan.pixels, self._full.prepared.unmarked.gray)
        return render(colored.keep_alpha(self.scan.pixels), "oblique", 1, 8)

    def warming_up(self) -> Iterator[Callable[[], object]]:
        """Yield the work that makes the first stroke and the first click quick, in order."""
        height, width = self.scan.shape
        yield self._quick.try_a_stroke
        yield lambda: self.selector.prepare(quick=True)
        yield lambda: self.selector.select(Prompts((Click(width // 2, height // 2),)), quick=True)
        yield lambda: self.selector.prepare()

    def _shown(self, colored: Colored, saturation: float) -> Image.Image:
        if colored.keeps_saturation:
            saturation = 1
        pixels = render(colored, self.command.settings.projection, saturation, 8)
        return display.in_srgb(pixels, self.scan.pictures.profile)

    def overview(self, work: Work, go_on: Progress) -> Overview:
        _, marked, is_coarse = self._quick.solved(work.marks, go_on)
        base, strokes = layers_of(marked)
        regions = self._reducer.regions([*strokes, *work.regions])
        colored = with_regions(self._reducer.colors(base), regions, self.shading)
        colored = replace(colored).keep_alpha(self.scan.pixels)
        notes = marked.notes + (colored.unfit_notes() if work.saturation else [])
        return Overview(self._shown(colored, work.saturation).convert("RGBA"), notes, is_coarse)

    def refine(self, marks: SparseLayer) -> bool:
        """Look closer at the things under strokes, and tell whether that changed their colors."""
        return self._quick.refine(marks)

    def detail(self, work: Work, box: Box, go_on: Progress) -> Image.Image:
        """Return a box of the result in RGBA, at full size."""
        if self._is_solver and self._quick is not self._full:
            small = self._quick.solved(work.marks, go_on).colored
            marked = scaling.enlarged(small, self.selector.scene.whole)
        else:
            marked = self._full.solved(work.marks, go_on).colored
        colored = scaling.cropped(with_regions(marked, work.regions, self.shading), box)
        colored.keep_alpha(self.scan.pixels[box])
        return self._shown(colored, work.saturation).convert("RGBA")

    def shades(self, color: Sequence[int], saturation: float) -> Image.Image:
        """Return a row of the colors that a brush gives to each of the 256 grays on the page."""
        profile = self.scan.pictures.profile
        levels = luminance_of(profiles.convert(GRAYS, None, profile))
        rgb = rgb_planes(profiles.convert(np.array([[color]], np.uint8), None, profile))
        tint = to_chroma(rgb) / self.shading(luminance(rgb))
        return self._shown(Colored.of_chroma(tint * self.shading(levels), levels), saturation)
