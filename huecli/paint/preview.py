"""The color that the page shows: an overview of the whole picture, and a detail at full size."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from huecli.commands.colorize import Colorize, ColorizeScribbles, Colorizing
from huecli.commands.definition import SOLVER_BYTES_PER_PIXEL
from huecli.core.color.render import Colored, render
from huecli.core.color.space import luminance, luminance_of, to_chroma
from huecli.core.imaging.arrays import Box, Pixels, rgb_planes
from huecli.core.regions.compositing import layers_of, with_regions
from huecli.core.regions.prompts import Click, Prompts
from huecli.core.regions.region import Region
from huecli.core.regions.selector import Selector
from huecli.files import profiles
from huecli.files.layers.regions import RegionsWriter
from huecli.paint import display, scaling
from huecli.paint.canvas import SparseLayer
from huecli.paint.colorist import Colorist
from huecli.paint.frames import Frames
from huecli.paint.likely import LikelyColors
from huecli.paint.scan import Scan
from huecli.runtime.progress import Progress
from huecli.settings import Guess, Settings

# The page adds the scan's own luminance, so a small overview looks sharp. More makes the edges of
# its color truer, and makes it later.
MEGAPIXELS = 1.2
GRAYS = np.arange(256, dtype=np.uint8).repeat(3).reshape(1, 256, 3)


class Work(NamedTuple):
    """What the user has done to a picture, without the retouching, which the page lays over."""

    marks: SparseLayer
    regions: Sequence[Region]
    saturation: float


class Overview(NamedTuple):
    """The whole result at a reduced size."""

    pixels: Pixels  # RGBA
    notes: list[str]
    is_coarse: bool  # whether `refine` may change it


def _rendered(
    projection: str, profile: bytes | None, colored: Colored, saturation: float
) -> Pixels:
    """Return colors as the page shows them: RGBA, in 8-bit sRGB."""
    pixels = render(colored, projection, 1 if colored.keeps_saturation else saturation, 8)
    return np.array(display.in_srgb(pixels, profile).convert("RGBA"))


def _is_variant(command: Colorizing[Settings], other: Colorizing[Settings]) -> bool:
    settings = command.settings
    if not (isinstance(settings, Guess) and isinstance(other.settings, Guess)):
        return False
    alike = replace(settings, variant=other.settings.variant, saturation=other.settings.saturation)
    return replace(command, settings=alike) == other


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
        self._full: Colorist = Colorist(command, scan, scan.shape, described)
        self._quick = self._full
        if self._overview_shape != scan.shape and (self._spreads or self._is_solver):
            self._quick = Colorist(command, scan, self._overview_shape, None)
        self._reducer = scaling.Reducer(self._overview_shape, scan.pixels)
        self._render = partial(_rendered, command.settings.projection, scan.pictures.profile)
        self._frames = Frames(self._render, self.shading)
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
        command = self.command
        is_mended = command.settings.as_keys().get("old_color") == "mend"
        if not (isinstance(command, Colorize) and (command.levels or is_mended)):
            return self.scan.pixels
        colored = Colored.of_pixels(self.scan.pixels, self._full.prepared.unmarked.gray)
        return render(colored.keep_alpha(self.scan.pixels), "oblique", 1, 8)

    @property
    def writer(self) -> RegionsWriter:
        has_own_tones = self.ground is self.scan.pixels
        return self.scan.writer(self.selector.scene.whole if has_own_tones else None)

    def warming_up(self) -> Iterator[Callable[[], object]]:
        """Yield the work that makes the first stroke and the first click quick, in order."""
        height, width = self.scan.shape
        yield self._quick.try_a_stroke
        yield lambda: self.selector.prepare(quick=True)
        yield lambda: self.selector.select(Prompts((Click(width // 2, height // 2),)), quick=True)
        yield lambda: self.selector.prepare()

    def overview(self, work: Work, go_on: Progress) -> Overview:
        _, marked, is_coarse = self._quick.solved(work.marks, go_on)
        base, strokes = layers_of(marked)
        regions = self._reducer.regions([*strokes, *work.regions])
        pixels, notes = self._frames.of(self._reducer.colors(base), regions, work.saturation)
        return Overview(pixels, [*marked.notes, *notes], is_coarse)

    def refine(self, marks: SparseLayer) -> bool:
        """Look closer at the things under strokes, and tell whether that changed their colors."""
        return self._quick.refine(marks, lambda fine: self._reducer.regions(layers_of(fine)[1]))

    def detail(self, work: Work, box: Box, go_on: Progress) -> Pixels:
        """Return a box of the result in RGBA, at full size."""
        if self._is_solver and self._quick is not self._full:
            small = self._quick.solved(work.marks, go_on).colored
            marked = scaling.enlarged(small, self.selector.scene.whole)
        else:
            marked = self._full.solved(work.marks, go_on).colored
        colored = scaling.cropped(with_regions(marked, work.regions, self.shading), box)
        colored.keep_alpha(self.scan.pixels[box])
        return self._render(colored, work.saturation)

    def shades(self, color: Sequence[int], saturation: float) -> Pixels:
        """Return a row of the colors that a brush gives to each of the 256 grays on the page."""
        profile = self.scan.pictures.profile
        levels = luminance_of(profiles.convert(GRAYS, None, profile))
        rgb = rgb_planes(profiles.convert(np.array([[color]], np.uint8), None, profile))
        tint = to_chroma(rgb) / self.shading(luminance(rgb))
        colored = Colored.of_chroma(tint * self.shading(levels), levels)
        return self._render(colored, saturation)[..., :3]
