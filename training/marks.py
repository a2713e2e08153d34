"""Draw marks on training pictures as people do: flat strokes and dots, on even ground."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional as F

from huecli.core.color.shading import shade
from training.layers import sampled

TRIED = 400  # strokes on a picture, among which the drawn ones are chosen
STEPS = 24  # points along each
HINTS = 4  # of which so many stand for a stroke in the solve
UNEVEN = 0.05  # the variance of tint at which a stroke is half as likely to be drawn


class Marks(NamedTuple):
    """The marks on a batch of pictures."""

    points: Tensor  # (batch, hints, 2)
    tints: Tensor
    light: Tensor  # the shade of each hint's own luminance
    painted: Tensor  # planes of tint times cover, and cover


def light_of(gray: Tensor) -> Tensor:
    return torch.from_numpy(shade(gray.numpy()))


def _chosen(keys: Tensor, evenness: Tensor, count: int, spread_out: bool) -> Tensor:
    """Pick strokes at random, or each far from the earlier ones in place and color."""
    appeal = evenness * torch.rand_like(evenness) ** 0.3
    if not spread_out:
        return appeal.topk(count).indices
    apart, picks = torch.full_like(appeal, 3), []
    for _ in range(count):
        picks.append((apart * appeal).argmax(1))
        apart = apart.minimum((keys - keys[range(len(keys)), picks[-1], None]).norm(dim=2))
    return torch.stack(picks, 1)


def draw(gray: Tensor, chroma: Tensor, random: np.random.Generator) -> Marks:
    """Return dots or strokes, each in one color: that of its ground, or of its lit part."""
    batch, _, side, _ = gray.shape
    dots = random.random() < 0.5
    count = int(random.choice([3, 8, 15, 22, 30, 60] if dots else [3, 6, 9, 12, 24]))
    length = 0.015 if dots else random.uniform(0.3, 1.2) / count**0.5
    angle = 7 * torch.rand(batch, TRIED, 1, 1)
    half = length * (0.3 + torch.rand_like(angle)) * torch.cat([angle.cos(), angle.sin()], 3)
    lines = 2 * torch.rand(batch, TRIED, 1, 2) - 1 + half * torch.linspace(-1, 1, STEPS)[:, None]
    lines = (lines + torch.randn_like(lines) * (2 / side)).clamp(-0.995, 0.995)
    halved = F.interpolate(torch.cat([gray, chroma], 1), scale_factor=0.5, mode="bilinear")
    ground = sampled(halved, lines.flatten(1, 2))
    tone, colors = ground.unflatten(1, (TRIED, STEPS)).split([1, 2], 3)
    weights = torch.ones_like(tone)
    if not dots and random.random() < 0.5:
        weights = (tone >= tone.mean(2, keepdim=True) - 1).float()
    weights /= weights.sum(2, keepdim=True)
    light = light_of((tone * weights).sum(2))
    tints = (colors * weights).sum(2) / light
    variance = (colors - tints[:, :, None] * light_of(tone)).square().sum(3).mean(2)
    keys = torch.cat([1.6 * lines.mean(2), tints * light], 2)
    picks = _chosen(keys, 1 / (1 + variance / UNEVEN), count, random.random() < 0.7)
    lines, tints, light = (
        each[torch.arange(batch)[:, None], picks] for each in (lines, tints, light)
    )

    hints = 1 if dots else HINTS
    x, y = ((lines + 1) * (side / 2)).long().flatten(1, 2).unbind(2)
    paint = F.pad(tints, [0, 1], value=1).repeat_interleave(STEPS, 1).mT * (hints / STEPS)
    painted = torch.zeros(batch, 3, side * side)
    painted.scatter_add_(2, (y * side + x)[:, None].expand_as(paint), paint)
    return Marks(
        lines.unflatten(2, (hints, -1)).mean(3).flatten(1, 2),
        tints.repeat_interleave(hints, 1),
        light.repeat_interleave(hints, 1),
        painted.unflatten(2, (side, side)),
    )
