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

QUANTILES = np.array([0.004, 0.05, 0.5, 0.95, 0.996])  # of each channel, which the network is told


class Kinds(NamedTuple):
    """The chances of what a picture is."""

    monochrome: float  # gray or toned, however stained, mounted, stamped or touched with a tint
    color: float
    faded: float

    @property
    def has_color(self) -> bool:
        """In doubt, color is kept. But a real print's uneven toning looks a little like fading."""
        return self.monochrome < max(1.5 * self.color, self.faded / 2)

    @property
    def is_faded(self) -> bool:
        """In doubt, a picture is sound, as any film has a slight cast."""
        return self.has_color and self.faded > 2 * self.color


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


def channel_levels(rgb: Planes) -> tuple[Planes, Planes]:
    """Return what the ends of each channel's range say about a cast, as inputs of the network.

    The first array (side, side, 4) has the chroma that each pixel gets if every channel is
    stretched by itself, and the pixel's place. The second (1, 1, 15) has five quantiles of the
    channels: their mean, and their chroma.
    """
    ranked = np.sort(rgb.reshape(3, -1))
    quantiles = ranked[:, (QUANTILES * ranked.shape[1]).astype(int)]
    black, white = quantiles[:, :1, None], quantiles[:, -1:, None]
    stretched = 255 * ((rgb - black) / (white - black + 8)).clip(0, 1)
    places = np.meshgrid(*[np.linspace(-1, 1, THUMBNAIL, dtype=np.float32)] * 2)
    pixels = np.dstack([*to_chroma(stretched) / UNIT, *places])
    casts = np.arcsinh(to_chroma(quantiles) / 8)
    return pixels, np.append(quantiles.mean(axis=0) / 64 - 2, casts)[None, None]


def place_terms(y: Planes, x: Planes) -> list[Planes]:
    """Return the smooth functions by which a fade may vary. `y` and `x` run from -1 to 1."""
    return [x, y, x * y, x**2 - 1 / 3, y**2 - 1 / 3, x**4 - 1 / 5, y**4 - 1 / 5]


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
        net = self._net = Layers(learned("appraiser"))
        self._traits = traits_of(rgb)
        self._stretched, quantiles = channel_levels(rgb)
        at2 = net.residual("only2", net.layer("in2", patches(self._traits, 2)))
        at4 = net.layer("in4", patches(np.maximum(at2, 0), 2))
        at4 += net.layer("stretched", self._stretched[CELL // 2 :: CELL, CELL // 2 :: CELL])
        at4 += net.layer("ranges", np.maximum(net.layer("quantiles", quantiles), 0))
        at4 = net.residual("down4", at4)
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
    def unfaded(self, hints: Planes) -> tuple[Planes, float]:
        """Return the chroma (side, side, 2) before fading, and the chance of an uneven fade."""
        net = self._net
        survived = self._traits[..., -2:]
        own = self._traits[CELL // 2 :: CELL, CELL // 2 :: CELL]
        cells = self._cells + net.layer("hints", np.dstack([hints, own]))
        for name in "first", "second":
            cells = net.residual(f"{name}4", cells)
            pooled = _mean(np.maximum(net.layer(f"{name}_wide", cells), 0))
            cells = cells + net.layer(name, pooled)
        uneven = softmax(net.layer("uneven", pooled))[0, 0, 1]
        cells = np.maximum(cells, 0)
        out = net.layer("out", cells).repeat(CELL, 0).repeat(CELL, 1)
        trust = net.layer("trust", cells).repeat(CELL, 0).repeat(CELL, 1)
        gains = out[..., 2:].reshape(*survived.shape, 2) + np.eye(2, dtype=np.float32)
        chroma = out[..., :2] + np.einsum("yxij,yxj->yxi", gains, survived)
        chroma += trust * (self._stretched[..., :2] - chroma)
        return UNIT * chroma, float(uneven)
