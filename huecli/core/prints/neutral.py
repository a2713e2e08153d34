"""Remove the cast that a spot shows, which the user knows to be gray."""

from dataclasses import replace

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.color.space import from_chroma, to_chroma
from huecli.core.imaging.arrays import Planes, Shape, size_text
from huecli.errors import InputError

Spot = tuple[int, int]  # x and y, in pixels from the picture's top left

RADIUS = 0.003  # of the patch that is averaged against grain, as a share of the picture's mean side
DARKEST = 60.0  # the cast of a darker spot is taken to hold up to this tone


def require_within(spot: Spot, shape: Shape) -> None:
    x, y = spot
    if not (0 <= x < shape[1] and 0 <= y < shape[0]):
        cause = f"the neutral spot {x},{y} lies outside its {size_text(shape)} pixels"
        raise InputError("image", f"{cause}; count from 0 at the top left")


def neutralized(colored: Colored, spot: Spot) -> Colored:
    """Return the colors less the spot's chroma, which falls off toward black as a filter's does."""
    require_within(spot, colored.gray.shape)
    x, y = spot
    radius = max(1, round(RADIUS * colored.gray.size**0.5))
    rows = slice(max(y - radius, 0), min(y + radius + 1, len(colored.gray)))
    columns = slice(max(x - radius, 0), x + radius + 1)
    cast = to_chroma(colored.colors(rows)[..., columns]).mean(axis=(1, 2), keepdims=True)
    tone = float(np.clip(colored.gray[rows, columns].mean(), 1, 255))

    def colors(rows: slice) -> Planes:
        gray = colored.gray[rows]
        strength = np.minimum(gray / tone, max(1, DARKEST / tone) ** 0.5)
        return from_chroma(to_chroma(colored.colors(rows)) - strength * cast, gray)

    return replace(colored, colors=colors)
