"""The estimates of color that the head is trained through.

Tint is a Gaussian process whose covariance is a(x) a(y) exp(-distance), with the amplitudes and
the embeddings that the head gives each place. huecli/core/model is this file in NumPy.
"""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional as F

from huecli.core.model.layout import CELL, OUTPUTS, PIXEL_REACH, REGION_REACH, SPAN, UNIT
from huecli.core.model.palette import LEAST_SHARE, MOST_COLORS, STRENGTHS, Palette
from training.head import Head
from training.layers import distances, sampled
from training.spreading import spread


class Places(NamedTuple):
    """Described places. Each field is (batch, places, depth)."""

    mean: Tensor
    odds: Tensor
    amplitudes: Tensor
    near: Tensor
    far: Tensor
    source: Tensor
    kind: Tensor
    pixel_walls: Tensor


def _palettes(tints: Tensor) -> tuple[Tensor, Tensor]:
    """Return each picture's palette, filled up to one length, and the values to interpolate."""
    colors = torch.zeros(len(tints), MOST_COLORS, 2)
    values = torch.zeros(*tints.shape[:2], 2 + MOST_COLORS)
    for index, each in enumerate(tints.numpy()):
        palette = Palette(UNIT * each)
        count = len(palette.colors)
        colors[index] = torch.from_numpy(palette.colors[np.arange(MOST_COLORS) % count] / UNIT)
        values[index, :, : 2 + count] = torch.from_numpy(palette.values)
    values[..., :2] /= UNIT
    return colors, values


def _named(values: Tensor, dim: int) -> dict[str, Tensor]:
    return dict(zip(OUTPUTS, values.split(list(OUTPUTS.values()), dim), strict=True))


