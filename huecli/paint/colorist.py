"""Run a command's method on one picture, for one layer of marks after another."""

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from huecli.commands.colorize import Colorizing
from huecli.core.color.render import Colored
from huecli.core.imaging.arrays import Shape
from huecli.core.regions.compositing import layers_of, with_regions
from huecli.core.regions.selector import Selector
from huecli.core.stills.correction import Prepared, correcting
from huecli.files import profiles
from huecli.paint import display
from huecli.paint.canvas import SparseLayer
from huecli.paint.scan import Scan
from huecli.runtime.progress import Progress, silent
from huecli.settings import Settings

REMEMBERED = 6  # results that Undo and Redo find ready


class Superseded(Exception):
    """The strokes have changed, so their result is no longer wanted."""


def _briefly(stage: str, done: int, most: int) -> None:
    """Stop the papers' solvers, which count iterations, once they have run."""
    if done > 2:
        raise Superseded


class Solved(NamedTuple):
    marks: SparseLayer
    colored: Colored
    is_coarse: bool  # whether `refine` may still change a stroke's thing


class Colorist:
    """Runs a command on the picture at one size. It prepares once, and keeps its last results."""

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
        self._recent = deque[Solved](maxlen=REMEMBERED)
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

    def _solve(self, marks: SparseLayer, go_on: Progress, quick: bool) -> Solved:
        layer = marks.reduced(self._shape).pixels()
        layer = profiles.convert(layer, marks.profile, self._scan.pictures.profile)
        colored = self.prepared.marked(layer, go_on, quick)
        colored.notes = list(dict.fromkeys([*self.prepared.unmarked.notes, *colored.notes]))
        has_things = bool(layers_of(colored)[1])
        return Solved(marks, colored, quick and has_things)

    def _with_addition(self, marks: SparseLayer, go_on: Progress) -> Solved | None:
        """Lay a new stroke's thing on the last result. Sharing things out anew takes far longer."""
        added = marks.added_to(self._recent[-1].marks) if self._recent else None
        if added is None or not len(added.where):
            return None
        _, regions = layers_of(self._solve(added, go_on, quick=True).colored)
        colored = with_regions(self._recent[-1].colored, regions, self._command.shading)
        return Solved(marks, colored, is_coarse=True)

    def solved(self, marks: SparseLayer, go_on: Progress) -> Solved:
        if not len(marks.where):
            return Solved(marks, self.prepared.unmarked, False)
        with self._solving:
            for place, solved in enumerate(self._recent):
                if solved.marks is marks or solved.marks.equals(marks):
                    del self._recent[place]
                    self._recent.append(solved)  # the next stroke is added to this one
                    return solved
            go_on("coloring", 0, 1)
            if self._recent and not layers_of(self._recent[-1].colored)[1]:
                self._recent.clear()  # a color that spreads is as large as the picture
            solved = self._with_addition(marks, go_on) or self._solve(marks, go_on, quick=True)
            self._recent.append(solved)
            return solved

    def refine(self, marks: SparseLayer, prepare: Callable[[Colored], object]) -> bool:
        """Find the strokes' things as the command does, and tell whether their colors change.

        A new stroke waits neither for this nor for `prepare`, which sees the result first.
        """
        coarse = self.solved(marks, silent)
        if not coarse.is_coarse:
            return False
        fine = self._solve(marks, silent, quick=False)
        prepare(fine.colored)
        with self._solving:
            kept = [fine if each is coarse else each for each in self._recent]
            self._recent = deque(kept, REMEMBERED)
        masks = [[each.mask for each in layers_of(one.colored)[1]] for one in (coarse, fine)]
        return masks[0] != masks[1]
