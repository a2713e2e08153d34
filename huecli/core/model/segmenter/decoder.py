"""Run the prompt encoder and the mask decoder: from a picture's features and points to masks."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.model.segmenter.encoder import ImageFeatures
from huecli.core.model.transformer import Module, Tensors, attention, gelu
from huecli.runtime.threads import each_strip, single_threaded_blas

HEADS = 8
LAYERS = 2
EPSILON = 1e-5  # of the transformer's layer norms
SCORE_TOKEN = 1
MASK_TOKENS = range(2, 6)
BAND_TOKENS = 256  # that are enlarged together, so that they stay in the processor's cache


class Label(IntEnum):
    """What a point says."""

    OFF = 0
    ON = 1
    TOP_LEFT = 2
    BOTTOM_RIGHT = 3


class Point(NamedTuple):
    """A prompt. `x` and `y` are shares of the picture's width and height."""

    x: float
    y: float
    label: Label


class Prediction(NamedTuple):
    """Four masks: the answer to a clear prompt, and three readings of an ambiguous one."""

    logits: Planes  # (4, rows, columns) at the size of the fine features; positive on the thing
    scores: Planes  # the model's estimate of each one's overlap with the truth


def _fourier_features(frequencies: Planes, places: Planes) -> Planes:
    """Return (..., 256) position embeddings of (..., 2) shares x and y."""
    angles = 2 * np.pi * ((2 * places - 1) @ frequencies)
    return np.concatenate([np.sin(angles), np.cos(angles)], axis=-1, dtype=np.float32)


