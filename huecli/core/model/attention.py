"""Compare embeddings, and average values by how near theirs are."""

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.model.layout import ROUNDING

LEAST_EXPONENT = -30  # of a weight, since denormal numbers are slow


def distances(first: Planes, second: Planes) -> Planes:
    """Return the distance of each row of one array from each of the other."""
    squares = first @ (-2 * second.T)
    squares += np.einsum("nk,nk->n", first, first)[:, None]
    squares += np.einsum("nk,nk->n", second, second) + ROUNDING
    return np.sqrt(np.abs(squares, out=squares), out=squares)


def attend(costs: Planes, values: Planes) -> Planes:
    """Return the mean of the values under a softmax of each row's costs, which are used up."""
    np.subtract(costs.min(axis=1, keepdims=True), costs, out=costs)
    weights = np.exp(np.maximum(costs, LEAST_EXPONENT, out=costs), out=costs)
    return weights @ values / weights.sum(axis=1, keepdims=True)
