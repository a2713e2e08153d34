"""Measure how straight a sensor set keeps lines of constant hue."""

from typing import NamedTuple

import numpy as np

from huecli.core.color.space import log_opponent
from huecli.core.imaging.arrays import Indices, Planes
from huecli.errors import InputError

WHITES = {
    "C": np.array([0.3101, 0.3163, 1 - 0.3101 - 0.3163]) / 0.3163,  # as Hung and Berns give it
    "D65": np.array([0.95047, 1, 1.08883]),
}
KNOWN = {
    "romm": np.array([[1.3460, -0.2556, -0.0511], [-0.5446, 1.5082, 0.0205], [0, 0, 1.2123]]),
    "bt709": np.array(
        [[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]]
    ),
    "lms": np.array([[0.38971, 0.68898, -0.07868], [-0.22981, 1.18340, 0.04641], [0, 0, 1]]),
    "sharp": np.array(
        [[1.2694, -0.0988, -0.1706], [-0.8364, 1.8006, 0.0357], [0.0297, -0.0315, 1.0018]]
    ),
    "bradford": np.array(
        [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
    ),
}
SINGULAR = 1e-3  # the volume that three unit sensors must span
FLAT = 1e-9  # points whose covariance has a smaller determinant, relatively, lie on one line


class HueLines(NamedTuple):
    """Colors as (count, 3) XYZ with white at Y = 1, and for each the number of its hue."""

    xyz: Planes
    hue: Indices
    names: list[str]


def adapt_to_d65(lines: HueLines, white: Planes) -> HueLines:
    """Scale the Sharp responses so that `white` becomes D65."""
    sharp = KNOWN["sharp"]
    responses = sharp @ white / white[1]
    if responses.min() <= 0:
        raise InputError("white", "no light has these X, Y and Z; check their order")
    transform = np.linalg.solve(sharp, (sharp @ WHITES["D65"] / responses)[:, None] * sharp)
    return lines._replace(xyz=lines.xyz @ transform.T)


def balanced(sensors: Planes) -> Planes:
    """Scale each row so that it answers 1 to D65."""
    return sensors / (sensors @ WHITES["D65"])[:, None]


def whitened(lines: HueLines, sensors: Planes, offset: float) -> Planes:
    """Return the colors' log opponent coordinates, (count, 2), whitened together with their mirror.

    Eq. 6 to 9. `offset` is added to the responses, on top of what lifts the lowest to zero.
    """
    lengths = np.linalg.norm(sensors, axis=1)
    if abs(np.linalg.det(sensors)) <= SINGULAR * lengths.prod():
        raise InputError("matrix", "the matrix is singular; give three independent rows")
    if (np.abs(sensors @ WHITES["D65"]) < 1e-6 * lengths).any():
        raise InputError("matrix", "a row does not respond to white; rows are R, G and B")
    rgb = balanced(sensors) @ lines.xyz.T
    points = log_opponent(rgb + offset + max(0, -rgb.min())).T
    covariance = 2 * points.T @ points / (2 * len(points) - 1)
    if np.linalg.det(covariance) <= FLAT * np.trace(covariance) ** 2:
        raise InputError("data", "all colors lie on one line; give at least two different hues")
    variances, axes = np.linalg.eigh(covariance)
    return points @ axes / np.sqrt(variances)


def residual(lines: HueLines, sensors: Planes, offset: float) -> float:
    """Return the mean over hues of the second singular value of the mirrored points (eq. 10-11)."""
    points = whitened(lines, sensors, offset)
    groups = (points[lines.hue == hue] for hue in range(len(lines.names)))
    return float(np.mean([np.linalg.svd(np.vstack([g, -g]), compute_uv=False)[1] for g in groups]))
