"""The frozen EfficientNet-Lite0 in PyTorch, made of the very layers that the NumPy core runs."""

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from huecli.core.model.layout import TAPS
from huecli.core.network.efficientnet import Block, Layer, blocks


def _convolution(layer: Layer, stride: int = 1) -> nn.Conv2d:
    weights = torch.tensor(layer.weights)
    if weights.ndim == 2:
        convolution = nn.Conv2d(*weights.shape, 1)
        weights = weights.T[:, :, None, None]
    else:
        side, _, depth = weights.shape
        convolution = nn.Conv2d(depth, depth, side, stride, groups=depth)
        weights = weights.permute(2, 0, 1)[:, None]
    convolution.load_state_dict({"weight": weights, "bias": torch.tensor(layer.bias)})
    return convolution


def _block(block: Block) -> nn.Sequential:
    expand, depthwise, project, stride = block
    return nn.Sequential(
        nn.ReflectionPad2d(len(depthwise.weights) // 2),
        _convolution(expand),
        nn.ReLU6(inplace=True),
        _convolution(depthwise, stride),
        nn.ReLU6(inplace=True),
        _convolution(project),
    )


class Backbone(nn.Module):
    """Turns tones (batch, 1, height, width), from -1 to 1, into features at up to four strides."""

    def __init__(self, precision: torch.dtype = torch.float32) -> None:
        super().__init__()
        self.blocks = nn.ModuleList(map(_block, blocks()))
        self.to(dtype=precision, memory_format=torch.channels_last).requires_grad_(False)
        self.precision = precision

    def forward(self, tone: Tensor, strides: int = len(TAPS)) -> list[Tensor]:
        patches = F.pad(tone, [1] * 4, "reflect")[:, 0].unfold(1, 3, 2).unfold(2, 3, 2)
        cells, outputs = patches.flatten(3).permute(0, 3, 1, 2).to(self.precision), []
        for block in self.blocks[: TAPS[strides - 1][-1] + 1]:
            new = block(cells)
            cells = new + cells if new.shape == cells.shape else new
            outputs.append(cells)
        return [torch.cat([outputs[index] for index in taps], dim=1) for taps in TAPS[:strides]]