class Description:
    """A batch of pictures as the head sees them."""

    def __init__(self, head: Head, outputs: Tensor, tone: Tensor) -> None:
        self.scalar, self.logits, self.tone = head.scalar, head.tints, tone
        self._outputs = outputs.permute(0, 2, 3, 1)
        count, _, height, width = outputs.shape
        place = torch.from_numpy(np.indices((height, width), np.float32) * (CELL / SPAN))
        place = place.expand(count, -1, -1, -1)
        out = {name: part.permute(0, 3, 1, 2) for name, part in _named(self._outputs, 3).items()}
        below, beside = F.softplus(8 * out["cell_walls"].float() + 1).unbind(1)
        region = torch.cat([out["region"].float(), place * head.scalar("region_place")], 1)
        region = spread(region, below[:, :-1], beside[:, :, :-1], REGION_REACH)
        self._more = torch.cat([F.avg_pool2d(tone, CELL), place, region], 1)

    def _places(self, outputs: Tensor, more: Tensor, own_tone: Tensor | None = None) -> Places:
        out, scalar = _named(outputs, 2), self.scalar
        tone, place, region = more.tensor_split([1, 3], 2)
        own_tone = tone if own_tone is None else own_tone
        near = out["near"] + 4 * out["slope"] * (own_tone - tone), own_tone * scalar("near_tone")
        source = out["source"], tone * scalar("source_tone"), out["mean"] * scalar("source_mean")
        return Places(
            out["mean"],
            out["odds"],
            F.softplus(out["amplitudes"]),
            torch.cat([*near, place * scalar("near_place"), region], 2),
            torch.cat([out["far"], tone * scalar("far_tone"), place * scalar("far_place")], 2),
            torch.cat(source, 2),
            torch.cat([out["kind"], out["mean"].detach() * scalar("kind_mean")], 2),
            out["pixel_walls"],
        )

    def cells(self, rows: slice, columns: slice) -> Places:
        """Return the cells of a window."""
        outputs, more = self._outputs[:, rows, columns], self._more[..., rows, columns]
        return self._places(outputs.flatten(1, 2).float(), more.flatten(2).mT)

    def at(self, points: Tensor) -> Places:
        """Return the pixels at these points, whose own tones set them apart from their cells."""
        planes = self._outputs.permute(0, 3, 1, 2), self._more, self.tone
        return self._places(*(sampled(each, points) for each in planes))

    def conditioned(
        self, use: str, places: Places, known: Places, values: Tensor, light: Tensor
    ) -> Tensor:
        """Return the mean of the process at `places`, given its values at `known`."""
        embeddings = {0: "near", 1: "far"} if use == "mark" else {2: "source"}
        cast = self.scalar(f"{use}_cast")

        def times(these: Places, weights: Tensor) -> Tensor:
            total = cast * weights.sum(1, keepdim=True)
            for index, name in embeddings.items():
                alike = torch.exp(-distances(getattr(these, name), getattr(known, name)))
                product = alike @ (known.amplitudes[..., index, None] * weights)
                total = total + these.amplitudes[..., index, None] * product
            return total

        noise = torch.diag_embed(self.scalar(f"{use}_noise") / light[..., 0] ** 2)
        covariance = times(known, torch.eye(values.shape[1]).expand_as(noise)) + noise
        return times(places, torch.linalg.solve(covariance, values))

    def _settled(self, use: str, estimates: Tensor, colors: Tensor) -> Tensor:
        """Turn a palette's interpolated offsets and shares into tints, as `Palette.settle` does."""
        offsets, shares = estimates.tensor_split([2], 2)
        strength = shares.sum(2, keepdim=True).clamp(*STRENGTHS)
        kindred = torch.exp(-0.5 * (distances(colors, colors) / self.scalar("kindred")) ** 2)
        shares = shares.relu() + LEAST_SHARE
        support = shares @ kindred
        shares = shares * support ** self.scalar(f"{use}_decision")
        return offsets + strength * (shares @ colors) / shares.sum(2, keepdim=True)

    def from_marks(self, places: Places, marks: Places, tints: Tensor, light: Tensor) -> Tensor:
        """Estimate tints from marks."""
        colors, values = _palettes(tints)
        estimates = self.conditioned("mark", places, marks, values, light)
        return self._settled("mark", estimates, colors)

    def from_source(
        self, places: Places, source: Places, tints: Tensor, light: Tensor
    ) -> tuple[Tensor, Tensor]:
        """Estimate tints by kind alone, and with the differences that closer likeness implies."""
        colors, values = _palettes(tints)
        usual, own = (
            torch.softmax(-self.scalar("kind_focus") * distances(these.kind, source.kind), 2)
            for these in (places, source)
        )
        change = self.conditioned("source", places, source, values - own @ values, light)
        return usual @ tints, self._settled("source", usual @ values + change, colors)

    def sharpened(self, tints: Tensor, cells: Places, tone: Tensor, painted: Tensor) -> Tensor:
        """Bring a window's tints to its pixels, and let them and the marks settle between walls.

        `painted` holds the marks' tints times their cover, and the cover, which is 1 for a hint.
        """
        walls, trust = cells.pixel_walls.split([3, 1], 2)
        planes = torch.cat([tints, F.softplus(8 * walls + 2), 4 * trust], 2)
        planes = planes.mT.unflatten(2, (tone.shape[2] // CELL, -1)).contiguous()
        planes = F.interpolate(planes, scale_factor=CELL, mode="bilinear")
        tints, below, beside, per_step, trust = planes.split([2, 1, 1, 1, 1], 1)
        below = below[:, :, :-1] + 8 * per_step[:, :, :-1] * tone.diff(dim=2).abs()
        beside = beside[..., :-1] + 8 * per_step[..., :-1] * tone.diff(dim=3).abs()
        trust = trust.exp()
        sums = torch.cat([tints * trust, trust], 1) + self.scalar("mark_mass") * painted
        sums = spread(sums, below[:, 0], beside[:, 0], PIXEL_REACH)
        return sums[:, :2] / sums[:, 2:]
