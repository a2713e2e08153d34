"""The Gaussian process over tint: what values known at some places say of all others.

Two places covary by a(x) a(y) exp(-distance), summed over some of the model's embeddings, plus a
constant for a cast that the whole picture shares.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.model.description import Places
from huecli.core.model.layers import distances_to, learned
from huecli.runtime.threads import single_threaded_blas

EMBEDDINGS = "near", "far", "source"  # in the order of the amplitudes


class GaussianProcess(NamedTuple):
    """The process for one kind of knowledge."""

    name: str
    embeddings: tuple[str, ...]

    def _times(self, known: Places, weights: Planes) -> Callable[[Places], Planes]:
        """Return a function that gives places' covariances with `known`, times the weights."""
        cast = learned()[f"{self.name}_cast"] * weights.sum(axis=0)
        which = {name: [EMBEDDINGS.index(name)] for name in self.embeddings}
        distances = {name: distances_to(getattr(known, name)) for name in which}
        scaled = {name: known.amplitudes[:, which[name]] * weights for name in which}

        def times(places: Places) -> Planes:
            total = cast
            for name in which:
                apart = distances[name](getattr(places, name))
                alike = np.exp(np.negative(apart, out=apart), out=apart)
                total = total + places.amplitudes[:, which[name]] * (alike @ scaled[name])
            return total

        return times

    @single_threaded_blas()
    def estimate(self, places: Places, known: Places, values: Planes, trust: Planes) -> Planes:
        """Return the most likely values at `places`. Less `trust` than 1 allows more error."""
        covariance = self._times(known, np.eye(len(values), dtype=np.float32))(known)
        covariance = covariance + np.diag(learned()[f"{self.name}_noise"] / trust.astype(float))
        times = self._times(known, np.linalg.solve(covariance, values).astype(np.float32))
        return places.by_strips(times, len(values))


MARKS = GaussianProcess("mark", ("near", "far"))
SOURCE = GaussianProcess("source", ("source",))
