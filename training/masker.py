"""The network that finds the thing under a stroke. huecli/core/model/masker.py runs it in NumPy."""

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from huecli.core.model.masker import DEPTH, LIKENESSES
from training.layers import Layer, Network, Residual, doubled, dropped, patches

TRAITS, CUES, OWN = 46, 12, 12  # channels of a cell, of its standing to a stroke, and of its kind


def _halved(cells: Tensor) -> Tensor:
    return F.avg_pool2d(cells, 2)


class Masker(Network):
    """Compares each place with the stroke's, and lets a small U-Net make a whole thing of that."""

    def __init__(self) -> None:
        super().__init__()
        self.traits, self.tokens = Layer(TRAITS, 96, gain=0.7), Layer(3 * 384, 96)
        self.hidden = Layer(96, 96)
        self.own, self.likeness = Layer(96, OWN, gain=0.5), Layer(96, LIKENESSES * DEPTH)
        self.in8 = Layer(CUES + 2 * LIKENESSES + 2 * OWN, 32)
        self.in16, self.down16 = Layer(128, 48), Residual(48, 32)
        self.in32, self.first32, self.second32 = Layer(192, 64), Residual(64), Residual(64)
        self.up16, self.only16 = Layer(64, 48), Residual(48, 32)
        self.up8, self.only8 = Layer(48, 32), Residual(32, 16)
        self.up4, self.in4, self.out = Layer(32, 8), Layer(CUES, 8, gain=0.5), nn.Linear(8, 1)
        self.out.weight.data = torch.tensor([[1.0, -1.0] * 4])
        self.out.bias.data.fill_(-2)

    def forward(self, traits: Tensor, tokens: Tensor, cues: Tensor, points: Tensor) -> Tensor:
        """Return logits (strokes, rows, columns), where each picture has equally many strokes.

        The pictures that `tokens` lacks, which are the last, are seen without the backbone.
        """
        cells = self.traits(_halved(traits))
        narrowed = self.tokens(dropped(tokens, 0.2, self.training))
        narrowed = F.pad(narrowed, [0] * 7 + [len(traits) - len(tokens)])
        narrowed = narrowed.contiguous(memory_format=torch.channels_last)
        cells = cells + F.interpolate(narrowed, cells.shape[2:], mode="bilinear")
        cells = self.hidden(cells.relu()).relu()
        count, _, height, width = cells.shape
        own, likeness = (each(cells).flatten(2).mT for each in (self.own, self.likeness))
        likeness = F.normalize(likeness.float().unflatten(2, (LIKENESSES, DEPTH)), dim=3)
        rows, columns = (points // 2).unflatten(0, (count, -1)).unbind(2)
        touched = torch.arange(count)[:, None, None], rows * width + columns
        alike = torch.einsum("bspkd,bnkd->bkspn", likeness[touched], likeness)
        alike = 4 * torch.cat([alike.amax(3), alike.mean(3)], 1).permute(0, 2, 3, 1) - 2
        both = torch.broadcast_tensors(own[:, None], own[touched].mean(2, keepdim=True))
        told = torch.cat([alike.to(own.dtype), *both], 3).reshape(len(cues), height, width, -1)
        at8 = self.in8(torch.cat([_halved(cues), told.permute(0, 3, 1, 2)], 1))
        at16 = self.down16(self.in16(patches(at8.relu(), 2)))
        at32 = self.second32(self.first32(self.in32(patches(at16.relu(), 2))))
        at16 = self.only16(at16 + doubled(self.up16(at32)))
        at8 = self.only8(at8 + doubled(self.up8(at16)))
        at4 = doubled(self.up4(at8)) + self.in4(cues)
        return self.out(at4.relu().permute(0, 2, 3, 1))[..., 0].float()
