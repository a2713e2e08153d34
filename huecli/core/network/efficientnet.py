"""Run EfficientNet-Lite0 (Tan and Le, 2019) on arrays of shape (height, width, channels).

Borders are mirrored, so that they do not look like edges, and every filter is centered: after a
stride of 2, cell i lies on cell 2i of the grid before.
"""

from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.jit import kernel
from huecli.core.network.weights import read_tensors
from huecli.core.threads import each_strip, once, single_threaded_blas

BLOCKS = 16
HALVING_BLOCKS = (1, 3, 5, 11)
NORM_EPSILON = 1e-3
STRIP_VALUES = 1 << 20  # expanded values worked on at once, few enough for the processor's cache


class Layer(NamedTuple):
    """A convolution with its batch normalization folded in; output channels are the last axis."""

    weights: Planes
    bias: Planes


class Block(NamedTuple):
    """Widen each cell, filter each channel by itself, and narrow again."""

    expand: Layer
    depthwise: Layer
    project: Layer
    stride: int


def layer(tensors: dict[str, Planes], convolution: str, norm: str) -> Layer:
    """Return the layer of these names, with weights of shape (rows, columns, inputs, outputs)."""
    scale, shift, mean, variance = (
        tensors[f"{norm}.{part}"] for part in ("weight", "bias", "running_mean", "running_var")
    )
    gain = scale / np.sqrt(variance + NORM_EPSILON)
    weights = tensors[f"{convolution}.weight"].transpose(2, 3, 1, 0) * gain
    return Layer(np.ascontiguousarray(weights), shift - mean * gain)


def _block(tensors: dict[str, Planes], index: int) -> Block:
    """The first block has no widening of its own: the stem, on gray 3x3 patches, serves as it."""
    name = f"_blocks.{index}."
    if index:
        weights, bias = layer(tensors, name + "_expand_conv", name + "_bn0")
        expand = Layer(weights[0, 0], bias)
    else:
        weights, bias = layer(tensors, "_conv_stem", "_bn0")
        expand = Layer(weights.sum(axis=2).reshape(9, -1), bias)
    weights, bias = layer(tensors, name + "_depthwise_conv", name + "_bn1")
    depthwise = Layer(weights[:, :, 0], bias)
    weights, bias = layer(tensors, name + "_project_conv", name + "_bn2")
    return Block(expand, depthwise, Layer(weights[0, 0], bias), 1 + (index in HALVING_BLOCKS))


@once
def blocks() -> list[Block]:
    """Return the network's blocks. The file that they come from is not kept in memory."""
    tensors = read_tensors()
    return [_block(tensors, index) for index in range(BLOCKS)]


@kernel
def _filter(
    wide: Planes, wide_bias: Planes, taps: Planes, bias: Planes, stride: int, total: Planes,
    out: Planes,
) -> None:  # fmt: skip
    """Finish the widening in place with its bias and ReLU6, then filter and do the same."""
    height, width, depth = out.shape
    zero, six = np.float32(0), np.float32(6)
    for y in range(len(wide)):
        for x in range(wide.shape[1]):
            for k in range(depth):
                wide[y, x, k] = min(max(wide[y, x, k] + wide_bias[k], zero), six)
    for y in range(height):
        for x in range(width):
            left = x * stride
            for k in range(depth):
                total[k] = bias[k]
            for down in range(len(taps)):
                v = y * stride + down
                for k in range(depth):
                    total[k] += (
                        wide[v, left, k] * taps[down, 0, k]
                        + wide[v, left + 1, k] * taps[down, 1, k]
                        + wide[v, left + 2, k] * taps[down, 2, k]
                    )
                if len(taps) == 5:
                    for k in range(depth):
                        total[k] += (
                            wide[v, left + 3, k] * taps[down, 3, k]
                            + wide[v, left + 4, k] * taps[down, 4, k]
                        )
            for k in range(depth):
                out[y, x, k] = min(max(total[k], zero), six)


def _times(cells: Planes, weights: Planes) -> Planes:
    return (cells.reshape(-1, len(weights)) @ weights).reshape(*cells.shape[:2], -1)


def _apply(block: Block, cells: Planes) -> Planes:
    expand, depthwise, project, stride = block
    radius, depth = len(depthwise.weights) // 2, len(depthwise.bias)
    padded = np.pad(cells, [(radius, radius), (radius, radius), (0, 0)], "reflect")
    height, width = cells[::stride, ::stride].shape[:2]
    result = np.empty((height, width, len(project.bias)), np.float32)

    def fill(rows: slice) -> None:
        part = padded[rows.start * stride : (rows.stop - 1) * stride + 2 * radius + 1]
        filtered = np.empty((rows.stop - rows.start, width, depth), np.float32)
        total = np.empty(depth, np.float32)
        _filter(_times(part, expand.weights), expand.bias, *depthwise, stride, total, filtered)
        np.add(_times(filtered, project.weights), project.bias, out=result[rows])
        if result.shape == cells.shape:
            result[rows] += cells[rows]

    pairs = -(-height * width * depth * stride**2 // (2 * STRIP_VALUES))
    each_strip(fill, (height, width), -(-height // (2 * pairs)) * width)
    return result


def activations(gray: Planes, wanted: tuple[int, ...]) -> list[Planes]:
    """Return the outputs of these blocks, given in rising order, for a luminance plane."""
    padded = np.pad((gray - np.float32(127)) / 128, 1, "reflect")
    patches = np.lib.stride_tricks.sliding_window_view(padded, (3, 3))[::2, ::2]
    cells, outputs = patches.reshape(*patches.shape[:2], 9), []
    with single_threaded_blas():
        for index in range(wanted[-1] + 1):
            cells = _apply(blocks()[index], cells)
            if index in wanted:
                outputs.append(cells)
    return outputs
