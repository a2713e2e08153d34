"""Run DINOv2-small (Oquab et al., 2023), a vision transformer, on a luminance plane.

Its weights are used where they lie, so that processes share the pages of one mapped file.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Planes, Shape
from huecli.core.imaging.resample import resize, shape_with
from huecli.core.model.layers import patches
from huecli.core.model.transformer import (
    IMAGENET_DEVIATION,
    IMAGENET_MEAN,
    Tensors,
    attention,
    bicubic_matrix,
    gelu,
    normalized,
)
from huecli.runtime.threads import parallel_map, single_threaded_blas

PATCH, HEADS = 14, 6  # pixels along the side of a token, and attention heads
TAPS = 3, 7, 11  # the blocks whose tokens are read


class Tokens(NamedTuple):
    """What the backbone sees in a picture."""

    cells: Planes  # (rows, columns, depth), from all tapped blocks
    scene: Planes  # the class token of the last one


def token_grid(shape: Shape, count: float) -> Shape:
    """Return rows and columns of about so many tokens, and no more for a thin picture."""
    rows, columns = np.clip(shape_with(shape, count), 2, max(2, round(count / 4))).tolist()
    return rows, columns


def embedded(tensors: Tensors, gray: Planes) -> Planes:
    """Return the class token, and then a row for each patch of a plane that is made of them."""
    kernels = tensors["embeddings.patch_embeddings.projection.weight"]
    kernels = kernels / IMAGENET_DEVIATION[:, None, None]
    bias = tensors["embeddings.patch_embeddings.projection.bias"]
    bias = bias - kernels.sum(axis=(2, 3)) @ IMAGENET_MEAN
    cells = patches(gray, PATCH) / 255
    [positions] = tensors["embeddings.position_embeddings"]
    side = round((len(positions) - 1) ** 0.5)
    rows = bicubic_matrix(side, len(cells)) @ positions[1:].reshape(side, -1)
    placed = bicubic_matrix(side, cells.shape[1]) @ rows.reshape(len(cells), side, -1)
    seen = cells.reshape(-1, PATCH**2) @ kernels.sum(axis=1).reshape(len(bias), -1).T + bias
    first = tensors["embeddings.cls_token"][0] + positions[0]
    return np.vstack([first, seen + placed.reshape(seen.shape)])


class _Block(NamedTuple):
    """One block. Tokens meet only in its attention, so the rest is done for some at a time."""

    tensors: Tensors
    number: int

    def _get(self, name: str) -> Planes:
        return self.tensors[f"encoder.layer.{self.number}.{name}"]

    def _linear(self, name: str, rows: Planes) -> Planes:
        result = rows @ self._get(f"{name}.weight").T
        result += self._get(f"{name}.bias")
        return result

    def _norm(self, name: str, rows: Planes) -> Planes:
        return normalized(rows) * self._get(f"{name}.weight") + self._get(f"{name}.bias")

    def ask(self, tokens: Planes, asked: Planes, part: slice) -> None:
        """Write some tokens' queries, keys and values to `asked`: (3, heads, tokens, depth)."""
        rows = self._norm("norm1", tokens[part])
        for name, out in zip(("query", "key", "value"), asked, strict=True):
            found = self._linear(f"attention.attention.{name}", rows)
            out[:, part] = found.reshape(len(rows), HEADS, -1).swapaxes(0, 1)

    def answer(self, tokens: Planes, asked: Planes, part: slice) -> None:
        """Bring some tokens through the block, in place."""
        rows, heard = tokens[part], []
        for queries, keys, values in asked.swapaxes(0, 1):
            heard.append(attention(queries[part], keys, values))
        change = self._linear("attention.output.dense", np.hstack(heard))
        rows += change * self._get("layer_scale1.lambda1")
        change = self._linear("mlp.fc2", gelu(self._linear("mlp.fc1", self._norm("norm2", rows))))
        rows += change * self._get("layer_scale2.lambda1")


@single_threaded_blas()
def hidden_states(tensors: Tensors, gray: Planes) -> list[Planes]:
    """Return the tapped blocks' tokens, as `embedded` lays them out."""
    tokens, found = embedded(tensors, gray), []
    asked = np.empty((3, HEADS, len(tokens), tokens.shape[1] // HEADS), np.float32)
    middle = len(tokens) // 2  # two threads share the work, unless the halves would be small
    halves = [slice(middle), slice(middle, None)] if middle > 100 else [slice(None)]
    for number in range(TAPS[-1] + 1):
        block = _Block(tensors, number)
        for step in block.ask, block.answer:
            parallel_map(partial(step, tokens, asked), halves)
        if number in TAPS:
            found.append(tokens.copy())
    return found


def tokens_of(tensors: Tensors, gray: Planes, grid: Shape) -> Tokens:
    """Describe a luminance plane of any size. A few channels are far larger, and are tamed."""
    states = hidden_states(tensors, resize(gray, (PATCH * grid[0], PATCH * grid[1])))
    tamed = [np.arcsinh(normalized(each)) for each in states]
    return Tokens(np.hstack(tamed)[1:].reshape(*grid, -1), tamed[-1][0])
