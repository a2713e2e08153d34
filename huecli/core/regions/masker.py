"""Ask the project's own masker, which knows how much a click or a stroke means.

Its edges are coarse. Segment Anything sharpens them, if it is there.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Box, Indices, Planes
from huecli.core.imaging.boxes import bounding_box, box_shape, grown, intersection
from huecli.core.imaging.filters import dilate
from huecli.core.imaging.masks import components
from huecli.core.imaging.resample import resize, scaled_box
from huecli.core.model.description import Description
from huecli.core.model.masker import Masker
from huecli.core.regions.logits import LogitMap, logit

POSSIBLE = 0.4  # the probability from which a cell may belong to a thing
LIKELY = 0.75  # the probability that some cell of each of a thing's parts must have
THRESHOLD = 0.52  # the probability at a thing's edge
GAP = 12  # cells that may lie between two parts of one thing, as a tie or an arm does

Places = Indices | Sequence[int]  # rows or columns of the picture


def _connected_to_stroke(probability: Planes, stroke: Indices) -> Indices:
    """Return a (rows, columns) mask without uncertain specks and distant look-alikes."""
    parts = components(probability >= POSSIBLE)
    is_sure = np.bincount(parts.ravel(), ((probability > LIKELY) | stroke).ravel()) > 0
    groups = components(dilate(is_sure[parts] & (parts > 0), GAP // 2))
    return (parts == 0) | (is_sure[parts] & np.isin(groups, groups[stroke]))


class Answer(NamedTuple):
    """The thing under a click or a stroke, as the masker sees it."""

    narrow: LogitMap  # by the prompt alone
    likeliest: LogitMap  # after a click has been drawn out over that


class SceneMasker:
    """The masker for one box of the picture. A color photograph's own tint helps it."""

    def __init__(self, box: Box, description: Description, own_tint: Planes | None) -> None:
        self._box = box
        self._description = description
        cells = None if own_tint is None else resize(own_tint, description.grid)
        self._network = Masker.of(description, cells)

    def _cells(self, rows: Places, columns: Places) -> Indices:
        """Return a boolean plane of the cells under some pixels, or nearest to them."""
        grid = self._description.grid
        places = []
        for pixels, side, count in zip((rows, columns), self._box, grid, strict=True):
            place = (np.asarray(pixels) - side.start + 0.5) * count / (side.stop - side.start)
            places.append(place.astype(np.intp).clip(0, count - 1))
        touched = np.zeros(grid, bool)
        touched[*places] = True
        return touched

    def _logits(self, probability: Planes, touched: Indices, outlined: bool) -> LogitMap:
        probability = np.maximum(probability, touched * np.float32(POSSIBLE))
        probability *= _connected_to_stroke(probability, touched)
        box = self._box
        if outlined:
            working = self._description.gray
            cells = grown(bounding_box(probability > POSSIBLE / 2), 3, probability.shape)
            part = scaled_box(cells, probability.shape, working.shape)
            box = LogitMap(box, working).pixels_of(part)
            probability = self._description.outlined(probability, part)
        return LogitMap(box, logit(probability) - logit(np.array(THRESHOLD)))

    def answer(self, rows: Places, columns: Places, outlined: bool) -> Answer:
        """Return the thing under some pixels. `outlined` draws its edge to the nearest walls."""
        touched = self._cells(rows, columns)
        first = self._network.first_pass(touched)
        second = self._network.second_pass(touched, first)
        return Answer(self._logits(first, touched, False), self._logits(second, touched, outlined))

    def narrow(self, rows: Places, columns: Places, outlined: bool = True) -> LogitMap:
        """Return the thing under some pixels by the prompt alone."""
        touched = self._cells(rows, columns)
        return self._logits(self._network.first_pass(touched), touched, outlined)

    def logits_in(self, box: Box) -> LogitMap:
        """Return the thing that fills the middle of a box of pixels, as far as it lies in that."""
        height, width = box_shape(box)
        steps = np.linspace(0.35, 0.65, 20)
        rows = (box[0].start + height * steps).astype(int)
        columns = (box[1].start + width * steps).astype(int)
        found = self.narrow(np.r_[rows, rows], np.r_[columns, columns[::-1]])
        shared = intersection(box, found.box)
        if 0 in box_shape(shared):
            return found
        scale = found.values.shape[0] / box_shape(found.box)[0]
        return found.on(shared, tuple(max(2, round(side * scale)) for side in box_shape(shared)))
