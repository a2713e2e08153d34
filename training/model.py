"""The head that describes a picture, and the estimates of color that it is trained through.

Tint is a Gaussian process whose covariance is a(x) a(y) exp(-distance), with the amplitudes and
the embeddings that the head gives each place. huecli/core/model is this file in NumPy.
"""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional as F

from huecli.core.model.layout import CELL, OUTPUTS, PIXEL_REACH, REGION_REACH, ROUNDING, SPAN, UNIT
from huecli.core.model.palette import LEAST_SHARE, MOST_COLORS, STRENGTHS, Palette
from training.spreading import spread

DROPOUT = 0.15  # of the deepest features, by which the head could learn its photographs by heart

# Numbers that are learned beside the layers, with their first values. All are positive.
SCALARS = {
    "region_place": 1.7,  # how much position and tone count in each embedding
    "near_place": 0.8,
    "near_tone": 0.6,
    "far_place": 0.3,
    "far_tone": 0.5,
    "source_tone": 0.3,
    "source_mean": 0.5,
    "kind_mean": 1.0,
    "mark_noise": 0.004,  # the variance of a mark's error, and of a source's
    "source_noise": 0.15,
    "mark_cast": 0.08,  # the variance of a tint that the whole picture shares
    "source_cast": 0.08,
    "mark_mass": 300.0,  # the trust of one hint, against 1 for a pixel of the estimate
    "kind_focus": 4.0,  # how sharply a source's places of the same kind are preferred
    "kindred": 1.3,  # the distance within which colors support one another
    "mark_decision": 0.7,  # the power of its support by which a color's share is raised
    "source_decision": 0.5,
    "commonness": 0.1,  # the same for its support in the whole picture
}


