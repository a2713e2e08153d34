"""The colors that the model thinks likeliest for a thing, to offer as swatches."""

from functools import cached_property

import numpy as np

from huecli.core.color.projection import oblique
from huecli.core.color.shading import shade
from huecli.core.color.space import from_chroma
from huecli.core.imaging.arrays import Planes, from_levels
from huecli.core.imaging.filters import quantile
from huecli.core.imaging.resample import BOX, resize
from huecli.core.regions.mask import Mask
from huecli.core.scene.scene import Scene
from huecli.core.stills.guess.odds import odds_of
from huecli.core.stills.guess.variants import likeliest

COUNT = 6


class LikelyColors:
    """Knows the odds of each color at each place of one picture."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene

    @cached_property
    def _odds(self) -> Planes:
        return odds_of(self._scene.description)

    def of(self, mask: Mask) -> list[str]:
        """Return a thing's likeliest colors on its lit side, as #rrggbb."""
        small = self._scene.small
        alpha = mask.within(self._scene.inside.box)
        if not alpha.any():
            return []
        step = max(1, len(alpha) // len(small))
        share = resize(alpha[::step, ::step].astype(np.float32), small.shape, BOX)
        if not share.any():
            return []
        cells = resize(share, self._odds.shape[:2], BOX)
        tints = likeliest(np.tensordot(cells / cells.sum(), self._odds, 2), COUNT)
        lit = quantile(small[share > share.max() / 2], 0.7)
        gray = np.full(COUNT, np.clip(lit, 60, 200), np.float32)
        colors = from_levels(oblique(from_chroma(tints.T * shade(gray), gray), gray).T, 8)
        return [*dict.fromkeys(f"#{bytes(color).hex()}" for color in colors)]
