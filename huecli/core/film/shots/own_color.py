"""Tell the shots that have color or a tint of their own from those that are gray."""

from collections.abc import Sequence
from functools import cache
from typing import Literal

import numpy as np

from huecli.core.color.space import magnitude, to_chroma
from huecli.core.film.frames.sketch import ReadFrames
from huecli.core.film.shots.cuts import Shot, Survey
from huecli.core.imaging.arrays import Pixels
from huecli.core.imaging.filters import quantile
from huecli.core.imaging.resample import resize_colors
from huecli.core.model.appraiser import Kinds
from huecli.core.prints.own_color import kinds_of, would_lose

TINTED = 5.0  # the typical chroma of a tint; less takes a scanner's cast for one

OwnColor = Literal["gray", "marked", "tint", "color", "faded"]
"""What a shot has before it is colored. A marked one is gray but for a logo or stains."""


def _kind_of(frames: Sequence[Pixels]) -> OwnColor:
    kinds = Kinds(*np.median([kinds_of(frame) for frame in frames], axis=0).tolist())
    if kinds.has_color:
        return "faded" if kinds.faded > kinds.color else "color"
    small = np.hstack([resize_colors(frame, (8, 8))[0] for frame in frames])
    if quantile(magnitude(to_chroma(small))) > TINTED:
        return "tint"
    return "marked" if any(would_lose(frame, kinds) for frame in frames) else "gray"


class OwnColors:
    """Looks at a few frames of each shot that it is asked about."""

    def __init__(self, read_colors: ReadFrames, film: Survey, shots: Sequence[Shot]) -> None:
        self._read, self._film, self._shots = read_colors, film, shots
        self.kind = cache(self._kind)

    def _kind(self, shot: Shot) -> OwnColor:
        frames = (next(self._read(n, n)) for n in self._film.clear_frames(shot, 3))
        if _kind_of([first := next(frames)]) == "gray":  # most are, and seeking is slow
            return "gray"
        return _kind_of([first, *frames])

    def is_meant(self, shot: Shot) -> bool:
        """Tell whether a shot has color, or a tint in a film that is mostly untinted."""
        if self.kind(shot) != "tint":
            return self.kind(shot) in ("color", "faded")
        frames = [(each.last - each.first + 1, self.kind(each)) for each in self._shots]
        return sum(count if kind == "tint" else -count for count, kind in frames) < 0
