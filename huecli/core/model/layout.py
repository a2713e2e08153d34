"""What the NumPy model and its training must agree on. A change here needs new weights."""

import numpy as np

CELL = 4  # pixels along the side of a described place
FILM_CELL = 3  # the same for the film head
TONES = 12  # luminances at which a key's cell keeps a color
OTHER_TONES = 0.015  # the say of its colors at other luminances than the pixel's
THUMBNAIL = 88  # pixels along each side of what the appraiser sees
UNIT = 25.0  # levels of chroma that the model counts as 1
SPAN = 256.0  # pixels that it counts as a distance of 1
REGION_REACH = 40.0  # cells over which the `region` embedding is smoothed where there is no wall
PIXEL_REACH = 40.0  # pixels over which an estimate is smoothed where there is no wall
ROUNDING = 1e-3  # added to squared distances, so that their root has a slope at zero

OUTPUTS = {
    "mean": 2,  # the expected tint
    "odds": 12,  # a short code for how likely each of TINTS is
    "amplitudes": 3,  # how far the tint may stray, for the near, far and source embeddings
    "near": 8,  # an embedding in which neighbors of one color lie close
    "slope": 8,  # how that changes with the tone within the cell
    "region": 8,  # more of it, which is smoothed up to the cells' walls
    "far": 12,  # an embedding for things of one kind anywhere in the picture
    "source": 12,  # the same for things in another picture of the same scene
    "kind": 8,  # a coarser one, which holds between strangers: skin, sky, foliage
    "cell_walls": 2,  # between this cell and those below and beside it
    "pixel_walls": 4,  # between pixels: below, beside, per step of tone; and the cell's trust
}
"""The head's output channels for each cell, in order."""


def _spiral(count: int, radius: float) -> np.ndarray:
    """Spread points evenly over a disk, as a sunflower does its seeds."""
    steps = np.arange(count)
    points = radius * np.sqrt(steps / count) * np.exp(1j * np.pi * (3 - 5**0.5) * steps)
    return np.column_stack([points.real, points.imag]).astype(np.float32)


def companded(tints: np.ndarray) -> np.ndarray:
    """Return tints (..., 2) on a scale that tells weak ones apart more finely than strong ones."""
    strength = np.linalg.norm(tints, axis=-1, keepdims=True) / UNIT + 1e-6
    return tints / UNIT * np.arcsinh(strength) / strength


def _expanded(points: np.ndarray) -> np.ndarray:
    radius = np.linalg.norm(points, axis=1, keepdims=True) + 1e-6
    return UNIT * points * np.sinh(radius) / radius


TINTS = _expanded(_spiral(128, 2.4))
"""The tints among which a guess chooses. They lie evenly on the companded scale."""
