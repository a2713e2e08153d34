"""DINOv2-small in PyTorch, whose bfloat16 describes photographs twice as fast as NumPy can."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional as F

from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.resample import resize
from huecli.core.model.backbone import HEADS, PATCH, TAPS, Tensors, embedded


class Backbone:
    """Does what `tokens_of` does, for several square planes at once."""

    def __init__(self, tensors: Tensors, precision: torch.dtype) -> None:
        self._tensors, self._precision = tensors, precision
        self._blocks = [self._folded(number) for number in range(TAPS[-1] + 1)]

    def _folded(self, number: int) -> list[tuple[Tensor, Tensor]]:
        """Return a block's four layers, with its norms' and scales' weights folded into them."""

        def get(name: str) -> Tensor:
            return torch.tensor(self._tensors[f"encoder.layer.{number}.{name}"])

        def after(norm: str, *names: str) -> tuple[Tensor, Tensor]:
            weight, bias = (torch.cat([get(f"{n}.{p}") for n in names]) for p in ("weight", "bias"))
            return weight * get(f"{norm}.weight"), bias + weight @ get(f"{norm}.bias")

        def before(scale: str, name: str) -> tuple[Tensor, Tensor]:
            gain = get(f"{scale}.lambda1")
            return get(f"{name}.weight") * gain[:, None], get(f"{name}.bias") * gain

        layers = [
            after("norm1", *(f"attention.attention.{n}" for n in ("query", "key", "value"))),
            before("layer_scale1", "attention.output.dense"),
            after("norm2", "mlp.fc1"),
            before("layer_scale2", "mlp.fc2"),
        ]
        return [(weight.to(self._precision), bias.to(self._precision)) for weight, bias in layers]

    @torch.no_grad()
    def __call__(self, grays: list[Planes], side: int) -> tuple[Planes, Planes]:
        """Return the cells (planes, side, side, depth), and each plane's class token."""
        seen = [embedded(self._tensors, resize(gray, (PATCH * side,) * 2)) for gray in grays]
        tokens, tamed = torch.from_numpy(np.stack(seen)), []

        def normalized() -> Tensor:
            return F.layer_norm(tokens, tokens.shape[2:], eps=1e-6)

        for number, (ask, tell, widen, narrow) in enumerate(self._blocks):
            asked = F.linear(normalized().to(self._precision), *ask).unflatten(2, (3, HEADS, -1))
            heard = F.scaled_dot_product_attention(*asked.permute(2, 0, 3, 1, 4))
            tokens += F.linear(heard.transpose(1, 2).flatten(2), *tell)
            tokens += F.linear(F.gelu(F.linear(normalized().to(self._precision), *widen)), *narrow)
            if number in TAPS:
                tamed.append(np.arcsinh(normalized().numpy()))
        return np.dstack(tamed)[:, 1:].reshape(len(grays), side, side, -1), tamed[-1][:, 0]
