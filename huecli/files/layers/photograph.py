"""The picture that layers lie on."""

from dataclasses import dataclass, field
from functools import cached_property

from huecli.core.color.render import Colored
from huecli.core.color.shading import Shading, shade
from huecli.core.color.space import luminance_of
from huecli.core.imaging.arrays import Pixels, Planes, Shape
from huecli.files.metadata import Metadata


@dataclass(frozen=True, eq=False)
class Photograph:
    """Upright pixels, the metadata of their result, and how regions on them are shaded."""

    pixels: Pixels
    metadata: Metadata = field(default_factory=Metadata)
    shading: Shading = shade
    gray: Planes | None = None  # the result's luminance, if it is at hand

    @property
    def shape(self) -> Shape:
        return self.pixels.shape[:2]

    @cached_property
    def colored(self) -> Colored:
        """Its own colors, under the result's luminance."""
        gray = luminance_of(self.pixels) if self.gray is None else self.gray
        return Colored.of_pixels(self.pixels, gray)
