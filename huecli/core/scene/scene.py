"""A picture as the `auto` methods see it: within its border, reduced, and described once."""

from functools import cached_property

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.color.shading import flat, shade
from huecli.core.color.space import from_chroma, luminance, to_chroma
from huecli.core.imaging.arrays import Indices, Pixels, Planes
from huecli.core.imaging.filters import dilate
from huecli.core.imaging.masks import components
from huecli.core.imaging.resample import BOX, enlarge, resize, sampled, scaled_box, working_shape
from huecli.core.marks.hints import MarkPlanes, mark_spacing
from huecli.core.marks.layer import gather
from huecli.core.model.description import Description
from huecli.core.model.seen import SEEN, is_halftone
from huecli.core.prints.border import PictureArea, borderless, find_inside
from huecli.core.scene.even import EvenRegions, thin_lines
from huecli.runtime.threads import each_strip
from huecli.settings import Settings


class Scene:
    """A luminance plane at its working size. Each property is computed when first asked for.

    Methods find tints at the size of `small`, and `colored` makes the whole picture of them.
    """

    def __init__(self, gray: Planes, way: Settings, inside: PictureArea | None = None) -> None:
        self.way, self.megapixels = way, way.as_keys().get("megapixels", SEEN / 1e6)
        self.whole, self.inside = gray, inside or borderless(gray.shape)
        self.gray, self.shading = gray[self.inside.box], shade if way.shades else flat
        self._has_border = self.gray.shape != gray.shape or self.inside.mask is not None
        self.alpha: Pixels | None = None

    @classmethod
    def of(cls, gray: Planes, alpha: Pixels | None, way: Settings) -> "Scene":
        """Return the scene of a luminance plane, without any border that it has."""
        scene = cls(gray, way, find_inside(gray, alpha))
        scene.alpha = alpha
        return scene

    @cached_property
    def small(self) -> Planes:
        shape = working_shape(self.gray.shape, self.megapixels)
        return np.ascontiguousarray(resize(self.gray, shape))

    @cached_property
    def description(self) -> Description:
        return Description.of(self.small, self.way.backbone)

    @cached_property
    def close_description(self) -> Description:
        """For marks so dense that only the finest shapes are open."""
        pixels = np.clip(self.small.size, SEEN, 2 * SEEN)
        return Description.of(self.small, self.way.backbone, pixels)

    @cached_property
    def lines(self) -> Planes:
        return thin_lines(self.gray, self.small.shape)

    @cached_property
    def even_regions(self) -> EvenRegions:
        return EvenRegions(self.small, self.lines, reduced=self.small.shape != self.gray.shape)

    @cached_property
    def _bordered(self) -> "Scene":
        return Scene(self.whole, self.way)

    @property
    def with_border(self) -> "Scene":
        """The scene that takes a border for a part of the picture."""
        return self._bordered if self._has_border else self

    @cached_property
    def within(self) -> Indices:
        """Whether each working pixel of that scene is off the border."""
        within = np.zeros(self.whole.shape, bool)
        within[self.inside.box] = True if self.inside.mask is None else self.inside.mask
        return sampled(within, working_shape(self.whole.shape, self.megapixels))

    def under(self, layer: Pixels) -> tuple["Scene", MarkPlanes]:
        """Return the scene that an RGBA layer's marks lie on, and those marks at its size.

        A stroke that only runs onto the border leaves it neutral. One that lies mostly on the
        border makes it a part of the picture.
        """
        if self._has_border:
            drawn = gather(layer, self.within.shape)[1] > 0
            strokes = components(dilate(drawn, 1))[drawn]
            if (np.bincount(strokes, self.within[drawn] - 0.5) < 0).any():
                return self.with_border.under(layer)
            layer = layer[scaled_box(self.inside.box, self.whole.shape, layer.shape)]
        rgb, trust = gather(layer, self.small.shape)
        light = self.shading(luminance(rgb))
        return self, MarkPlanes(to_chroma(rgb) / light, light, trust, mark_spacing(trust))

    def tint_of(self, colored: Colored) -> Planes:
        """Return the working pixels' tint in an image's colors, from no more rows than that has."""
        (height, width), (rows, columns) = self.small.shape, self.inside.box
        if self.whole.shape == self.small.shape:
            parts = each_strip(lambda rows: to_chroma(colored.colors(rows)), self.small.shape)
        else:
            tops = rows.start + ((np.arange(height) + 0.5) * len(self.gray) / height).astype(int)
            parts = [to_chroma(colored.colors(slice(top, top + 1))) for top in tops.tolist()]
        return resize(np.hstack(parts)[..., columns], (height, width), BOX) / shade(self.small)

    def enlarged(self, planes: Planes) -> Planes:
        return enlarge(planes, self.gray, resize(self.small, planes.shape[1:]))

    def colored(self, tint: Planes) -> Colored:
        """Return the whole image, given the picture's tint at any size. A border is neutral."""
        tint = self.enlarged(tint)

        def colors(rows: slice) -> Planes:
            gray, own = self.whole[rows], self.inside.uncrop(tint, rows, self.whole.shape)
            return from_chroma(own * self.shading(gray), gray)

        why = "is paler for that, as white and black cannot hold color; descreen it first"
        notes = [f"it looks like a halftone, and {why}"] * is_halftone(self.small)
        return Colored(colors, self.whole, notes=notes)
