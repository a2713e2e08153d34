"""Run DINOv2-small (Oquab et al., 2023), a vision transformer, on a luminance plane.

Its weights are used where they lie, so that processes share the pages of one mapped file.
"""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Planes, Shape
from huecli.core.imaging.resample import resize, shape_with
from huecli.core.model.layers import exponentials, patches
from huecli.runtime.threads import parallel_map, single_threaded_blas

Tensors = Mapping[str, Planes]
"""The backbone's weights, by their names in the publisher's file."""

PATCH, HEADS = 14, 6  # pixels along the side of a token, and attention heads
TAPS = 3, 7, 11  # the blocks whose tokens are read
# The mean and deviation of R, G and B in the pictures that it was trained on.
EXPOSURE = np.array([[0.485, 0.456, 0.406], [0.229, 0.224, 0.225]], np.float32)


class Tokens(NamedTuple):
    """What the backbone sees in a picture."""

    cells: Planes  # (rows, columns, depth), from all tapped blocks
    scene: Planes  # the class token of the last one


def token_grid(shape: Shape, count: float) -> Shape:
    """Return rows and columns of about so many tokens, and no more for a thin picture."""
    rows, columns = np.clip(shape_with(shape, count), 2, max(2, round(count / 4))).tolist()
    return rows, columns


def _cubic(old: int, new: int) -> Planes:
    """Return the matrix of PyTorch's bicubic resampling, by which the positions are stretched."""
    places = (np.arange(new) + 0.5) * old / new - 0.5
    taps = np.floor(places)[:, None] + np.arange(-1, 3)
    d = np.abs(taps - places[:, None])
    weights = np.where(d <= 1, (1.25 * d - 2.25) * d * d + 1, -0.75 * (d - 1) * (d - 2) ** 2)
    columns = np.eye(old)[taps.clip(0, old - 1).astype(int)]
    return np.einsum("nt,nto->no", weights, columns).astype(np.float32)


def embedded(tensors: Tensors, gray: Planes) -> Planes:
    """Return the class token, and then a row for each patch of a plane that is made of them."""
    kernels = tensors["embeddings.patch_embeddings.projection.weight"] / EXPOSURE[1, :, None, None]
    bias = tensors["embeddings.patch_embeddings.projection.bias"]
    bias = bias - kernels.sum(axis=(2, 3)) @ EXPOSURE[0]
    cells = patches(gray, PATCH) / 255
    [positions] = tensors["embeddings.position_embeddings"]
    side = round((len(positions) - 1) ** 0.5)
    rows = _cubic(side, len(cells)) @ positions[1:].reshape(side, -1)
    placed = _cubic(side, cells.shape[1]) @ rows.reshape(len(cells), side, -1)
    seen = cells.reshape(-1, PATCH**2) @ kernels.sum(axis=1).reshape(len(bias), -1).T + bias
    first = tensors["embeddings.cls_token"][0] + positions[0]
    return np.vstack([first, seen + placed.reshape(seen.shape)])


def _normalized(rows: Planes) -> Planes:
    rows = rows - rows.mean(axis=1, keepdims=True)
    rows /= np.sqrt(np.einsum("nk,nk->n", rows, rows) / rows.shape[1] + 1e-6)[:, None]
    return rows


def _gelu(values: Planes) -> Planes:
    """Apply GELU in place, by its usual approximation."""
    gate = values * values
    gate *= 0.035677408
    gate += 0.79788456
    gate *= values
    np.tanh(gate, out=gate)
    gate += 1
    values *= gate
    values *= 0.5
    return values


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
        return _normalized(rows) * self._get(f"{name}.weight") + self._get(f"{name}.bias")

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
            scores = keys @ (queries[part].T / keys.shape[1] ** 0.5)
            exponentials(np.subtract(scores, scores.max(axis=0), out=scores))
            heard.append(scores.T @ values / scores.sum(axis=0)[:, None])
        change = self._linear("attention.output.dense", np.hstack(heard))
        rows += change * self._get("layer_scale1.lambda1")
        change = self._linear("mlp.fc2", _gelu(self._linear("mlp.fc1", self._norm("norm2", rows))))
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
    tamed = [np.arcsinh(_normalized(each)) for each in states]
    return Tokens(np.hstack(tamed)[1:].reshape(*grid, -1), tamed[-1][0])
