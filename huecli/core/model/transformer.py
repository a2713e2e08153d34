"""The parts that the two pretrained transformers share. Channels are the last axis throughout."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.model.layers import exponentials

Tensors = Mapping[str, Planes]
"""A model's weights, by their names in the publisher's file."""

# The mean and deviation of R, G and B in the pictures that both were trained on.
IMAGENET_MEAN = np.array([0.485, 0.456, 0.406], np.float32)
IMAGENET_DEVIATION = np.array([0.229, 0.224, 0.225], np.float32)


def bicubic_matrix(old: int, new: int) -> Planes:
    """Return the (new, old) matrix of PyTorch's bicubic resampling."""
    places = (np.arange(new) + 0.5) * old / new - 0.5
    taps = np.floor(places)[:, None] + np.arange(-1, 3)
    d = np.abs(taps - places[:, None])
    weights = np.where(d <= 1, (1.25 * d - 2.25) * d * d + 1, -0.75 * (d - 1) * (d - 2) ** 2)
    columns = np.eye(old)[taps.clip(0, old - 1).astype(int)]
    return np.einsum("nt,nto->no", weights, columns).astype(np.float32)


def normalized(rows: Planes, epsilon: float = 1e-6) -> Planes:
    """Return (count, channels) rows with a mean of 0 and a variance of 1 each."""
    rows = rows - rows.mean(axis=1, keepdims=True)
    rows /= np.sqrt(np.einsum("nk,nk->n", rows, rows) / rows.shape[1] + epsilon)[:, None]
    return rows


def gelu(values: Planes) -> Planes:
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


def attention(queries: Planes, keys: Planes, values: Planes) -> Planes:
    """Return scaled dot-product attention of (..., tokens, depth) arrays, a row for each query."""
    scores = keys @ (queries.swapaxes(-1, -2) / keys.shape[-1] ** 0.5)
    exponentials(np.subtract(scores, scores.max(axis=-2, keepdims=True), out=scores))
    return scores.swapaxes(-1, -2) @ values / scores.sum(axis=-2)[..., None]


class Module(NamedTuple):
    """The weights whose names start alike."""

    tensors: Tensors
    prefix: str

    def part(self, name: str) -> "Module":
        return Module(self.tensors, f"{self.prefix}.{name}")

    def tensor(self, name: str) -> Planes:
        return self.tensors[f"{self.prefix}.{name}"]

    def linear(self, name: str, tokens: Planes) -> Planes:
        """Apply a linear layer, or a convolution to patches that have been made rows."""
        weight = self.tensor(f"{name}.weight")
        result = tokens.reshape(-1, tokens.shape[-1]) @ weight.reshape(len(weight), -1).T
        result += self.tensor(f"{name}.bias")
        return result.reshape(*tokens.shape[:-1], -1)

    def layer_norm(self, name: str, tokens: Planes, epsilon: float = 1e-6) -> Planes:
        result = normalized(tokens.reshape(-1, tokens.shape[-1]), epsilon)
        result *= self.tensor(f"{name}.weight")
        result += self.tensor(f"{name}.bias")
        return result.reshape(tokens.shape)
