"""Run the network that tells what a picture's own color is worth: training/train_appraiser.py.

It looks at a thumbnail, in which true color goes with the shapes of things and a stain does not.
"""

from typing import NamedTuple

import numpy as np

from huecli.core.color.shading import shade
from huecli.core.color.space import luminance, to_chroma
from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.resample import BOX, resize
from huecli.core.model.backbone import Tokens
from huecli.core.model.guesser import logits_for
from huecli.core.model.layers import Layers, doubled, learned, patches, softmax
from huecli.core.model.layout import CELL, THUMBNAIL, TINTS, UNIT
from huecli.runtime.threads import single_threaded_blas


class Kinds(NamedTuple):
    """The chances of what a picture is."""

    monochrome: float  # gray or toned, however stained, mounted, stamped or touched with a tint
    color: float
    faded: float

    @property
    def has_color(self) -> bool:
        """In doubt, color is kept. But a real print's uneven toning looks a little like fading."""
        return self.monochrome < max(1.5 * self.color, self.faded / 2)


@single_threaded_blas()
def traits_of(rgb: Planes) -> Planes:
    """Return what the network is told of each pixel. The last two channels are what survived."""
    gray, chroma = luminance(rgb).ravel(), to_chroma(rgb).reshape(2, -1)
    contrast = gray.std() + 8
    tone = (gray - gray.mean()) / contrast
    terms = np.stack([np.ones_like(tone), tone, tone * tone])
    cast = np.linalg.solve(terms @ terms.T + np.eye(3, dtype=np.float32), terms @ chroma.T)
    rest = chroma - cast.T @ terms
    strengths = np.arcsinh(chroma / 12), np.arcsinh(rest / 1.5) / 1.5, 4 * rest / contrast
    return np.vstack([tone, gray / 64 - 2, *strengths]).T.reshape(*rgb.shape[1:], -1)


@single_threaded_blas()
def hints_of(tokens: Tokens | None, gray: Planes) -> Planes:
    """Return each cell's guessed chroma, the doubt of that, and 1; or zeros without tokens."""
    gray = resize(gray, (THUMBNAIL // CELL,) * 2, BOX)
    if tokens is None:
        return np.zeros((*gray.shape, 4), np.float32)
    odds, tints = softmax(logits_for(tokens, (gray - 127) / 128)), TINTS / UNIT
    mean = odds @ tints
    doubt = np.sqrt(np.abs(odds @ np.square(tints) - np.square(mean)).sum(axis=2))
    return np.dstack([mean * shade(gray)[..., None], doubt, np.ones_like(doubt)])


def _mean(cells: Planes) -> Planes:
    return cells.mean(axis=(0, 1), keepdims=True)


class Appraiser:
    """Looks at the R, G, B planes of a square thumbnail."""

    @single_threaded_blas()
    def __init__(self, rgb: Planes) -> None:
        self._net, self._traits = (net := Layers(learned("appraiser"))), traits_of(rgb)
        at2 = net.residual("only2", net.layer("in2", patches(self._traits, 2)))
        at4 = net.residual("down4", net.layer("in4", patches(np.maximum(at2, 0), 2)))
        at8 = net.residual("first8", net.layer("in8", patches(np.maximum(at4, 0), 2)))
        at8 = net.residual("second8", at8 + net.layer("scene", _mean(np.maximum(at8, 0))))
        whole = np.maximum(net.layer("whole", _mean(np.maximum(net.layer("wide", at8), 0))), 0)
        self.kinds = Kinds(*softmax(net.layer("kinds", whole)).ravel().tolist())
        self._cells = at4 + doubled(net.layer("up4", at8)) + net.layer("told", whole)

    @single_threaded_blas()
    def bare(self) -> Planes:
        """Return each cell's chance of showing nothing but a monochrome print's own toning."""
        return softmax(self._net.layer("bare", np.maximum(self._cells, 0)))[..., 0]

    @single_threaded_blas()
    def unfaded(self, hints: Planes) -> Planes:
        """Return each pixel's two numbers of chroma as they were, if the picture has faded."""
        net, survived = self._net, self._traits[..., -2:]
        own = self._traits[CELL // 2 :: CELL, CELL // 2 :: CELL]
        cells = self._cells + net.layer("hints", np.dstack([hints, own]))
        for name in "first", "second":
            cells = net.residual(f"{name}4", cells)
            cells = cells + net.layer(name, _mean(np.maximum(net.layer(f"{name}_wide", cells), 0)))
        out = net.layer("out", np.maximum(cells, 0)).repeat(CELL, 0).repeat(CELL, 1)
        gains = out[..., 2:].reshape(*survived.shape, 2) + np.eye(2, dtype=np.float32)
        return UNIT * (out[..., :2] + np.einsum("yxij,yxj->yxi", gains, survived))
