"""Describe a picture once, so that every estimate of its color is one small solve."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.imaging.resample import BILINEAR, BOX, divided, resize
from huecli.core.imaging.spread import Spreader
from huecli.core.model import head
from huecli.core.model.backbone import Tokens, token_grid, tokens_of
from huecli.core.model.layers import interpolated, learned
from huecli.core.model.layout import CELL, OUTPUTS, PIXEL_REACH, REGION_REACH, SPAN, UNIT
from huecli.core.model.seen import SEEN, TOKEN_SIDE, leveled, seen_shape
from huecli.pretrained import Pretrained
from huecli.runtime.threads import each_strip, parallel_map, single_threaded_blas

OUTLINE_REACH = 12.0  # pixels by which a mask's edge may move to a wall; more blurs small things


class Places(NamedTuple):
    """Described places, a row each. Places that lie close in an embedding are of one color."""

    mean: Planes  # the expected tint
    amplitudes: Planes  # how far the tint may stray from that, by each of the three embeddings
    near: Planes
    far: Planes
    source: Planes
    kind: Planes

    def take(self, rows: Indices | slice) -> "Places":
        return Places(*(field[rows] for field in self))

    def by_strips(self, work: Callable[["Places"], Planes], others: int) -> Planes:
        """Return rows for all places, of work that compares each with so many others."""
        pairs = len(self.mean), others
        return np.concatenate(each_strip(lambda rows: work(self.take(rows)), pairs))


def _softplus(values: Planes) -> Planes:
    return np.maximum(values, 0) + np.log1p(np.exp(-np.abs(values)))


def _named(rows: Planes) -> dict[str, Planes]:
    """Split the head's channels, and those that a description adds after them."""
    sizes = OUTPUTS | {"tone": 1, "place": 2, "smooth": OUTPUTS["region"] + 2}
    return dict(zip(sizes, np.split(rows, np.cumsum([*sizes.values()]), axis=-1), strict=False))


def warm_up(backbone: Pretrained) -> None:
    """Load what a description needs, which would otherwise happen when it is first used."""
    backbone.tensors()
    learned()
    Spreader.along(np.zeros((2, 2), np.float32)).smooth(np.zeros((1, 2, 2), np.float32), 1)


