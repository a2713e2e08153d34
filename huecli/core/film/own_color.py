"""Tell the shots that have color or a tint of their own from those that are gray."""

from collections.abc import Sequence
from enum import IntEnum
from functools import cache

import numpy as np

from huecli.core.arrays import Pixels, is_gray
from huecli.core.color import magnitude, to_chroma
from huecli.core.film.shots import Shot
from huecli.core.film.sketch import ReadFrames
from huecli.core.notes import has_color
from huecli.core.resample import resize_colors

TINTED = 5.0  # the mean chroma of a tint; less takes a scanner's cast for one


class OwnColor(IntEnum):
    """What a frame has before it is colored."""

    GRAY = 0
    TINT = 1
    COLOR = 2


def _kind_of(frame: Pixels) -> int:
    if is_gray(frame):
        return OwnColor.GRAY
    if has_color(frame):
        return OwnColor.COLOR
    is_tinted = magnitude(to_chroma(resize_colors(frame, (8, 8))[0])).mean() > TINTED
    return OwnColor.TINT if is_tinted else OwnColor.GRAY


class OwnColors:
    """Looks at three frames of each shot that it is asked about."""

    def __init__(self, read_colors: ReadFrames, shots: Sequence[Shot]) -> None:
        self._read, self._shots = read_colors, shots
        self.kind = cache(self._kind)

    def _kind(self, shot: Shot) -> int:
        numbers = (shot.first + shot.key) // 2, shot.key, (shot.key + shot.last + 1) // 2
        return int(np.median([_kind_of(next(self._read(n, n))) for n in numbers]))

    def is_meant(self, shot: Shot) -> bool:
        """Tell whether a shot has color, or a tint in a film that is mostly untinted."""
        if self.kind(shot) != OwnColor.TINT:
            return self.kind(shot) == OwnColor.COLOR
        tinted = sum(each.length for each in self._shots if self.kind(each) == OwnColor.TINT)
        return 2 * tinted < sum(each.length for each in self._shots)
