"""The error of each use of the model on one batch."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from huecli.core.color.space import from_chroma
from huecli.core.model.layout import CELL, TINTS, UNIT, companded
from training.estimates import Description, Places
from training.layers import sampled
from training.marks import Marks, draw, light_of

WEIGHTS = {
    "mean": 0.3,
    "odds": 0.2,
    "marks": 0.7,
    "edges": 1.1,
    "dense": 1.2,
    "source": 0.7,
    "stranger": 0.2,
    "kind": 0.25,
}
WINDOW = 32  # cells along the side of the part of a view that is colored in full
BLUR = 0.22  # by which a true tint is spread over its neighbors, on the companded scale
_COMPANDED = torch.from_numpy(companded(TINTS))
_TO_RGB = torch.tensor(from_chroma(np.eye(2), np.zeros(2)).T * UNIT, dtype=torch.float32)


class Batch(NamedTuple):
    """Views in pairs, each of one photograph. The last pair is seen without the backbone."""

    tokens: Tensor  # of the other photographs, whole
    windows: Tensor  # for each of their views, the points of those at which its coarse cells lie
    tone: Tensor  # what the model sees, from -1 to 1
    gray: Tensor  # the true luminance
    chroma: Tensor  # the true chroma, in the model's unit


def _rows(planes: Tensor) -> Tensor:
    return planes.flatten(2).mT


def _error(tints: Tensor, truth: Tensor, typical: float = 0.3) -> Tensor:
    """Score tints against luminance and chroma, as they would show within the RGB cube.

    The root mean square asks for the expected color. The mean distance, whose share is `typical`,
    asks for the typical one, and so for clean edges rather than blends.
    """
    gray, chroma = truth.split([1, 2], 2)
    shown = tints * light_of(gray)
    offsets = shown @ _TO_RGB
    excess = torch.maximum(offsets / (256 - gray), -offsets / (gray + 1)).amax(2, keepdim=True)
    squares = (shown / excess.clamp(min=1) - chroma).square().sum(2) + 0.004
    return torch.lerp(squares.mean(1).sqrt().mean(), squares.sqrt().mean(), typical)


def _known(truth: Tensor) -> tuple[Tensor, Tensor]:
    light = light_of(truth[..., :1])
    return truth[..., 1:] / light, light


def surprise(logits: Tensor, truth: Tensor) -> Tensor:
    """Return the cross-entropy of logits for TINTS. Well lit places count more."""
    tints, light = _known(truth)
    apart = torch.cdist(torch.from_numpy(companded(UNIT * tints.numpy())), _COMPANDED)
    wanted = (-0.5 * (apart / BLUR).square()).clamp(min=-40).softmax(2)
    return -(light * wanted * logits.float().log_softmax(2)).sum() / light.sum()


def _swapped(values: Tensor, step: int) -> Tensor:
    """Give each view the values of the same photograph's other view (1), or a stranger's (2)."""
    order = torch.arange(len(values)) ^ step
    order[-2:] = torch.tensor([-1, -2])
    return values[order]


def _window(size: int, random: np.random.Generator) -> tuple[slice, slice]:
    """Return a run of cells along one side, and its pixels."""
    start = int(random.integers(size // CELL - WINDOW + 1))
    return slice(start, start + WINDOW), slice(CELL * start, CELL * (start + WINDOW))


def _from_marks(
    seen: Description,
    marks: Marks,
    hints: Places,
    anywhere: Places,
    truth: Tensor,
    random: np.random.Generator,
) -> tuple[Tensor, Tensor]:
    """Return the tints at some places, and the error of the finished colors in one window."""
    in_cells, in_pixels = zip(*(_window(size, random) for size in truth.shape[2:]), strict=True)
    cells, count = seen.cells(*in_cells), anywhere.mean.shape[1]
    tone, painted, truth = (each[..., *in_pixels] for each in (seen.tone, marks.painted, truth))
    both = Places(*(torch.cat(fields, 1) for fields in zip(anywhere, cells, strict=True)))
    tints = seen.from_marks(both, hints, marks.tints, marks.light)
    pixels = seen.sharpened(tints[:, count:], cells, tone, painted)
    return tints[:, :count], _error(_rows(pixels[..., ::2, ::2]), _rows(truth[..., ::2, ::2]))


def losses(seen: Description, batch: Batch, random: np.random.Generator) -> dict[str, Tensor]:
    """Return the errors that WEIGHTS names."""
    count, truth = len(batch.tone), torch.cat([batch.gray, batch.chroma], 1)
    marks = draw(batch.gray, batch.chroma, random)

    def scattered(number: int, width: float, height: float) -> Tensor:
        return torch.rand(count, number, 2) * torch.tensor([2 * width, 2 * height]) - 1

    # Dense marks are single pixels in a small square. A source is mostly the other view's half.
    side, half = random.uniform(0.12, 0.4), 0.5 if random.random() < 0.75 else 1
    corner = scattered(1, 1 - side, 1 - side) + 1
    points = [
        scattered(400, 1, 1),
        *(corner + scattered(number, side, side) for number in (40, 160)),
        *(scattered(number, half, 1) for number in (120, 200)),
        marks.points,
    ]
    sizes, every = [each.shape[1] for each in points], torch.cat(points, 1)
    fields = (field.split(sizes, 1) for field in seen.at(every))
    anywhere, dots, between, source, target, hints = map(Places._make, zip(*fields, strict=True))
    at_anywhere, at_dots, at_between, at_source, at_target, _ = sampled(truth, every).split(
        sizes, 1
    )

    def transferred(step: int) -> tuple[Tensor, Tensor]:
        theirs = Places(*(_swapped(field, step) for field in source))
        return seen.from_source(target, theirs, *_known(_swapped(at_source, step)))

    from_marks, edge_error = _from_marks(seen, marks, hints, anywhere, truth, random)
    by_kind, from_stranger = transferred(2)
    return {
        "mean": _error(anywhere.mean, at_anywhere, typical=0),
        "odds": surprise(seen.logits(anywhere.odds), at_anywhere),
        "marks": _error(from_marks, at_anywhere),
        "edges": edge_error,
        "dense": _error(seen.conditioned("mark", between, dots, *_known(at_dots)), at_between),
        "source": _error(transferred(1)[1], at_target),
        "stranger": _error(from_stranger, at_target, typical=1),
        "kind": _error(by_kind, at_target, typical=1),
    }
