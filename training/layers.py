"""The parts that the networks are made of. huecli/core/model/layers.py runs them in NumPy."""

from collections.abc import Callable, Mapping

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional as F

from huecli.core.model.layout import ROUNDING


class _ChannelsLast(torch.autograd.Function):
    """Keeps a gradient in the layout of its values, which is several times quicker."""

    @staticmethod
    def forward(context: object, cells: Tensor) -> Tensor:
        return cells.view_as(cells)

    @staticmethod
    def backward(context: object, gradient: Tensor) -> Tensor:
        return gradient.contiguous(memory_format=torch.channels_last)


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
        cells = cells.contiguous(memory_format=torch.channels_last)
        cells = F.conv2d(cells, weight, padding=self.side // 2)
        return _ChannelsLast.apply(self.norm(cells))

    def folded(self) -> Tensor:
        gain = self.norm.weight / (self.norm.running_var + self.norm.eps).sqrt()
        bias = self.norm.bias - gain * self.norm.running_mean
        return torch.vstack([self.weight.T * gain, bias])

    def unfold(self, matrix: Tensor) -> Callable[[], None]:
        """Act as a folded layer, until the result is called to normalize by the batches seen."""
        gain, bias, norm = matrix[:-1].norm(dim=0) + 1e-8, matrix[-1], self.norm
        self.weight.data = (matrix[:-1] / gain).T.contiguous()
        momentum, norm.momentum = norm.momentum, None
        norm.reset_running_stats()
        hook = norm.register_forward_hook(
            lambda _, given, out: (given[0] * gain[:, None, None] + bias[:, None, None]).type_as(
                out
            )
        )

        def settle() -> None:
            hook.remove()
            norm.momentum = momentum
            norm.weight.data = gain * (norm.running_var + norm.eps).sqrt()
            norm.bias.data = bias + gain * norm.running_mean

        return settle


class Residual(nn.Module):
    """Adds what a cell's neighbors tell."""

    def __init__(self, depth: int, narrow: int | None = None) -> None:
        super().__init__()
        self.look = Layer(depth, narrow or depth, 3)
        self.mix = Layer(narrow or depth, depth, gain=0.3)

    def forward(self, cells: Tensor) -> Tensor:
        return cells + self.mix(self.look(cells.relu()).relu())


class Network(nn.Module):
    """Something that is trained and shipped."""

    def exported(self) -> dict[str, np.ndarray]:
        """Return each layer as a matrix (inputs + 1, outputs) whose last row is the bias."""
        layers = {}
        for name, part in self.named_modules():
            if isinstance(part, Layer):
                layers[name] = part.folded()
            elif isinstance(part, nn.Linear):
                layers[name] = torch.vstack([part.weight.T, part.bias])
        return {name: each.detach().numpy().astype(np.float16) for name, each in layers.items()}

    @torch.no_grad()
    def adopt(self, exported: Mapping[str, np.ndarray], run: Callable[[], object]) -> None:
        """Take exported weights back. `run` must pass some batches through the network.

        A layer that the weights lack stays as it was initialized.
        """
        unsettled = []
        for name, part in self.named_modules():
            if name not in exported:
                continue
            if isinstance(part, Layer):
                unsettled.append(part.unfold(torch.tensor(exported[name]).float()))
            elif isinstance(part, nn.Linear):
                matrix = torch.tensor(exported[name]).float()
                part.weight.data, part.bias.data = matrix[:-1].T.contiguous(), matrix[-1]
        run()
        for settle in unsettled:
            settle()


def doubled(cells: Tensor) -> Tensor:
    return _ChannelsLast.apply(F.interpolate(cells, scale_factor=2, mode="bilinear"))


def patches(cells: Tensor, side: int) -> Tensor:
    """Make one cell of each square of cells, with its values row by row."""
    count, _, height, width = cells.shape
    rows = cells.permute(0, 2, 3, 1).reshape(count, height // side, side, width // side, -1)
    return rows.transpose(2, 3).flatten(3).permute(0, 3, 1, 2)


def sampled(planes: Tensor, points: Tensor) -> Tensor:
    """Return (batch, points, depth) for points (batch, points, 2), x and y from -1 to 1."""
    count, depth, height, width = planes.shape
    if not planes.requires_grad and planes.dtype == torch.float32:
        values = F.grid_sample(planes, points[:, None], padding_mode="border", align_corners=False)
        return values[:, :, 0].mT
    # The same by rows, through which a gradient passes much sooner.
    size = torch.tensor([width, height])
    places = (((points + 1) * size - 1) / 2).clamp(torch.zeros(2), size - 1.001)
    (x, y), (across, down) = places.long().unbind(2), places.frac()[..., None].unbind(2)
    corner = (torch.arange(count)[:, None] * height + y) * width + x
    corners = corner + torch.tensor([0, 1, width, width + 1])[:, None, None]
    rows = planes.permute(0, 2, 3, 1).reshape(-1, depth).index_select(0, corners.flatten())
    a, b, c, d = rows.float().view(*corners.shape, depth).unbind()
    return torch.lerp(torch.lerp(a, b, across), torch.lerp(c, d, across), down)


def distances(first: Tensor, second: Tensor) -> Tensor:
    first_square, second_square = (each.square().sum(2, keepdim=True) for each in (first, second))
    left = torch.cat([first, first_square + ROUNDING, torch.ones_like(first_square)], 2)
    right = torch.cat([-2 * second, torch.ones_like(second_square), second_square], 2)
    return (left @ right.mT).abs().sqrt()


def dropped(tokens: Tensor, share: float, training: bool) -> Tensor:
    """Hide some channels of each view's tokens, by which it could be learned by heart."""
    return F.dropout2d(tokens, share, training)


def reduced_precision(precision: torch.dtype) -> torch.autocast:
    """Return the context in which layers run."""
    return torch.autocast("cpu", torch.bfloat16, enabled=precision == torch.bfloat16)
