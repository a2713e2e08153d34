"""One picture, and what the two models have made of it. Each part is computed when first needed."""

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.color.shading import shade
from huecli.core.color.space import from_chroma, to_chroma
from huecli.core.imaging.arrays import Box, Pixels, Planes, Shape, from_levels
from huecli.core.imaging.boxes import box_shape, intersection, relative_to
from huecli.core.imaging.filters import blur
from huecli.core.imaging.resample import BILINEAR, resize, scaled_box, scattered
from huecli.core.imaging.tone import Levels
from huecli.core.model.seen import MOST_CONTRAST, is_halftone
from huecli.core.regions.logits import LogitMap
from huecli.core.regions.mask import Mask
from huecli.core.regions.masker import Places, SceneMasker
from huecli.core.regions.matting import matte
from huecli.core.regions.rims import over_rim
from huecli.core.regions.views import COARSE_SIDE, FINE_SIDE, Frame, Views
from huecli.core.scene.scene import Scene
from huecli.runtime.memo import Memo
from huecli.runtime.threads import each_strip, once

CLOSER_MASKERS = 3  # that are kept in memory, at 25 MB each
SHARP_PIXELS = 2.5e6  # a larger scan shows grain rather than more detail, and is smoothed for edges


class DescribedPicture:
    """A scene with its masker and its views. A color photograph's `own` colors help both."""

    def __init__(self, scene: Scene, own: Colored | None, shown: Colored | None) -> None:
        self.scene = scene
        self.shape = scene.whole.shape
        self._own = own
        way = scene.way
        self.views: Views | None = None
        if way.segmenter:
            self.views = Views(self._resized, way.segmenter, way.feature_cache)
        self._shown = shown
        self.old_tint = once(self._old_tint)
        self.guide = once(self._guide)
        self.masker = once(self._masker)
        self._closer_maskers = Memo[Frame, SceneMasker](CLOSER_MASKERS)

    def prepare(self, coarse: bool, with_border: bool = False) -> None:
        """Describe the whole picture now, for a `coarse` selection or for a fine one."""
        self.masker(with_border)
        self.guide()
        self.old_tint()
        if self.views:
            self.views.of(Frame.whole(self.shape, COARSE_SIDE if coarse else FINE_SIDE))

    def _masker(self, with_border: bool) -> SceneMasker:
        scene = self.scene.with_border if with_border else self.scene
        tint = scene.tint_of(self._own) if self._own else None
        return SceneMasker(scene.inside.box, scene.description, tint)

    def closer_masker(self, frame: Frame, quick: bool) -> SceneMasker | None:
        """Return the masker of a closer look. If `quick`, that must have been described before."""
        masker = self._closer_maskers.get(frame)
        if masker is None and not quick:
            part = Scene(self.scene.whole[frame.box], self.scene.way)
            tint = None
            if self._own:
                tint = self._own_chroma(self._own, frame.box, part.small.shape) / shade(part.small)
            masker = SceneMasker(frame.box, part.description, tint)
            self._closer_maskers.put(frame, masker)
        return masker

    def _old_tint(self) -> Planes | None:
        """Return the whole picture's tint before any correction, at the working size."""
        return self.scene.with_border.tint_of(self._shown) if self._shown else None

    def _guide(self) -> Pixels:
        """Return the uint8 luminance that masks follow, with a faded contrast restored."""
        gray = self.scene.whole
        step = max(1, int((gray.size / 1e5) ** 0.5))
        levels = Levels.of(self.scene.gray[::step, ::step], MOST_CONTRAST)
        if is_halftone(self.scene.small):
            gray = blur(gray, 2 * (self.scene.gray.size / self.scene.small.size) ** 0.5)
        elif gray.size > SHARP_PIXELS:
            gray = blur(gray, 0.5 * (gray.size / SHARP_PIXELS) ** 0.5)
        strips = each_strip(
            lambda rows: from_levels(levels.applied(gray[rows]).clip(0, 255), 8), gray.shape
        )
        return np.vstack(strips)

    def _own_chroma(self, own: Colored, box: Box, shape: Shape) -> Planes:
        """Return the photograph's chroma in a box at a size, from no more rows than that has."""
        rows, columns = box
        if box_shape(box)[0] <= 2 * shape[0]:
            rgb = own.colors(rows)[..., columns]
        else:
            tops = rows.start + scattered(box_shape(box)[0], shape[0])
            rgb = np.hstack(
                [own.colors(slice(top, top + 1))[..., columns] for top in tops.tolist()]
            )
        return resize(to_chroma(rgb), shape)

    def _resized(self, box: Box, shape: Shape) -> Pixels:
        planes = resize(self.guide()[box], shape)[None]
        if self._own:
            planes = from_chroma(self._own_chroma(self._own, box, shape), planes[0])
        return from_levels(planes.clip(0, 255), 8)

    def is_on_border(self, rows: Places, columns: Places) -> bool:
        """Tell whether most of some pixels lie on the print's border."""
        within = self.scene.within
        down = np.asarray(rows) * within.shape[0] // self.shape[0]
        across = np.asarray(columns) * within.shape[1] // self.shape[1]
        return bool(within[down, across].mean() <= 0.5)

    def _tint_in(self, tint: Planes, logits: LogitMap) -> Planes:
        """Return the picture's tint planes on the grid of some logits."""
        part = tint[:, *scaled_box(logits.box, self.shape, tint.shape[1:])]
        return resize(part, logits.values.shape, BILINEAR)

    def matte(self, logits: LogitMap, with_border: bool, with_rim: bool = True) -> Mask:
        """Return a thing's mask at full size. It stays off the border, unless `with_border`."""
        old_tint = self.old_tint()
        if with_rim and old_tint is not None:
            logits = LogitMap(logits.box, over_rim(logits.values, self._tint_in(old_tint, logits)))
        return self.trimmed(matte(logits, self.guide()), with_border)

    def trimmed(self, mask: Mask, with_border: bool) -> Mask:
        """Return a mask without what lies on the print's border, unless `with_border`."""
        if with_border or self.scene.with_border is self.scene:
            return mask
        inside = self.scene.inside
        box = intersection(mask.box, inside.box)
        alpha = mask.within(box)
        if inside.mask is not None and alpha.size:
            alpha *= inside.mask[relative_to(box, inside.box)]
        return Mask.of(alpha, self.shape, box[0].start, box[1].start)
