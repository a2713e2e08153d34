"""Run the image encoder: a Hiera transformer of four stages, and the neck that joins them.

Feature maps are (rows, columns, channels). The weights are used where they lie, so that processes
share the pages of one mapped file.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.model.transformer import (
    IMAGENET_DEVIATION,
    IMAGENET_MEAN,
    Module,
    Tensors,
    attention,
    bicubic_matrix,
    gelu,
)
from huecli.runtime.threads import each_strip, parallel_map, single_threaded_blas

PATCH = 7  # pixels along the side of what the first layer reads
STRIDE = 4  # pixels between two of its tokens
HEAD_DEPTH = 96
STAGE_ENDS = 0, 2, 9, 11  # the last block of each stage; the next one halves the size
WINDOWS = 8, 8, 4, 4, 14, 0, 14, 0, 14, 0, 14, 7  # each block's, in tokens; 0 is the whole map
BAND_TOKENS = 256  # that go through a block together, so that they stay in the processor's cache


class ImageFeatures(NamedTuple):
    """What the decoder needs of a picture, at 1/4, 1/8 and 1/16 of the encoder's input."""

    fine: Planes  # 32 channels
    middle: Planes  # 64 channels
    coarse: Planes  # 256 channels


def _patch_embedding(backbone: Module, image: Planes) -> Planes:
    """Return the first tokens of a (1 or 3, height, width) image from 0 to 255."""
    kernels = backbone.tensor("patch_embed.projection.weight")
    scales = 1 / (255 * IMAGENET_DEVIATION[:, None, None])
    offsets = -(IMAGENET_MEAN / IMAGENET_DEVIATION)[:, None, None]
    scaled = kernels * scales
    if len(image) == 1:
        scaled = scaled.sum(axis=1, keepdims=True)
    # The offset is one more channel, of ones, because the padding must stay 0 after normalizing.
    kernels = np.hstack([scaled, (kernels * offsets).sum(axis=1, keepdims=True)])
    matrix = kernels.reshape(len(kernels), -1).T
    rim = PATCH // 2
    padded = np.pad(np.vstack([image, np.ones_like(image[:1])]), [(0, 0), (rim, rim), (rim, rim)])
    windows = np.lib.stride_tricks.sliding_window_view(padded, (PATCH, PATCH), (1, 2))
    patches = np.moveaxis(windows[:, ::STRIDE, ::STRIDE], 0, 2)

    def embed(rows: slice) -> Planes:
        return patches[rows].reshape(-1, len(matrix)) @ matrix

    tokens = np.vstack(each_strip(embed, patches.shape, 8 * BAND_TOKENS))
    tokens += backbone.tensor("patch_embed.projection.bias")
    return tokens.reshape(*patches.shape[:2], -1)


