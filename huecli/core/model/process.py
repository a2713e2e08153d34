"""The Gaussian process over tint: what values known at some places say of all others.

Two places covary by a(x) a(y) exp(-distance), summed over some of the model's embeddings, plus a
constant for a cast that the whole picture shares.
"""

from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.model.attention import distances
from huecli.core.model.description import Places
from huecli.core.model.head import learned
from huecli.core.threads import each_strip, single_threaded_blas

EMBEDDINGS = "near", "far", "source"  # in the order of the amplitudes


class GaussianProcess(NamedTuple):
    """The process for one kind of knowledge."""

    name: str
    embeddings: tuple[str, ...]

    def _times(self, places: Places, known: Places, weights: Planes) -> Planes:
        """Return the covariances of `places` with `known`, times the weights."""
        total = learned()[f"{self.name}_cast"] * weights.sum(axis=0)
        for name in self.embeddings:
            which = [EMBEDDINGS.index(name)]
            apart = distances(getattr(places, name), getattr(known, name))
            alike = np.exp(np.negative(apart, out=apart), out=apart)
            total = total + places.amplitudes[:, which] * (
                alike @ (known.amplitudes[:, which] * weights)
            )
        return total

    @single_threaded_blas()
    def estimate(self, places: Places, known: Places, values: Planes, trust: Planes) -> Planes:
        """Return the most likely values at `places`. Less `trust` than 1 allows more error."""
        covariance = self._times(known, known, np.eye(len(values), dtype=np.float32))
        covariance = covariance + np.diag(learned()[f"{self.name}_noise"] / trust.astype(float))
        weights = np.linalg.solve(covariance, values).astype(np.float32)
        return np.concatenate(
            each_strip(
                lambda rows: self._times(places.take(rows), known, weights),
                (len(places.mean), len(values)),
            )
        )


MARKS = GaussianProcess("mark", ("near", "far"))
SOURCE = GaussianProcess("source", ("source",))
