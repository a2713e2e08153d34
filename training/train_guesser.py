"""Train the network that tells from the tokens how likely each tint is.

It is small and needs no pixels, so it can see many more photographs than the head does.
huecli/core/model/guesser.py runs it in NumPy.
"""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional as F

from huecli.core.model.layout import TINTS, UNIT
from training.describe import GRID
from training.fitting import Course
from training.layers import Layer, Network, Residual, dropped, reduced_precision, sampled
from training.losses import surprise
from training.photos import variety
from training.views import View, Views, planes_of, tokens_of

BATCH, WINDOW, POINTS = 40, 12, 96  # views; tokens along the side of a part of each; its points
VARIED = 9.0  # the variety from which a view counts fully; a dull one or one cast teaches sepia


class Guesser(Network):
    """Works on the tokens, and then on each point with its own tone."""

    def __init__(self) -> None:
        super().__init__()
        self.tokens, self.scene = Layer(3 * 384, 224), Layer(384, 224, gain=0.3)
        self.around = Residual(224, 48)
        self.widen, self.narrow = Layer(224, 224), Layer(224, 224, gain=0.3)
        self.out = Layer(224, 128)
        self.tone, self.point = nn.Linear(3, 128), nn.Linear(128, 128)
        self.tints = nn.Linear(128, len(TINTS))
        self.tints.bias.data = torch.from_numpy(-np.linalg.norm(TINTS, axis=1) / 20)

    def forward(self, tokens: Tensor, scene: Tensor, tone: Tensor, points: Tensor) -> Tensor:
        """Return logits (batch, points, tints). `tone` covers what the tokens do."""
        cells = self.tokens(dropped(tokens, 0.25, self.training))
        cells = self.around(cells + self.scene(dropped(scene, 0.6, self.training)))
        cells = cells + self.narrow(dropped(self.widen(cells.relu()).relu(), 0.1, self.training))
        own = sampled(tone, points)
        near = sampled(F.adaptive_avg_pool2d(tone, tokens.shape[2:]), points)
        tones = torch.cat([2 * own, 6 * (own - near), 2 * own * own], 2)
        rows = sampled(self.out(cells.relu()), points) + self.tone(tones)
        return self.tints(self.point(rows.relu()).relu())


def _chance(view: View) -> float:
    return variety(view["small"][::4, ::4]) / VARIED


def course(precision: torch.dtype) -> Course:
    guesser = Guesser()

    def errors(views: Views, random: np.random.Generator) -> dict[str, Tensor]:
        drawn = [view for _ in range(BATCH) for view in views.draw(1, random, _chance)]
        top, left = (2 * random.integers((GRID - WINDOW) // 2 + 1, size=2)).tolist()
        turn = [3] * (random.random() < 0.5)

        def part(planes: Tensor) -> Tensor:
            y, x, side = (n * planes.shape[2] // GRID for n in (top, left, WINDOW))
            return planes[..., y : y + side, x : x + side].flip(turn)

        tone, gray, chroma = map(part, planes_of(np.stack([view["small"] for view in drawn])))
        tokens = part(tokens_of(drawn, precision))
        scene = tokens_of(drawn, precision, "scene")[..., None, None]
        points = 2 * torch.rand(BATCH, POINTS, 2) - 1
        with reduced_precision(precision):
            logits = guesser(tokens, scene, tone, points)
        return {"odds": surprise(logits, sampled(torch.cat([gray, chroma / UNIT], 1), points))}

    return Course(guesser, errors, steps=2800, rate=3e-3, decay=0.3)