def _position_embedding(backbone: Module, rows: int, columns: int) -> Planes:
    [background] = backbone.tensor("pos_embed")
    [window] = backbone.tensor("pos_embed_window")
    side = background.shape[1]
    positions = bicubic_matrix(side, rows) @ background @ bicubic_matrix(side, columns).T
    positions += np.tile(window, (rows // window.shape[1], columns // window.shape[2]))
    return np.moveaxis(positions, 0, 2)


def _max_pooled(tokens: Planes) -> Planes:
    rows = np.maximum(tokens[::2], tokens[1::2])
    return np.maximum(rows[:, ::2], rows[:, 1::2])


def _split_windows(tokens: Planes, window: int) -> Planes:
    """Return (windows, heads, tokens, depth) of a band that is one window high."""
    heads = tokens.shape[2] // HEAD_DEPTH
    split = tokens.reshape(window, -1, window, heads, HEAD_DEPTH).transpose(1, 3, 0, 2, 4)
    return split.reshape(-1, heads, window * window, HEAD_DEPTH)


def _join_windows(tokens: Planes, window: int) -> Planes:
    """Undo `_split_windows`."""
    count, heads = tokens.shape[:2]
    split = tokens.reshape(count, heads, window, window, HEAD_DEPTH).transpose(2, 0, 3, 1, 4)
    return split.reshape(window, count * window, -1)


def _feed_forward(block: Module, tokens: Planes) -> Planes:
    """Add the block's perceptron to contiguous tokens, in place."""
    rows = tokens.reshape(-1, tokens.shape[-1])
    for part in np.array_split(rows, max(1, len(rows) // BAND_TOKENS)):
        hidden = gelu(block.linear("mlp.proj_in", block.layer_norm("layer_norm2", part)))
        part += block.linear("mlp.proj_out", hidden)
    return tokens


def _windowed_band(block: Module, window: int, halves: bool, band: Planes) -> Planes:
    """Return what a block makes of one row of its windows."""
    rows, columns = band.shape[:2]
    inputs = block.layer_norm("layer_norm1", band)
    projected = block.linear("attn.qkv", inputs)
    if rows < window or columns % window:  # the windows are filled up with tokens of zeros
        bias = block.tensor("attn.qkv.bias")
        filled = np.tile(bias, (window, columns + -columns % window, 1))
        filled[:rows, :columns] = projected
        projected = filled
    queries, keys, values = np.split(projected, 3, axis=2)
    keys = _split_windows(keys, window)
    values = _split_windows(values, window)
    if halves:
        band = _max_pooled(block.linear("proj", inputs))
        queries = _max_pooled(queries)
        window //= 2
    attended = _join_windows(attention(_split_windows(queries, window), keys, values), window)
    result = block.linear("attn.proj", attended[: len(band), : band.shape[1]])
    result += band
    return _feed_forward(block, result)


def _windowed_block(block: Module, window: int, halves: bool, tokens: Planes) -> Planes:
    bands = [tokens[top : top + window] for top in range(0, len(tokens), window)]
    return np.vstack(parallel_map(partial(_windowed_band, block, window, halves), bands))


def _global_block(block: Module, tokens: Planes) -> Planes:
    rows = tokens.reshape(-1, tokens.shape[2])
    heads = rows.shape[1] // HEAD_DEPTH
    projected = np.empty((3, heads, len(rows), HEAD_DEPTH), np.float32)

    def project(part: slice) -> None:
        found = block.linear("attn.qkv", block.layer_norm("layer_norm1", rows[part]))
        projected[:, :, part] = found.reshape(-1, 3, heads, HEAD_DEPTH).transpose(1, 2, 0, 3)

    def attend(part: slice) -> Planes:
        by_head = zip(*projected, strict=True)
        attended = [attention(queries[part], keys, values) for queries, keys, values in by_head]
        result = block.linear("attn.proj", np.hstack(attended))
        result += rows[part]
        return _feed_forward(block, result)

    each_strip(project, (len(rows), 1), BAND_TOKENS)
    return np.vstack(each_strip(attend, (len(rows), 1), BAND_TOKENS)).reshape(tokens.shape)


def _high_resolution(tensors: Tensors, neck: int, level: int, tokens: Planes) -> Planes:
    """Apply the neck's convolution and then the decoder's, which are linear and so one."""
    first = Module(tensors, f"vision_encoder.neck.convs.{neck}")
    decoder = Module(tensors, "mask_decoder")
    second = decoder.tensor(f"conv_s{level}.weight")[..., 0, 0]
    matrix = second @ first.tensor("weight")[..., 0, 0]
    bias = decoder.linear(f"conv_s{level}", first.tensor("bias"))
    return (tokens.reshape(-1, tokens.shape[2]) @ matrix.T + bias).reshape(*tokens.shape[:2], -1)


@single_threaded_blas()
def encode(tensors: Tensors, image: Planes) -> ImageFeatures:
    """Return the features of a gray or R, G, B image of (1 or 3, height, width), from 0 to 255.

    Its sides are multiples of 32. The model was trained at 1024 by 1024.
    """
    backbone = Module(tensors, "vision_encoder.backbone")
    tokens = _patch_embedding(backbone, image)
    tokens += _position_embedding(backbone, *tokens.shape[:2])
    stages = []
    for number, window in enumerate(WINDOWS):
        block = backbone.part(f"blocks.{number}")
        if window:
            tokens = _windowed_block(block, window, number - 1 in STAGE_ENDS, tokens)
        else:
            tokens = _global_block(block, tokens)
        if number in STAGE_ENDS:
            stages.append(tokens)
    neck = Module(tensors, "vision_encoder.neck.convs")
    coarse = neck.linear("1", stages[2])
    coarse += neck.linear("0", stages[3]).repeat(2, axis=0).repeat(2, axis=1)
    coarse += tensors["no_memory_embedding"][0]
    fine = _high_resolution(tensors, 3, 0, stages[0])
    middle = _high_resolution(tensors, 2, 1, stages[1])
    return ImageFeatures(fine, middle, coarse)
