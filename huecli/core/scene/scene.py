"""A picture as the `auto` methods see it: within its border, reduced, and described once."""

from functools import cached_property

import numpy as np

from huecli.core.color.notes import halftone
from huecli.core.color.render import Colored
from huecli.core.color.retouch import sampled
from huecli.core.color.shading import flat, shade
from huecli.core.color.space import from_chroma, luminance, to_chroma
from huecli.core.imaging.arrays import Indices, Pixels, Planes
from huecli.core.imaging.components import components
from huecli.core.imaging.filters import dilate
from huecli.core.imaging.resample import BOX, enlarge, resize, working_shape
from huecli.core.marks.hints import MarkPlanes, mark_spacing
from huecli.core.marks.layer import gather
from huecli.core.model.description import Description
from huecli.core.model.seen import SEEN, SEEN_CLOSELY
from huecli.core.prints.border import PictureArea, borderless, find_inside
from huecli.core.scene.even import EvenRegions
from huecli.core.scene.lines import seal, thin_lines
from huecli.runtime.threads import each_strip


class Scene:
    """A luminance plane at its working size. Each property is computed when first asked for.

    Methods find tints at the size of `small`, and `colored` makes the whole picture of them.
    """

    def __init__(
        self,
        gray: Planes,
        megapixels: float,
        backbone: bool,
        shaded: bool,
        inside: PictureArea | None = None,
    ) -> None:
        self._options = megapixels, backbone, shaded
        self.whole, self.inside = gray, inside or borderless(gray.shape)
        self.backbone, self.shading = backbone, shade if shaded else flat
        self.gray = gray[self.inside.box]
        self.small = np.ascontiguousarray(
            resize(self.gray, working_shape(self.gray.shape, megapixels))
        )

    @classmethod
    def of(
        cls, gray: Planes, alpha: Pixels | None, megapixels: float, backbone: bool, shaded: bool
    ) -> "Scene":
        """Return the scene of a luminance plane, without any border that it has."""
        return cls(gray, megapixels, backbone, shaded, find_inside(gray, alpha))

    @cached_property
    def description(self) -> Description:
        return Description.of(self.small, self.backbone)

    @cached_property
    def close_description(self) -> Description:
        pixels = min(SEEN_CLOSELY, max(SEEN, self.small.size))
        return Description.of(self.small, self.backbone, pixels)

    @cached_property
    def lines(self) -> Planes:
        return thin_lines(self.gray, self.small.shape)

    @cached_property
    def even_regions(self) -> EvenRegions:
        return EvenRegions(self.small, self.lines, reduced=self.small.shape != self.gray.shape)

    @cached_property
    def _bordered(self) -> "Scene":
        return Scene(self.whole, *self._options)

    @property
    def with_border(self) -> "Scene":
        """The scene that takes a border for a part of the picture."""
        return self._bordered if self._has_border else self

    @property
    def _has_border(self) -> bool:
        return self.gray.shape != self.whole.shape or self.inside.mask is not None

    @cached_property
    def within(self) -> Indices:
        """Whether each working pixel of that scene is off the border."""
        shape = working_shape(self.whole.shape, self._options[0])
        if not self._has_border:
            return np.ones(shape, bool)
        within = np.zeros(self.whole.shape, bool)
        within[self.inside.box] = True if self.inside.mask is None else self.inside.mask
        return sampled(within, shape)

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
            scales = np.divide(layer.shape[:2], self.whole.shape).tolist()
            layer = layer[
                *(
                    slice(int(part.start * scale), int(np.ceil(part.stop * scale - 1e-6)))
                    for part, scale in zip(self.inside.box, scales, strict=True)
                )
            ]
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

    def enlarged(self, planes: Planes, sealed: bool = False) -> Planes:
        """Return planes at the picture's full size. If `sealed`, they part at thin lines."""
        full = enlarge(planes, self.gray, resize(self.small, planes.shape[1:]))
        if sealed and self.small.shape != self.gray.shape:
            seal(full, self.gray, planes, self.lines)
        return full

    def colored(self, tint: Planes) -> Colored:
        """Return the whole image, given the picture's tint at full size. A border is neutral."""

        def colors(rows: slice) -> Planes:
            gray, own = self.whole[rows], self.inside.uncrop(tint, rows, self.whole.shape)
            return from_chroma(own * self.shading(gray), gray)

        return Colored(colors, self.whole, notes=halftone(self.small))