class Layer(nn.Module):
    """A convolution with batch normalization. Its weights are a matrix, as Muon needs them."""

    def __init__(self, inputs: int, outputs: int, side: int = 1, gain: float = 1) -> None:
        super().__init__()
        self.side = side
        self.weight = nn.Parameter(torch.randn(outputs, side**2 * inputs) / side / inputs**0.5)
        self.norm = nn.BatchNorm2d(outputs, momentum=0.03)
        nn.init.constant_(self.norm.weight, gain)

    def forward(self, cells: Tensor) -> Tensor:
        weight = self.weight.view(len(self.weight), self.side, self.side, -1).permute(0, 3, 1, 2)
        return self.norm(F.conv2d(cells, weight, padding=self.side // 2))

    def folded(self) -> np.ndarray:
        """Return a matrix (inputs + 1, outputs) whose last row is the bias."""
        gain = self.norm.weight / (self.norm.running_var + self.norm.eps).sqrt()
        bias = self.norm.bias - gain * self.norm.running_mean
        return torch.vstack([self.weight.T * gain, bias]).detach().numpy()


class Residual(nn.Module):
    """Adds what a cell's neighbors tell."""

    def __init__(self, depth: int) -> None:
        super().__init__()
        self.look, self.mix = Layer(depth, depth, 3), Layer(depth, depth, gain=0.3)

    def forward(self, cells: Tensor) -> Tensor:
        return cells + self.mix(self.look(cells.relu()).relu())


class Places(NamedTuple):
    """Described places. Each field is (batch, places, depth)."""

    mean: Tensor
    guess: Tensor
    amplitudes: Tensor
    near: Tensor
    far: Tensor
    source: Tensor
    kind: Tensor
    pixel_walls: Tensor


def doubled(cells: Tensor) -> Tensor:
    return F.interpolate(cells, scale_factor=2, mode="bilinear")


def sampled(planes: Tensor, points: Tensor) -> Tensor:
    """Return (batch, points, depth) for points (batch, points, 2), x and y from -1 to 1."""
    values = F.grid_sample(planes, points[:, None], padding_mode="border", align_corners=False)
    return values[:, :, 0].mT


def distances(first: Tensor, second: Tensor) -> Tensor:
    first_square, second_square = (each.square().sum(2, keepdim=True) for each in (first, second))
    left = torch.cat([first, first_square + ROUNDING, torch.ones_like(first_square)], 2)
    right = torch.cat([-2 * second, torch.ones_like(second_square), second_square], 2)
    return (left @ right.mT).abs().sqrt()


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


class Head(nn.Module):
    """Describes each cell from the backbone's features, going from the deepest to the finest."""

    def __init__(self) -> None:
        super().__init__()
        self.in32, self.scene = Layer(512, 160), Layer(512, 160, gain=0.3)
        self.first32, self.second32 = Residual(160), Residual(160)
        self.up16, self.in16, self.only16 = Layer(160, 112), Layer(193, 112), Residual(112)
        self.up8, self.in8, self.only8 = Layer(112, 64), Layer(40, 64), Residual(64)
        self.up4, self.in4, self.only4 = Layer(64, 32), Layer(24 + CELL**2, 32), Residual(32)
        depth = sum(OUTPUTS.values())
        self.out8, self.out4 = Layer(64, depth, gain=0.12), Layer(32, depth, gain=0.08)
        self.logs = nn.ParameterDict(
            {name: torch.tensor(value).log() for name, value in SCALARS.items()}
        )

    def scalar(self, name: str) -> Tensor:
        return self.logs[name].exp()

    def forward(self, features: list[Tensor], tone: Tensor) -> Tensor:
        at4, at8, at16, at32 = features
        at32 = F.dropout2d(at32, DROPOUT, self.training)
        cells = self.in32(at32) + self.scene(at32.mean((2, 3), keepdim=True))
        cells = self.second32(self.first32(cells))
        height = torch.linspace(-8, 8, at16.shape[2])[:, None].expand_as(at16[:, :1])
        at16 = torch.cat([at16, height.to(at16.dtype)], 1)
        cells = self.only16(doubled(self.up16(cells)) + self.in16(at16))
        coarse = self.only8(doubled(self.up8(cells)) + self.in8(at8))
        at4 = torch.cat([at4, 8 * F.pixel_unshuffle(tone, CELL).to(at4.dtype)], 1)
        at4 = at4.contiguous(memory_format=torch.channels_last)
        cells = self.only4(doubled(self.up4(coarse)) + self.in4(at4))
        return doubled(self.out8(coarse)) + self.out4(cells.relu())

    def exported(self) -> dict[str, np.ndarray]:
        """Return the arrays that the NumPy core reads."""
        layers = {n: each for n, each in self.named_modules() if isinstance(each, Layer)}
        arrays = {name: layer.folded().astype(np.float16) for name, layer in layers.items()}
        return arrays | {name: self.scalar(name).detach().numpy() for name in SCALARS}


def _named(values: Tensor, dim: int) -> dict[str, Tensor]:
    return dict(zip(OUTPUTS, values.split(list(OUTPUTS.values()), dim), strict=True))


class Description:
    """A batch of pictures as the head sees them."""

    def __init__(self, head: Head, outputs: Tensor, tone: Tensor) -> None:
        self.scalar, self.tone, self._outputs = head.scalar, tone, outputs.float()
        count, _, height, width = outputs.shape
        place = torch.from_numpy(np.indices((height, width), np.float32) * (CELL / SPAN))
        place, out = place.expand(count, -1, -1, -1), _named(outputs, 1)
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
            out["guess"],
            F.softplus(out["amplitudes"]),
            torch.cat([*near, place * scalar("near_place"), region], 2),
            torch.cat([out["far"], tone * scalar("far_tone"), place * scalar("far_place")], 2),
            torch.cat(source, 2),
            torch.cat([out["kind"], out["mean"].detach() * scalar("kind_mean")], 2),
            out["pixel_walls"],
        )

    def cells(self, rows: slice, columns: slice) -> Places:
        """Return the cells of a window."""
        planes = self._outputs, self._more
        return self._places(*(each[..., rows, columns].flatten(2).mT for each in planes))

    def at(self, points: Tensor) -> Places:
        """Return the pixels at these points, whose own tones set them apart from their cells."""
        planes = self._outputs, self._more, self.tone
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

    def _settled(self, use: str, estimates: Tensor, colors: Tensor, sample: slice) -> Tensor:
        """Turn a palette's interpolated offsets and shares into tints, as `Palette.settle` does."""
        offsets, shares = estimates.tensor_split([2], 2)
        strength = shares.sum(2, keepdim=True).clamp(*STRENGTHS)
        kindred = torch.exp(-0.5 * (distances(colors, colors) / self.scalar("kindred")) ** 2)
        shares = shares.relu() + LEAST_SHARE
        support = shares @ kindred
        common = support[:, sample].mean(1, keepdim=True) ** self.scalar("commonness")
        shares = shares * support ** self.scalar(f"{use}_decision") * common
        return offsets + strength * (shares @ colors) / shares.sum(2, keepdim=True)

    def from_marks(
        self, places: Places, marks: Places, tints: Tensor, light: Tensor, sample: slice
    ) -> Tensor:
        """Estimate tints from marks. The `sample` of the places lies all over the picture."""
        colors, values = _palettes(tints)
        estimates = self.conditioned("mark", places, marks, values, light)
        return self._settled("mark", estimates, colors, sample)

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
        return usual @ tints, self._settled("source", usual @ values + change, colors, slice(None))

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