def _squares(cells: Planes) -> Planes:
    """Return the inputs of a convolution whose size and stride are 2, ordered as its weights."""
    rows, columns, depth = cells.shape
    squares = cells.reshape(rows // 2, 2, columns // 2, 2, depth).transpose(0, 2, 4, 1, 3)
    return squares.reshape(rows // 2, columns // 2, -1)


def _perceptron(module: Module, token: Planes) -> Planes:
    hidden = np.maximum(module.linear("proj_in", token), 0)
    hidden = np.maximum(module.linear("layers.0", hidden), 0)
    return module.linear("proj_out", hidden)


def _by_head(tokens: Planes) -> Planes:
    return tokens.reshape(len(tokens), HEADS, -1).swapaxes(0, 1)


def _joined(by_head: Planes) -> Planes:
    """Undo `_by_head`."""
    return by_head.swapaxes(0, 1).reshape(by_head.shape[1], -1)


def _attend(module: Module, queries: Planes, keys: Planes, values: Planes) -> Planes:
    """Return multi-head attention among the prompt's few tokens."""
    attended = attention(
        _by_head(module.linear("q_proj", queries)),
        _by_head(module.linear("k_proj", keys)),
        _by_head(module.linear("v_proj", values)),
    )
    return module.linear("o_proj", _joined(attended))


def _weights_by_head(module: Module, name: str) -> Planes:
    """Return a projection's weights as (heads, depth, channels)."""
    weight = module.tensor(f"{name}.weight")
    return weight.reshape(HEADS, -1, weight.shape[1])


def _softmax(scores: Planes, axis: int) -> Planes:
    scores -= scores.max(axis=axis, keepdims=True)
    np.exp(np.maximum(scores, -30, out=scores), out=scores)
    scores /= scores.sum(axis=axis, keepdims=True)
    return scores


def _tokens_to_image(module: Module, queries: Planes, placed: Planes, image: Planes) -> Planes:
    """Return what the prompt's tokens learn from the image.

    The image's projections are applied to the few tokens instead, which is quicker. The bias of the
    keys drops out of the softmax.
    """
    queries = _by_head(module.linear("q_proj", queries))
    probes = queries @ _weights_by_head(module, "k_proj") / queries.shape[2] ** 0.5
    weights = _softmax(probes.reshape(-1, image.shape[1]) @ placed.T, axis=1)
    gathered = (weights @ image).reshape(probes.shape)
    attended = _joined(gathered @ _weights_by_head(module, "v_proj").swapaxes(1, 2))
    return module.linear("o_proj", attended + module.tensor("v_proj.bias"))


def _image_to_tokens(module: Module, placed: Planes, keys: Planes, values: Planes) -> Planes:
    """Return what the image learns from the prompt's tokens. Its projections move likewise."""
    keys = _by_head(module.linear("k_proj", keys))
    keys = keys / keys.shape[2] ** 0.5
    probes = keys @ _weights_by_head(module, "q_proj")
    scores = (probes.reshape(-1, placed.shape[1]) @ placed.T).reshape(HEADS, -1, len(placed))
    scores += keys @ module.tensor("q_proj.bias").reshape(HEADS, -1, 1)
    weights = _softmax(scores, axis=1).reshape(-1, len(placed))
    output = module.tensor("o_proj.weight").T.reshape(HEADS, -1, placed.shape[1])
    outputs = _by_head(module.linear("v_proj", values)) @ output
    outputs += module.tensor("o_proj.bias") / HEADS  # each head's weights add up to 1
    return weights.T @ outputs.reshape(len(weights), -1)


def _by_coarse_cell(features: Planes, doublings: int) -> Planes:
    """Return (coarse cells, 4, ..., channels) of a finer map, in the decoder's order."""
    for _ in range(doublings):
        rows, columns = features.shape[:2]
        features = features.reshape(rows // 2, 2, columns // 2, 2, *features.shape[2:])
        features = features.swapaxes(1, 2).reshape(rows // 2, columns // 2, 4, *features.shape[4:])
    return features.reshape(-1, *features.shape[2:])


class Decoder:
    """Predicts masks in one picture, for any number of prompts and from any thread."""

    @single_threaded_blas()
    def __init__(self, tensors: Tensors, features: ImageFeatures) -> None:
        self._prompts = Module(tensors, "prompt_encoder")
        decoder = Module(tensors, "mask_decoder")
        self._decoder = decoder
        rows, columns, _ = features.coarse.shape
        self._grid = rows, columns
        self._image = features.coarse.reshape(rows * columns, -1)
        y, x = np.indices(self._grid, np.float32) + 0.5
        places = np.column_stack([x.ravel() / columns, y.ravel() / rows])
        frequencies = tensors["shared_image_embedding.positional_embedding"]
        self._positions = _fourier_features(frequencies, places)
        self._middle = _by_coarse_cell(features.middle, 1) + decoder.tensor("upscale_conv1.bias")
        self._fine = _by_coarse_cell(features.fine, 2) + decoder.tensor("upscale_conv2.bias")
        self._enlargers = [
            np.moveaxis(weight, 1, 3).reshape(len(weight), -1)
            for weight in map(decoder.tensor, ["upscale_conv1.weight", "upscale_conv2.weight"])
        ]

    @property
    def shape(self) -> tuple[int, int]:
        """The rows and columns of its logits."""
        return 4 * self._grid[0], 4 * self._grid[1]

    def _prompt_tokens(self, points: list[Point]) -> Planes:
        prompts = self._prompts
        places = np.array([[point.x, point.y] for point in points], np.float32)
        embedded = _fourier_features(
            prompts.tensor("shared_embedding.positional_embedding"), places
        )
        embedded += prompts.tensor("point_embed.weight")[[point.label for point in points]]
        outputs = ("obj_score_token", "iou_token", "mask_tokens")
        learned = [self._decoder.tensor(f"{name}.weight") for name in outputs]
        return np.vstack([*learned, embedded, prompts.tensor("not_a_point_embed.weight")])

    def _mask_embedding(self, logits: Planes | None) -> Planes:
        if logits is None:
            return self._prompts.tensor("no_mask_embed.weight")
        module = self._prompts.part("mask_embed")
        cells = module.linear("conv1", _squares(logits[..., None]))
        cells = gelu(module.layer_norm("layer_norm1", cells))
        cells = module.linear("conv2", _squares(cells))
        cells = gelu(module.layer_norm("layer_norm2", cells))
        return module.linear("conv3", cells).reshape(self._image.shape)

    def _transformer(self, prompt: Planes, image: Planes) -> tuple[Planes, Planes]:
        """Return the prompt's tokens and the image's, after each has attended to the other."""
        transformer = self._decoder.part("transformer")
        tokens = prompt
        for number in range(LAYERS):
            layer = transformer.part(f"layers.{number}")
            if number == 0:
                tokens = _attend(layer.part("self_attn"), tokens, tokens, tokens)
            else:
                asked = tokens + prompt
                tokens = tokens + _attend(layer.part("self_attn"), asked, asked, tokens)
            tokens = layer.layer_norm("layer_norm1", tokens, EPSILON)
            placed = image + self._positions
            module = layer.part("cross_attn_token_to_image")
            tokens += _tokens_to_image(module, tokens + prompt, placed, image)
            tokens = layer.layer_norm("layer_norm2", tokens, EPSILON)
            tokens += layer.linear(
                "mlp.proj_out", np.maximum(layer.linear("mlp.proj_in", tokens), 0)
            )
            tokens = layer.layer_norm("layer_norm3", tokens, EPSILON)
            module = layer.part("cross_attn_image_to_token")
            image += _image_to_tokens(module, placed, tokens + prompt, tokens)
            image = layer.layer_norm("layer_norm4", image, EPSILON)
        module = transformer.part("final_attn_token_to_image")
        tokens += _tokens_to_image(module, tokens + prompt, image + self._positions, image)
        return transformer.layer_norm("layer_norm_final_attn", tokens, EPSILON), image

    def _logits(self, image: Planes, classifiers: Planes) -> Planes:
        """Enlarge the image's tokens twice, and return (4, rows, columns) of their logits."""

        def enlarged(part: slice) -> Planes:
            cells: Planes = (image[part] @ self._enlargers[0]).reshape(self._middle[part].shape)
            cells += self._middle[part]
            cells = gelu(self._decoder.layer_norm("upscale_layer_norm", cells))
            cells = cells.reshape(-1, cells.shape[-1]) @ self._enlargers[1]
            cells += self._fine[part].reshape(cells.shape)
            return classifiers @ gelu(cells).reshape(-1, classifiers.shape[1]).T

        logits = np.hstack(each_strip(enlarged, (len(image), 1), BAND_TOKENS))
        by_cell: Planes = logits.reshape(-1, *self._grid, 2, 2, 2, 2)
        return np.transpose(by_cell, [0, 1, 3, 5, 2, 4, 6]).reshape(-1, *self.shape)

    @single_threaded_blas()
    def predict(self, points: list[Point], logits: Planes | None = None) -> Prediction:
        """Return the masks for some points, of which a box's corners come first.

        `logits` are those of an earlier mask, which the points correct.
        """
        image = self._image + self._mask_embedding(logits)
        tokens, image = self._transformer(self._prompt_tokens(points), image)
        classifiers = [
            _perceptron(self._decoder.part(f"output_hypernetworks_mlps.{number}"), tokens[token])
            for number, token in enumerate(MASK_TOKENS)
        ]
        scores = _perceptron(self._decoder.part("iou_prediction_head"), tokens[SCORE_TOKEN])
        return Prediction(self._logits(image, np.stack(classifiers)), 0.5 + np.tanh(scores / 2) / 2)
