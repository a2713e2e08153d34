"""The core's edge-aware spreading as a differentiable step, so that its walls can be learned."""

from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional as F

from huecli.core.imaging.spread import ROUND_SHARES, WALL, smooth_columns


class _Spread(torch.autograd.Function):
    """Each solve is symmetric, so a gradient passes back through it by the same solve."""

    @staticmethod
    def forward(context: Any, planes: Tensor, down: Tensor, across: Tensor, reach: float) -> Tensor:
        context.solves, results = [], []
        for values, *both in zip(planes.numpy(), down.numpy(), across.numpy(), strict=True):
            context.solves.append([])
            for share in ROUND_SHARES:
                for axis, links in enumerate(both):
                    values = smooth_columns(values, links, share * reach**2)
                    context.solves[-1].append((axis, links, share * reach**2, values))
            results.append(values)
        return torch.from_numpy(np.stack(results))

    @staticmethod
    def backward(context: Any, gradients: Tensor) -> tuple[Tensor, Tensor, Tensor, None]:
        count, _, height, width = gradients.shape
        of_links = torch.zeros(count, width, height), torch.zeros(count, height, width)
        of_planes = []
        for index, gradient in enumerate(gradients.numpy()):
            for axis, links, strength, values in reversed(context.solves[index]):
                turned = smooth_columns(gradient.swapaxes(1, 2), links, strength)
                products = np.einsum("kxy,kxy->xy", np.diff(turned), np.diff(values))
                of_links[axis].numpy()[index, :, :-1] -= strength * products
                gradient = turned.swapaxes(1, 2)
            of_planes.append(gradient)
        return torch.from_numpy(np.stack(of_planes)), of_links[0].mT, of_links[1].mT, None


def spread(planes: Tensor, below: Tensor, beside: Tensor, reach: float) -> Tensor:
    """Smooth planes (batch, count, height, width) as `Spreader(below, beside)` would."""
    down, across = (
        F.pad(torch.exp(-walls.clamp(max=WALL)), [0, 0, 0, 1]).contiguous()
        for walls in (below, beside.mT)
    )
    return _Spread.apply(planes, down, across, reach)
