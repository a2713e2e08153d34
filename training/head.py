"""The head that describes a picture. huecli/core/model/head.py runs it in NumPy."""

from collections.abc import Callable, Mapping

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional as F

from huecli.core.model.layout import CELL, OUTPUTS, TINTS
from training.layers import Layer, Network, Residual, doubled, dropped, patches

# Numbers that are learned beside the layers, with their first values. All are positive.
SCALARS = {
    "region_place": 0.5,  # how much position and tone count in each embedding
    "near_place": 0.35,
    "near_tone": 0.45,
    "far_place": 0.05,
    "far_tone": 0.4,
    "source_tone": 0.8,
    "source_mean": 0.3,
    "kind_mean": 0.9,
    "mark_noise": 0.003,  # the variance of a mark's error, and of a source's
    "source_noise": 0.05,
    "mark_cast": 0.05,  # the variance of a tint that the whole picture shares
    "source_cast": 5.0,
    "mark_mass": 300.0,  # the trust of one hint, against 1 for a pixel of the estimate
    "kind_focus": 3.0,  # how sharply a source's places of the same kind are preferred
    "kindred": 1.0,  # the distance within which colors support one another
    "mark_decision": 0.7,  # the power of its support by which a color's share is raised
    "source_decision": 0.9,
}


class Head(Network):
    """A stem reads the picture from fine to coarse, the tokens join it, and the way leads back."""

    def __init__(self) -> None:
        super().__init__()
        self.stem4, self.stem8, self.stem16 = Layer(CELL**2, 32, 3), Layer(128, 48), Layer(192, 80)
        self.down4, self.down8, self.down16 = Residual(32, 24), Residual(48), Residual(80)
        self.tokens = Layer(3 * 384, 176)
        self.in32, self.scene = Layer(257, 128), Layer(257, 128, gain=0.3)
        self.first32, self.second32 = Residual(128, 96), Residual(128, 96)
        self.up16, self.in16, self.only16 = Layer(128, 112), Layer(257, 112), Residual(112)
        self.up8, self.in8, self.only8 = Layer(112, 64), Layer(48, 64), Residual(64)
        self.up4, self.in4, self.only4 = Layer(64, 32), Layer(32 + CELL**2, 32), Residual(32)
        depth = sum(OUTPUTS.values())
        self.out8, self.out4 = Layer(64, depth, gain=0.12), Layer(32, depth, gain=0.08)
        self.tints = nn.Linear(OUTPUTS["odds"], len(TINTS))
        self.tints.weight.data *= 8
        self.tints.bias.data = torch.from_numpy(-np.linalg.norm(TINTS, axis=1) / 20)
        self.logs = nn.ParameterDict(
            {name: torch.tensor(value).log() for name, value in SCALARS.items()}
        )

    def scalar(self, name: str) -> Tensor:
        return self.logs[name].exp()

    def narrowed(self, tokens: Tensor) -> Tensor:
        return self.tokens(dropped(tokens, 0.1, self.training))

    def forward(self, tone: Tensor, narrowed: Tensor) -> Tensor:
        """`narrowed` has a cell for every 16 pixels, and is 0 where there is no backbone."""
        pixels = patches(tone, CELL)
        mean = pixels.mean(1, keepdim=True)
        pixels = torch.cat([8 * (pixels[:, 1:] - mean), 2 * mean], 1).to(narrowed.dtype)
        pixels = pixels.contiguous(memory_format=torch.channels_last)
        at4 = self.down4(self.stem4(pixels))
        at8 = self.down8(self.stem8(patches(at4.relu(), 2)))
        at16 = self.down16(self.stem16(patches(at8.relu(), 2)))
        height = torch.linspace(-2, 2, at16.shape[2])[:, None].expand_as(at16[:, :1])
        at16 = torch.cat([at16, narrowed, height.to(at16.dtype)], 1)
        at32 = F.avg_pool2d(at16.contiguous(memory_format=torch.channels_last), 2)
        cells = self.in32(at32) + self.scene(at32.mean((2, 3), keepdim=True))
        cells = self.second32(self.first32(cells))
        cells = self.only16(doubled(self.up16(cells)) + self.in16(at16))
        coarse = self.only8(doubled(self.up8(cells)) + self.in8(at8))
        cells = self.only4(doubled(self.up4(coarse)) + self.in4(torch.cat([at4, pixels], 1)))
        return doubled(self.out8(coarse)) + self.out4(cells.relu())

    def exported(self) -> dict[str, np.ndarray]:
        return super().exported() | {name: self.scalar(name).detach().numpy() for name in SCALARS}

    def adopt(self, exported: Mapping[str, np.ndarray], run: Callable[[], object]) -> None:
        for name, log in self.logs.items():
            log.data = torch.tensor(exported[name]).log()
        super().adopt(exported, run)
