"""The head that tells which places of two frames show one thing, and its error.

It is trained through its use: one frame is colored from the places of another that are most like
its own (Vondrick et al., 2018). huecli/core/model/film_head.py is the head in NumPy.
"""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional as F

from huecli.core.model.layout import FILM_CELL
from huecli.core.shading import shade
from training.model import Layer, Residual, distances, doubled

WIDTH, DEPTH = 96, 48  # of the hidden layers, and of the embedding
TONES, OTHER_TONES = 12, 0.015  # as in huecli/core/film/likeness.py, but fewer, for speed
QUERIES = 192  # cells of a frame on which its error is measured
LEAST_ERROR = 0.02  # added to a frame's, so that those that are nearly right do not dominate


def _patches(cells: Tensor, side: int) -> Tensor:
    """Make one cell of each square of cells, with its values row by row."""
    return F.pixel_unshuffle(cells, side).unflatten(1, (-1, side**2)).transpose(1, 2).flatten(1, 2)


def inputs_of(features: list[Tensor], tone: Tensor) -> tuple[Tensor, Tensor]:
    """Return what the head reads at the cells' size, and at twice that."""
    at4, at8, at16 = features
    tones = 16 * _patches(F.avg_pool2d(tone, 2), FILM_CELL // 2).to(at4.dtype)
    fine = torch.cat([_patches(at4, 2), at8, tones], 1)
    return fine.contiguous(memory_format=torch.channels_last), at16


class FilmHead(nn.Module):
    """Embeds each cell. Its tone, row and column come last, with weights of their own."""

    def __init__(self) -> None:
        super().__init__()
        self.in8, self.in16 = Layer(4 * 24 + 40 + 16, WIDTH), Layer(192, WIDTH)
        self.first, self.second = Residual(WIDTH), Residual(WIDTH)
        self.out = Layer(WIDTH, DEPTH, gain=1.5)
        self.own = nn.Parameter(torch.tensor([10.0, 15.0, 7.0]).log())

    def forward(self, fine: Tensor, coarse: Tensor) -> Tensor:
        with torch.autocast("cpu", fine.dtype, enabled=fine.dtype != torch.float32):
            cells = self.out(self.second(self.first(self.in8(fine) + doubled(self.in16(coarse)))))
        count, _, *grid = cells.shape
        place = torch.from_numpy(np.indices(grid, np.float32)) / torch.tensor(grid)[:, None, None]
        tone = fine[:, -16:].float().mean(1, keepdim=True) / 16
        own = torch.cat([tone, place.expand(count, -1, -1, -1)], 1) * self.own.exp()[:, None, None]
        return torch.cat([cells.float(), own], 1).flatten(2).mT

    def exported(self) -> dict[str, np.ndarray]:
        """Return the arrays that the NumPy core reads."""
        layers = {n: each for n, each in self.named_modules() if isinstance(each, Layer)}
        arrays = {name: layer.folded().astype(np.float16) for name, layer in layers.items()}
        return arrays | {"own": self.own.exp().detach().numpy()}


def cell_colors(gray: Tensor, chroma: Tensor) -> Tensor:
    """Return (frames, cells, tones, 3): the light on each tone's area, and its sums of chroma."""
    planes = F.avg_pool2d(torch.cat([torch.from_numpy(shade(gray.numpy())), chroma, gray], 1), 2)
    tones = planes[:, 3:] * ((TONES - 1) / 255) - torch.arange(TONES)[:, None, None]
    sums = ((1 - tones.abs()).relu()[:, :, None] * planes[:, None, :3]).flatten(1, 2)
    return F.avg_pool2d(sums, FILM_CELL // 2).flatten(2).mT.unflatten(2, (TONES, 3)).contiguous()


def loss(embeddings: Tensor, colors: Tensor) -> Tensor:
    """Return the mean log error of frames in pairs, each colored from the other."""
    other, asked = torch.arange(len(colors)) ^ 1, torch.randperm(colors.shape[1])[:QUERIES]
    keys = (colors + OTHER_TONES * colors.sum(2, keepdim=True))[other].flatten(2)
    apart = distances(embeddings[:, asked], embeddings[other])
    weights = (apart.detach().amin(2, keepdim=True) - apart).clamp(min=-40).exp()
    sums = (weights @ keys).unflatten(2, (TONES, 3))
    light, chroma = colors[:, asked].split([1, 2], 3)
    errors = (sums[..., 1:] / sums[..., :1] * light - chroma).square() / (light + 1e-3)
    return ((errors.sum(3) * light.sum(2)).sum(2).mean(1) + LEAST_ERROR).log().mean()
