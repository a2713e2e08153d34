"""The last step of every method: saturation, projection and rounding, strip by strip."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from huecli.core.color import space
from huecli.core.color.projection import BY_NAME, Project, oblique
from huecli.core.color.space import Weights, from_chroma, luminance, magnitude, to_chroma
from huecli.core.imaging.arrays import Pixels, Planes, alpha_of, rgb_planes, store_planes, to_levels
from huecli.core.imaging.resample import BILINEAR, resize, scattered
from huecli.runtime.threads import STRIP_PIXELS, each_strip

FITTING = 0.7  # the share of all chroma that must fit the luminance; more gives more notes

Colors = Callable[[slice], Planes]
"""Gives the R, G, B planes of a run of rows. They may have any luminance and range."""


@dataclass
class Colored:
    """What a method chose, and what it has to tell."""

    colors: Colors
    gray: Planes  # the luminance that the result must have
    alpha: Planes | None = None
    weights: Weights = space.REC601
    iterations: int = 0
    converged: bool = True
    marks: Pixels | None = None  # the scribbles as understood, in RGBA
    measured: dict[str, Any] = field(default_factory=dict)  # settings chosen from the image
    findings: dict[str, Any] = field(default_factory=dict)  # what was done with the image, and why
    notes: list[str] = field(default_factory=list)  # what the user might not expect of the result
    keeps_saturation: bool = False  # these are a picture's own colors, which were not asked for
    has_luminance: bool = False  # `colors` makes new planes that have it already, which is quicker

    @classmethod
    def of_chroma(cls, chroma: Planes, gray: Planes) -> "Colored":
        return cls(lambda rows: from_chroma(chroma[:, rows], gray[rows]), gray)

    @classmethod
    def of_pixels(cls, image: Pixels, gray: Planes) -> "Colored":
        return cls(lambda rows: rgb_planes(image[rows]), gray)

    def chroma(self) -> Planes:
        return to_chroma(self.colors(slice(0, len(self.gray))))

    def keep_alpha(self, *images: Pixels | None) -> "Colored":
        """Make the result transparent wherever one of these inputs is."""
        for image in images:
            if image is not None and (stored := alpha_of(image)) is not None:
                alpha = resize(to_levels(stored), self.gray.shape, BILINEAR).clip(0, 255)
                self.alpha = alpha if self.alpha is None else np.minimum(self.alpha, alpha)
        return self

    def unfit_notes(self) -> list[str]:
        """Return a note if much of the chosen color cannot be had at the luminance."""
        tops = scattered(len(self.gray), 64)  # evenly spaced rows could miss a halftone's lines
        rgb = np.concatenate([self.colors(slice(top, top + 1)) for top in tops.tolist()], axis=1)
        wanted = magnitude(to_chroma(rgb))
        kept = magnitude(to_chroma(oblique(rgb, self.gray[tops], self.weights)))
        if wanted.mean() < space.VISIBLE or kept.sum() > FITTING * wanted.sum():
            return []
        return [
            f"only {kept.sum() / wanted.sum():.0%} of the color fits the luminance, as white and "
            "black cannot hold color; descreen a halftone first, or make the tones less extreme"
        ]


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
