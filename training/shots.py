"""Make frames of an imagined shot from photographs: a moving ground, and things that cross it."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional as F

from huecli.core.color.space import luminance, to_chroma
from huecli.core.imaging.arrays import Planes, rgb_planes
from huecli.core.model.layout import UNIT
from training.photos import worn
from training.views import View

FRAMES, SIDE = 4, 192  # of a shot, and of each frame
_GRID = F.affine_grid(torch.eye(2, 3)[None], [1, 1, SIDE, SIDE], align_corners=False)[0]


def _field(random: np.random.Generator, depth: int, knots: int) -> Tensor:
    """Return (SIDE, SIDE, depth) of smooth noise."""
    noise = torch.from_numpy(random.standard_normal((1, depth, knots, knots), np.float32))
    noise = F.interpolate(noise, SIDE // 8, mode="bicubic")
    return F.interpolate(noise, SIDE, mode="bilinear")[0].permute(1, 2, 0)


def _moved(random: np.random.Generator, freedom: float, pace: float) -> Tensor:
    """Return where a frame's pixels lie in a layer that has shifted, grown, turned and bent.

    A thing has more `freedom` to turn and bend than the ground.
    """
    zoom, squeeze, turn, across, down = pace * random.normal(0, [0.3, 0.12, 0.08, 0.6, 0.2])
    cos, sin = np.cos(freedom * turn), np.sin(freedom * turn)
    matrix = np.exp(zoom) * np.array([[cos, -sin], [sin, cos]]) * [np.exp(freedom * squeeze), 1]
    places = (_GRID + torch.tensor([across, down]).float()) @ torch.tensor(matrix.T).float()
    return places + 0.03 * pace * freedom * _field(random, 2, 5)


def _sampled(planes: Tensor, places: Tensor, beyond: str) -> Tensor:
    return F.grid_sample(planes[None], places[None], padding_mode=beyond, align_corners=False)[0]


class _Layer:
    """A view, of which a frame shows a part."""

    def __init__(self, view: View, random: np.random.Generator) -> None:
        self._rgb = torch.from_numpy(rgb_planes(view["pixels"][..., :3]))
        self._scale = random.uniform(0.35, 0.8)

    def at(self, places: Tensor) -> Tensor:
        return _sampled(self._rgb, places * self._scale, "reflection")


def _smeared(rgb: Tensor, random: np.random.Generator) -> Tensor:
    """Blur it sideways now and then, as motion does."""
    radius = int(random.integers(1, 5)) if random.random() < 0.2 else 0
    return F.avg_pool2d(rgb, (1, 2 * radius + 1), 1, (0, radius), count_include_pad=False)


def shot_of(ground: View, thing: View, random: np.random.Generator) -> Planes:
    """Return the gray that is seen, the true one and the chroma of frames far apart in a shot.

    The thing is a blob cut from its view.
    """
    back, front = _Layer(ground, random), _Layer(thing, random)
    size, pace = random.uniform(0.25, 0.65, 2).astype(np.float32), random.uniform(0.2, 1.5)
    outline = 1 + 0.35 * _field(random, 1, 8)[..., 0] - (_GRID / torch.tensor(size)).norm(dim=2)
    cover = (20 * outline).clamp(0, 1)[None] * (random.random() < 0.7)
    is_worn, frames = random.random() < 0.3, []
    wear = random.integers(2**32)
    for _ in range(FRAMES):
        rgb, places = (
            _smeared(back.at(_moved(random, 0.6, pace)), random),
            _moved(random, 1.8, pace),
        )
        if random.random() < 0.15:  # it has turned around
            places = places * torch.tensor([-1, 1])
        rgb = torch.lerp(rgb, front.at(places), _sampled(cover, places, "zeros"))
        light = (pace * (random.normal(0, 0.08) + 0.06 * _field(random, 1, 3)[..., 0])).exp()
        planes = (rgb * light).clamp(0, 255).numpy()
        seen = gray = luminance(planes)
        if is_worn:
            grain = random.normal(0, 6, gray.shape).astype(np.float32)
            seen = worn(planes + grain, np.random.default_rng(wear))
        frames.append([seen, gray, *to_chroma(planes) / UNIT])
    return np.array(frames, np.float32)
