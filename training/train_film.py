"""Train the head that tells which places of two frames show one thing.

It is trained through its use: one frame is colored from the places of another that are most like
its own (Vondrick et al., 2018). huecli/core/model/film_head.py is the head in NumPy.
"""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional as F

from huecli.core.color.shading import shade
from huecli.core.imaging.descriptors import context
from huecli.core.imaging.resample import BOX, resize
from huecli.core.model.layout import FILM_CELL, OTHER_TONES, TONES
from huecli.hub.models import BACKBONE
from training.backbone import Backbone
from training.fitting import Course, Pool
from training.layers import Layer, Network, Residual, distances, dropped, reduced_precision
from training.shots import FRAMES, SIDE, shot_of
from training.views import Views

GRID, TOKENS = 32, 9  # cells and tokens along the side of a frame
SHOTS, REUSE = 4, 11  # in a batch, each with two of its frames; and how often each is drawn
QUERIES = 192  # cells of a frame on which its error is measured
LEAST_ERROR = 0.02  # added to a frame's, so that those that are nearly right do not dominate


class FilmHead(Network):
    """Embeds each cell. Its tone, row and column come last, with weights of their own."""

    def __init__(self) -> None:
        super().__init__()
        self.textures, self.tokens = Layer(80, 96), Layer(3 * 384, 96)
        self.first, self.second = Residual(96, 48), Residual(96, 48)
        self.out = Layer(96, 48, gain=1.8)
        self.own = nn.Parameter(torch.tensor([6.0, 19.0, 9.0]).log())

    def forward(self, textures: Tensor, tokens: Tensor, tone: Tensor) -> Tensor:
        count, _, *grid = textures.shape
        cells = self.tokens(dropped(tokens, 0.1, self.training))
        cells = self.textures(textures) + F.interpolate(cells, grid, mode="bilinear")
        cells = self.out(self.second(self.first(cells)))
        place = torch.from_numpy(np.indices(grid, np.float32)) / torch.tensor(grid)[:, None, None]
        own = torch.cat([tone, place.expand(count, -1, -1, -1)], 1) * self.own.exp()[:, None, None]
        return torch.cat([cells.float(), own], 1).flatten(2).mT

    def exported(self) -> dict[str, np.ndarray]:
        return super().exported() | {"own": self.own.exp().detach().numpy()}

    def adopt(self, exported: Mapping[str, np.ndarray], run: Callable[[], object]) -> None:
        self.own.data = torch.tensor(exported["own"]).log()
        super().adopt(exported, run)


def cell_colors(gray: Tensor, chroma: Tensor) -> Tensor:
    """Return (frames, cells, tones, 3): the light on each tone's area, and its sums of chroma."""
    planes = F.avg_pool2d(torch.cat([torch.from_numpy(shade(gray.numpy())), chroma, gray], 1), 2)
    tones = planes[:, 3:] * ((TONES - 1) / 255) - torch.arange(TONES)[:, None, None]
    sums = ((1 - tones.abs()).relu()[:, :, None] * planes[:, None, :3]).flatten(1, 2)
    return F.avg_pool2d(sums, SIDE // GRID // 2).flatten(2).mT.unflatten(2, (TONES, 3)).contiguous()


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


def course(precision: torch.dtype) -> Course:
    head, backbone, pools = FilmHead(), Backbone(BACKBONE.tensors(), precision), {}

    def shot(views: Views, random: np.random.Generator) -> list[Tensor]:
        layers = (views.draw(1, random, lambda view: float(view["pace"]) ** 2 + 0.05) for _ in "ab")
        frames = shot_of(*next(layers), *next(layers), random)
        seen = frames[:, 0]
        small = resize(seen, (FILM_CELL * GRID,) * 2, BOX)
        textures = np.stack([context(each, cell=FILM_CELL).astype(np.float32) for each in small])
        inputs = (
            torch.from_numpy(each).to(precision) for each in (textures, backbone(seen, TOKENS)[0])
        )
        tone = torch.from_numpy(resize(seen, (GRID, GRID), BOX) - 127)[:, None] / 128
        return [
            *inputs,
            tone,
            cell_colors(*torch.from_numpy(frames[:, 1:]).split([1, 2], 1)).half(),
        ]

    def errors(views: Views, random: np.random.Generator) -> dict[str, Tensor]:
        pool = pools.setdefault(views, Pool(partial(shot, views), REUSE))
        chosen = [
            (pool.draw(random, head.training), random.permutation(FRAMES)[:2]) for _ in range(SHOTS)
        ]
        pairs = [[part[two] for part in parts] for parts, two in chosen]
        textures, tokens, tone, colors = map(torch.cat, zip(*pairs, strict=True))
        with reduced_precision(precision):
            cells = head(textures.permute(0, 3, 1, 2), tokens.permute(0, 3, 1, 2), tone)
        return {"film": loss(cells, colors.float())}

    return Course(head, errors, steps=18_000, rate=5e-3)
