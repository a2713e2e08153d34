"""Interpolate values between hints by ordinary kriging in a space of features.

Each node of a coarse grid gets its own model, fitted to the hints around it, and may not leave the
range of their values. A pixel blends the models of the four nodes around it.
"""

import numpy as np

from huecli.core.arrays import Indices, Planes
from huecli.core.scribbles.hints import Hints
from huecli.core.threads import parallel_map, single_threaded_blas

NEIGHBORS = 48  # hints in one model; more is slower, and lets farther look-alikes speak
ROUNDING = 1e-3  # squared distance within which features count as equal; more is smoother
NUGGET = 0.005  # how far the result may miss a fully trusted hint
DOUBT = 0.2  # the nugget that half trust adds; more makes faint marks yield sooner


def variogram(squares: Planes) -> Planes:
    """Turn squared distances plus ROUNDING, in place, into how much colors are expected to differ.

    The fourth root rises steeply and then levels off, so a close likeness counts for much, and one
    poor likeness is worth little more than another.
    """
    return np.sqrt(np.sqrt(squares, out=squares), out=squares)


def _fit(hints: Hints, values: Planes, row: int, columns: Indices) -> tuple[Indices, Planes]:
    """Return the hints of each node of a row, and their weights followed by the model's mean."""
    squares = np.square(hints.rows - row) + np.square(hints.columns - columns[:, None])
    count = min(NEIGHBORS, len(hints.rows))
    chosen = np.argpartition(squares / np.square(hints.prominence), count - 1)[:, :count]
    nuggets = NUGGET + DOUBT * (1 / hints.trust[chosen] - 1)
    features = hints.features[chosen].astype(float)
    products = features @ features.swapaxes(1, 2)
    lengths = np.einsum("nii->ni", products)
    systems = np.ones((len(columns), count + 1, count + 1))
    systems[:, :count, :count] = variogram(
        lengths[:, None] + lengths[..., None] - 2 * products + ROUNDING
    )
    systems[:, range(count), range(count)] -= nuggets
    systems[:, count, count] = 0
    sides = np.pad(values[chosen], [(0, 0), (0, 1), (0, 0)])
    return chosen, np.linalg.solve(systems, sides).astype(np.float32)


def _tent(center: int, tile: int, size: int) -> tuple[slice, Planes]:
    """Return the pixels along one axis that a node has a share in, and those shares."""
    places = np.arange(max(0, center - tile + 1), min(size, center + tile), dtype=np.float32)
    return slice(int(places[0]), int(places[-1]) + 1), 1 - np.abs(places - center) / tile


def krige(features: Planes, hints: Hints, values: Planes, tile: int) -> Planes:
    """Return a plane for each column of the hints' `values`; nodes are `tile` pixels apart."""
    height, width = features.shape[1:]
    columns = np.arange(0, width + tile - 1, tile)
    # With these two more entries each, a dot product gives a squared distance plus ROUNDING.
    lengths = np.square(hints.features).sum(axis=1, keepdims=True)
    probes = np.hstack([-2 * hints.features, lengths + ROUNDING, np.ones_like(lengths)])

    def band(row: int) -> tuple[slice, Planes]:
        rows, down = _tent(row, tile, height)
        own = features[:, rows].transpose(0, 2, 1)  # so that a node's pixels lie in one run
        points = np.ones((len(own) + 2, *own.shape[1:]), np.float32)
        points[:-2] = own
        points[-1] = np.einsum("kxy,kxy->xy", points[:-2], points[:-2])
        out = np.zeros((values.shape[1], *own.shape[1:]), np.float32)
        models = _fit(hints, values, row, columns.astype(np.float32))
        for column, chosen, weights in zip(columns, *models, strict=True):
            run, across = _tent(column, tile, width)
            expected = variogram(probes[chosen] @ points[:, run].reshape(len(points), -1))
            guess = weights[:-1].T @ expected + weights[-1][:, None]
            known = values[chosen].T[..., None]
            guess = guess.clip(known.min(axis=1), known.max(axis=1))
            out[:, run] += guess.reshape(len(out), len(across), -1) * across[:, None]
        return rows, (out * down).transpose(0, 2, 1)

    result = np.zeros((values.shape[1], height, width), np.float32)
    with single_threaded_blas():
        for rows, guess in parallel_map(band, range(0, height + tile - 1, tile)):
            result[:, rows] += guess
    return result
