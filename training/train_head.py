"""Train the head through its uses, on zoomed parts of the views."""

import numpy as np
import torch
from PIL import Image
from torch import Tensor
from torch.nn import functional as F

from huecli.core.model.layout import UNIT
from training.estimates import Description
from training.fitting import Course
from training.head import Head
from training.layers import reduced_precision, sampled
from training.losses import WEIGHTS, Batch, losses
from training.photos import SIDE
from training.views import View, Views, planes_of, tokens_of

PART = 256  # pixels along the side of a part
COARSE = PART // 16


def _parts(view: View, random: np.random.Generator) -> list[tuple[np.ndarray, Tensor]]:
    """Return the pixels and the window of a view's left part, and of its right part mirrored.

    The left half of one shows other things than that of the other, so each can be its source.
    """
    image, parts = Image.frombytes("CMYK", (SIDE, SIDE), view["pixels"].tobytes()), []
    for sign in 1, -1:
        side = PART if random.random() < 0.4 else round(SIDE * random.uniform(0.58, 0.95))
        left, top = random.integers((SIDE - side) // 2 + 1), random.integers(SIDE - side + 1)
        left = left if sign > 0 else SIDE - side - left
        pixels = image.crop((left, top, left + side, top + side)).resize((PART, PART))
        x, y = ((2 * start + side) / SIDE - 1 for start in (left, top))
        matrix = torch.tensor([[[sign * side / SIDE, 0, x], [0, side / SIDE, y]]]).float()
        window = F.affine_grid(matrix, [1, 1, COARSE, COARSE], align_corners=False)
        parts.append((np.asarray(pixels)[:, ::sign], window.reshape(-1, 2)))
    return parts


def _sharpness(view: View) -> float:
    """An enlarged photograph would teach soft edges."""
    return float(view["pace"]) ** 4 + 0.02


def make_batch(views: Views, precision: torch.dtype, random: np.random.Generator) -> Batch:
    drawn = [view for count in (2, 2, 1) for view in views.draw(count, random, _sharpness)]
    pixels, windows = zip(*(part for view in drawn for part in _parts(view, random)), strict=True)
    tone, gray, chroma = planes_of(np.stack(pixels))
    tokens = tokens_of(drawn[:-1], precision)
    return Batch(tokens, torch.stack(windows[:-2]), tone, gray, chroma / UNIT)


def course(precision: torch.dtype) -> Course:
    head = Head()

    def errors(views: Views, random: np.random.Generator) -> dict[str, Tensor]:
        batch = make_batch(views, precision, random)
        with reduced_precision(precision):
            whole = head.narrowed(batch.tokens)
        cells = sampled(whole.float(), batch.windows.reshape(len(whole), -1, 2))
        cells = F.pad(cells.reshape(len(batch.windows), COARSE, COARSE, -1), [0] * 7 + [2])
        with reduced_precision(precision):
            outputs = head(batch.tone, cells.permute(0, 3, 1, 2).to(precision))
        found = losses(Description(head, outputs, batch.tone), batch, random)
        return {name: WEIGHTS[name] * each for name, each in found.items()}

    return Course(head, errors, steps=6000, rate=5e-3)
