"""The last step of every method: saturation, projection and rounding, strip by strip."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from huecli.core.color.projection import BY_NAME
from huecli.core.color.space import REC601, Weights, from_chroma, luminance
from huecli.core.imaging.arrays import Pixels, Planes, alpha_of, rgb_planes, store_planes, to_levels
from huecli.core.imaging.resample import BILINEAR, resize
from huecli.runtime.progress import Progress
from huecli.runtime.threads import STRIP_PIXELS, each_strip

if TYPE_CHECKING:
    from huecli.core.scene.masks import Things

Colors = Callable[[slice], Planes]
"""Gives the R, G, B planes of a run of rows. They may have any luminance and range."""

Project = Callable[[Planes, Planes, Weights], Planes]


@dataclass
class Colored:
    """What a method chose, and what it has to tell."""

    colors: Colors
    gray: Planes  # the luminance that the result must have
    alpha: Planes | None = None
    weights: Weights = REC601
    iterations: int = 0
    converged: bool = True
    marks: Pixels | None = None  # the scribbles as understood, in RGBA
    measured: dict[str, Any] = field(default_factory=dict)  # settings chosen from the image
    notes: list[str] = field(default_factory=list)  # what the user might not expect of the result
    keeps_saturation: bool = False  # these are a picture's own colors, which were not asked for
    has_luminance: bool = False  # `colors` makes new planes that have it already, which is quicker

    @classmethod
    def of_chroma(cls, chroma: Planes, gray: Planes) -> "Colored":
        """Wrap full-size chroma planes."""
        return cls(lambda rows: from_chroma(chroma[:, rows], gray[rows]), gray)

    @classmethod
    def of_pixels(cls, image: Pixels, gray: Planes) -> "Colored":
        """Wrap an image's own colors."""
        return cls(lambda rows: rgb_planes(image[rows]), gray)

    def keep_alpha(self, *images: Pixels | None) -> "Colored":
        """Make the result transparent wherever one of these inputs is."""
        for image in images:
            if image is not None and (stored := alpha_of(image)) is not None:
                alpha = resize(to_levels(stored), self.gray.shape, BILINEAR).clip(0, 255)
                self.alpha = alpha if self.alpha is None else np.minimum(self.alpha, alpha)
        return self

    def cap_notice(self) -> str | None:
        """Return what to say if the solver was stopped before it settled."""
        if self.converged:
            return None
        return (
            f"stopped at the cap of {self.iterations} iterations before reaching the tolerance; "
            "raise iterations to go on"
        )


class Prepared(NamedTuple):
    """A method that has done its work on one picture, and can take any number of layers."""

    unmarked: Colored  # what there is to see before the first stroke
    marked: Callable[[Pixels, Progress], Colored]  # takes an RGBA layer that has some marks
    things: "Things"  # they cost nothing until they are asked for


def _moved_into_cube(rgb: Planes, gray: Planes, project: Project, weights: Weights) -> Planes:
    """Project, in place, only those colors that lie outside the cube."""
    outside = np.flatnonzero(((rgb < 0) | (rgb > 255)).any(axis=0))
    colors = rgb.reshape(3, -1)
    colors[:, outside] = project(colors.take(outside, axis=1), gray.ravel()[outside], weights)
    return colors.reshape(rgb.shape)


def render(colored: Colored, projection: str, saturation: float, depth: int) -> Pixels:
    """Return the finished RGB or RGBA pixels of a still, or of a film's frame."""
    project, weights = BY_NAME[projection], colored.weights
    channels = 3 if colored.alpha is None else 4
    result = np.empty((*colored.gray.shape, channels), f"uint{depth}")

    def fill(rows: slice) -> None:
        rgb, gray = colored.colors(rows), colored.gray[rows]
        if saturation != 1:
            own = luminance(rgb, weights)
            rgb = own + saturation * (rgb - own)
        if colored.has_luminance:
            planes = [*_moved_into_cube(rgb, gray, project, weights)]
        else:
            planes = [*project(rgb, gray, weights)]
        if colored.alpha is not None:
            planes.append(colored.alpha[rows])
        store_planes(planes, result[rows])

    each_strip(fill, result.shape, 2 * STRIP_PIXELS)
    return result
