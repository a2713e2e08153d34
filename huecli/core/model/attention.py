"""Compare embeddings, and average values by how near theirs are."""

from collections.abc import Callable

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.model.layout import ROUNDING

LEAST_EXPONENT = -30  # of a weight, since denormal numbers are slow


def distances_to(others: Planes) -> Callable[[Planes], Planes]:
    """Return a function that gives the distance of each row of an array from each of these."""
    # One product gives the squares: |p - q|² = -2 p·q + |p|² + |q|².
    lengths = np.einsum("nk,nk->n", others, others) + ROUNDING
    table = np.vstack([-2 * others.T, np.ones_like(lengths), lengths])

    def distances(rows: Planes) -> Planes:
        own = np.einsum("nk,nk->n", rows, rows)
        squares = np.column_stack([rows, own, np.ones_like(own)]) @ table
        return np.sqrt(np.abs(squares, out=squares), out=squares)

    return distances


def distances(first: Planes, second: Planes) -> Planes:
    """Return the distance of each row of one array from each of the other."""
    return distances_to(second)(first)


def attend(costs: Planes, values: Planes) -> Planes:
    """Return the mean of the values under a softmax of each row's costs, which are used up."""
    np.subtract(costs.min(axis=1, keepdims=True), costs, out=costs)
    weights = np.exp(costs.clip(LEAST_EXPONENT, 0, out=costs), out=costs)
    return weights @ values / weights.sum(axis=1, keepdims=True)
