"""A model's answer to prompts: logits on a grid of cells that covers a box of the picture."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Box, Indices, Planes, Shape
from huecli.core.imaging.boxes import bounding_box, box_shape
from huecli.core.imaging.masks import components, distance_to_marked
from huecli.core.imaging.resample import scaled_box
from huecli.core.regions.prompts import Click
from huecli.runtime.threads import single_threaded_blas

SURE = 10.0  # the size of a logit that leaves no doubt
SPECK = 0.005  # the share of a mask's area below which an island or a hole is noise


def logit(probability: Planes) -> Planes:
    """Return the logits of probabilities, none of which counts as surer than 99%."""
    probability = probability.astype(np.float32).clip(0.01, 0.99)
    return np.log(probability / (1 - probability))


def overlap(first: Indices, second: Indices) -> float:
    """Return the intersection over union of two boolean planes."""
    either = int(np.count_nonzero(first | second))
    return int(np.count_nonzero(first & second)) / max(either, 1)


def _resampling_matrix(old: slice, old_cells: int, new: slice, new_cells: int) -> Planes:
    """Return the (new cells, old cells) weights of a triangle filter, 0 beyond the old pixels."""
    old_step = float(old.stop - old.start) / old_cells
    new_step = float(new.stop - new.start) / new_cells
    old_centers = old.start + (np.arange(old_cells) + 0.5) * old_step
    new_centers = new.start + (np.arange(new_cells) + 0.5) * new_step
    distances = np.abs(new_centers[:, None] - old_centers)
    radius = max(old_step, new_step)
    weights = np.maximum(1 - distances / radius, 0)
    is_covered = (old.start <= new_centers) & (new_centers <= old.stop)
    weights *= (is_covered / np.maximum(weights.sum(axis=1), 1e-9))[:, None]
    return weights.astype(np.float32)


class LogitMap(NamedTuple):
    """Logits that are positive on a thing. Nothing outside `box` belongs to it."""

    box: Box  # in the picture's pixels
    values: Planes  # (rows, columns), stretched over the box

    @property
    def area(self) -> float:
        """The thing's area in the picture's pixels."""
        height, width = box_shape(self.box)
        return float(np.mean(self.values > 0)) * height * width

    def cell(self, x: int, y: int) -> tuple[int, int] | None:
        """Return the row and column of a pixel's cell, or None if it lies outside the box."""
        rows, columns = self.box
        if not (rows.start <= y < rows.stop and columns.start <= x < columns.stop):
            return None
        height, width = box_shape(self.box)
        row = (y - rows.start + 0.5) * self.values.shape[0] / height
        column = (x - columns.start + 0.5) * self.values.shape[1] / width
        return int(row), int(column)

    def covers(self, x: int, y: int) -> bool:
        cell = self.cell(x, y)
        return cell is not None and bool(self.values[cell] > 0)

    def pixels_of(self, cells: Box) -> Box:
        """Return the picture's pixels under a box of cells."""
        rows, columns = (
            slice(origin.start + side.start, origin.start + side.stop)
            for origin, side in zip(
                self.box, scaled_box(cells, self.values.shape, box_shape(self.box)), strict=True
            )
        )
        return rows, columns

    def extent(self) -> Box | None:
        """Return the box of pixels around the thing, or None if there is no thing."""
        inside = self.values > 0
        return self.pixels_of(bounding_box(inside)) if inside.any() else None

    @single_threaded_blas()
    def on(self, box: Box, shape: Shape) -> "LogitMap":
        """Return the logits on a grid of this shape over another box."""
        if (box, shape) == (self.box, self.values.shape):
            return self
        down = _resampling_matrix(self.box[0], self.values.shape[0], box[0], shape[0])
        across = _resampling_matrix(self.box[1], self.values.shape[1], box[1], shape[1])
        return LogitMap(box, down @ (self.values + SURE) @ across.T - np.float32(SURE))

    def without_specks(self, spared: Sequence[Click]) -> "LogitMap":
        """Return the logits without tiny islands and holes, but for those under some clicks."""
        values = self.values
        least = SPECK * np.count_nonzero(values > 0)
        cells = list(filter(None, (self.cell(click.x, click.y) for click in spared)))
        for sign in 1, -1:
            parts = components(sign * values > 0)
            # A part counts by how sure the model is of it, so that true gaps and buttons stay.
            weights = np.minimum(np.abs(values), SURE / 2).ravel()
            is_speck = np.bincount(parts.ravel(), weights) < least
            is_speck[[0, *(parts[cell] for cell in cells)]] = False
            values = np.where(is_speck[parts], -values, values)
        return LogitMap(self.box, values)

    def obeying(self, clicks: Sequence[Click]) -> "LogitMap":
        """Return the logits with a smooth bump under each click that they contradict.

        A bump is about as wide as the click is far from the edge.
        """
        values = self.values
        for click in clicks:
            cell = self.cell(click.x, click.y)
            if cell is None or (values[cell] > 0) == click.is_on:
                continue
            agreeing = (values > 0) == click.is_on
            depth = float(distance_to_marked(agreeing)[cell]) if agreeing.any() else 0
            width = min(max(depth, 1.5), len(values) / 50)
            rows, columns = np.ogrid[: values.shape[0], : values.shape[1]]
            squares = np.square(rows - cell[0]) + np.square(columns - cell[1])
            bump = np.exp(-squares / (2 * width**2), dtype=np.float32)
            values = values + bump * ((2 if click.is_on else -2) - values[cell])
        return LogitMap(self.box, values)
