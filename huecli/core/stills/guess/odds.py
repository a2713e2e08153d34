"""How likely each tint is in each cell of a scene, and the one tint that stands for that."""

import numpy as np

from huecli.core.color.space import magnitude
from huecli.core.imaging.arrays import Planes
from huecli.core.model.description import Description
from huecli.core.model.guesser import logits_for
from huecli.core.model.layers import Layers, distances, learned, softmax
from huecli.core.model.layout import TINTS
from huecli.runtime.threads import single_threaded_blas

HEAD = 0.45  # the say of the head, which sees finer shapes, beside that of the guesser
TYPICAL = 35.0  # the distance from the mean at which a tint counts half; more is nearer the mean
REACH = 50.0  # cells over which the tint is pooled within a region, against blotches
SURE = 0.5, 2.0  # its strength over its doubt, at which a cell starts to keep its own, and does
BOLDNESS = 1.36  # by which it is strengthened, as the mean of several colors is paler than any


@single_threaded_blas()
def odds_of(description: Description) -> Planes:
    """Return (rows, columns, TINTS) of chances."""
    logits = Layers(learned()).layer("tints", description.outputs["odds"])
    if description.tokens:
        logits *= HEAD
        logits += (1 - HEAD) * logits_for(description.tokens, description.tone)
    return softmax(logits)


@single_threaded_blas()
def likely_tint(odds: Planes, description: Description) -> Planes:
    """Return the planes of the default guess for the cells."""
    odds = odds.reshape(-1, len(TINTS))
    # One step from the mean toward the median: a coat that may be red or blue is not mauve.
    apart = distances(odds @ TINTS, TINTS)
    doubt = np.einsum("nk,nk->n", odds, apart)
    weights = np.divide(odds, apart + TYPICAL, out=apart)
    own = description.planes(weights @ TINTS / weights.sum(axis=1, keepdims=True))
    pooled = description.regions.smooth(np.vstack([own, description.planes(doubt[:, None])]), REACH)
    # A doubtful garment gets one color, while a sure face keeps its lips and teeth apart.
    share = np.interp(magnitude(pooled[:2]) / pooled[2], SURE, (0.1, 1)).astype(np.float32)
    return BOLDNESS * (pooled[:2] + share * (own - pooled[:2]))