class Description:
    """What the model makes of a luminance plane at its working size.

    Without the backbone's `tokens` it goes by textures and edges, and knows little of things.
    """

    @single_threaded_blas()
    def __init__(self, gray: Planes, tokens: Tokens | None, seen: Planes) -> None:
        self.gray, self.tokens = gray, tokens
        self.scale = (gray.size / seen.size) ** 0.5  # working pixels along one that the model sees
        self.grid = divided(seen.shape, CELL)
        outputs = head.outputs_for(seen, tokens.cells if tokens else None)
        out = _named(outputs)
        place = np.indices(self.grid, np.float32) * np.float32(CELL / SPAN)
        below, beside = np.moveaxis(_softplus(8 * out["cell_walls"] + 1), 2, 0)
        self.regions = Spreader(below[:-1], beside[:, :-1])
        region = [*np.moveaxis(out["region"], 2, 0), *place * learned()["region_place"]]
        smooth = self.regions.smooth(np.stack(region), REGION_REACH)
        self.tone = (resize(seen, self.grid, BOX) - 127) / 128
        self._cells = np.dstack([outputs, self.tone, *place, *smooth])
        self.outputs = _named(self._cells)

    @classmethod
    def of(cls, gray: Planes, backbone: Pretrained | None, pixels: float = SEEN) -> "Description":
        """Look at a plane with about so many pixels."""
        gray = leveled(gray)
        seen = resize(gray, seen_shape(gray.shape, pixels))
        grid = token_grid(seen.shape, min(seen.size, SEEN) / TOKEN_SIDE**2)
        return cls(gray, tokens_of(backbone.tensors(), seen, grid) if backbone else None, seen)

    @staticmethod
    def _places(rows: Planes, own_tone: Planes | None = None) -> Places:
        out, weight = _named(rows), learned()
        tone, place = out["tone"], out["place"]
        own_tone = tone if own_tone is None else own_tone
        near = out["near"] + 4 * out["slope"] * (own_tone - tone), own_tone * weight["near_tone"]
        source = out["source"], tone * weight["source_tone"], out["mean"] * weight["source_mean"]
        far = out["far"], tone * weight["far_tone"], place * weight["far_place"]
        kind = out["kind"], out["mean"] * weight["kind_mean"]
        parts = (*near, place * weight["near_place"], out["smooth"]), far, source, kind
        return Places(UNIT * out["mean"], _softplus(out["amplitudes"]), *map(np.hstack, parts))

    @cached_property
    def cells(self) -> Places:
        """Every cell of the grid, row by row."""
        return self._places(self._cells.reshape(-1, self._cells.shape[2]))

    def at(self, rows: Planes, columns: Planes, gray: Planes) -> Places:
        """Return working pixels, whose own luminances set them apart from their cells."""
        height, width = self.gray.shape
        values = interpolated(self._cells, (rows + 0.5) / height, (columns + 0.5) / width)
        return self._places(values, (gray[:, None] - 127) / 128)

    def pixel_embedding(self, *more: Planes) -> Planes:
        """Return planes of what `near` holds for every working pixel, less its position."""
        out = {name: np.moveaxis(part, 2, 0) for name, part in self.outputs.items()}
        tone, shape = (self.gray - 127) / 128, self.gray.shape
        detail = 4 * (tone - resize(out["tone"][0], shape, BILINEAR))
        cells, last = [*out["near"], *out["smooth"]], [tone * learned()["near_tone"], *more]
        planes = np.empty((len(cells) + len(last), *shape), np.float32)
        planes[len(cells) :] = last

        def fill(index: int) -> None:
            planes[index] = resize(cells[index], shape, BILINEAR)
            if index < len(out["slope"]):
                planes[index] += resize(out["slope"][index], shape, BILINEAR) * detail

        parallel_map(fill, range(len(cells)))
        return planes

    def cells_under(self, rows: Planes, columns: Planes) -> Indices:
        """Return the rows and columns of the cells in which these working pixels lie."""
        scales = np.divide(self.grid, self.gray.shape)[:, None]
        return ((np.stack([rows, columns]) + 0.5) * scales).astype(np.intp)

    def planes(self, values: Planes) -> Planes:
        """Lay out a row of values for each cell as planes."""
        return values.T.reshape(-1, *self.grid)

    @cached_property
    def _walls(self) -> tuple[Spreader, Planes]:
        """The links between the working pixels, and how far each one trusts its cell."""
        raw = np.moveaxis(self.outputs["pixel_walls"], 2, 0)
        planes = np.stack([*_softplus(8 * raw[:3] + 2), 4 * raw[3]])
        below, beside, per_step, trust = resize(planes, self.gray.shape, BILINEAR)
        below = below[:-1] + per_step[:-1] * np.abs(np.diff(self.gray, axis=0)) / 16
        beside = beside[:, :-1] + per_step[:, :-1] * np.abs(np.diff(self.gray, axis=1)) / 16
        return Spreader(below, beside), np.exp(trust.clip(-20, 20))

    def outlined(self, plane: Planes, box: tuple[slice, slice]) -> Planes:
        """Bring a box of a plane to the working size, with its edges drawn to the nearest walls."""
        spreader, trust = self._walls
        sums = np.stack([resize(plane, trust.shape, BILINEAR)[box] * trust[box], trust[box]])
        sums = spreader.within(*box).smooth(sums, OUTLINE_REACH * self.scale)
        return sums[0] / sums[1]

    def sharpened(self, planes: Planes, painted: Planes | None = None) -> Planes:
        """Bring planes to the working size, and let their values settle between the walls.

        `painted` adds marks: their values times their cover, and the cover, which is 1 for a hint.
        """
        spreader, trust = self._walls
        sums = np.concatenate([resize(planes, trust.shape, BILINEAR) * trust, trust[None]])
        if painted is not None:
            sums += learned()["mark_mass"] * self.scale**2 * painted
        sums = spreader.smooth(sums, PIXEL_REACH * self.scale)
        return sums[:-1] / sums[-1]
