"""Estimate which pixels belong to the objects that strokes lie on, from material and texture.

An object's core is what can be reached from a stroke through places like those under it, without
crossing an edge much sharper than those that the stroke itself crosses. The core then spreads out
to the nearest edges, against the pull of whatever is unlike.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.color import luminance, magnitude, to_chroma
from huecli.core.filters import blur, dilate, shifts, smoothstep
from huecli.core.jit import kernel
from huecli.core.scribbles.texture import Textures
from huecli.core.spread import Spreader

# Reaches are shares of the picture's longer side.
ALIKE, UNLIKE = 22.0, 50.0  # unlikeness within one object, and between two; more takes in more
GRAY = 15, 80  # tints between which tone ceases to count; more heeds it in more vivid colors
TONE = 0.6  # unlikeness per step of tone, where tint has 1; more stops sooner at shading
TEXTURE = 70.0  # unlikeness of an unrelated texture; more stops sooner at a change of texture
SAME_TEXTURE = 0.85  # the likeness that costs nothing; more asks for a closer match
TELLING = 25, 70  # distances from the usual tint at which color tells an object; more doubts it
LEAST_CAUTION = 0.15  # what texture and distance still count then; more stops sooner at folds
NEAR, WHOLE = 0.02, 0.5  # reaches of a stroke's two means, as it may cross several materials
EDGE = 3.0  # the step in material that weakens a link by a factor e; more blurs outlines
EVEN_EDGE, EVEN_REACH = 0.4, 0.2  # of the regions that share one texture; more joins shaded ones
GAP = 2  # pixels by which edges are thickened; more closes wider gaps in an outline
GENTLE, ROUGH = 1.0, 2.0  # a free step, and more per step under the stroke; more crosses more edges
WALL = 25.0  # the sum of further steps that ends a core; more crosses more edges
CREEP = 0.25  # a core's loss per unlikeness over the picture's length; more keeps near the stroke
SMOOTH = 1.5  # the step below which that loss fades; more fills farther over shading
CORE = 0.5, 0.9  # the shares at which a core starts and is sure; more leaves more to the spreading
DOUBT = 0.03  # the pull of like pixels that were not reached; more spreads a core less far
SPREAD = 0.02  # the reach of that spreading; more fills larger holes and rounds more corners
OUTLINE = 0.3, 0.6  # the shares of core between which the object fades in; more draws it tighter
RIVAL_REACH, RIVAL_BLEND = 0.1, 4.0  # of a keeping stroke, and the unlikeness that blends the two


def material_of_colors(rgb: Planes) -> Planes:
    """Describe each pixel in a way that shading moves little: by tint, or if gray by tone."""
    tint = to_chroma(rgb) * (180 / (np.maximum(rgb.max(axis=0), 0) + 12))
    grayness = 1 - smoothstep(magnitude(tint), *GRAY)
    return blur(np.stack([(0.1 + 0.8 * grayness) * (luminance(rgb) - 128), *tint]), 0.6)


def material_of_gray(gray: Planes) -> Planes:
    """Describe each pixel by its tone alone."""
    return blur(0.8 * gray[None], 0.8)


@kernel
def _flood(share: Planes, alike: Planes, toll: Planes) -> float:
    """Pass each pixel's share on to its neighbors, down and then up; return the largest gain.

    A share never exceeds `alike`, and loses the toll of every pixel that it enters.
    """
    height, width = share.shape
    gain = 0.0
    for sense in (1, -1):
        for row in range(height):
            y = row if sense > 0 else height - 1 - row
            for column in range(width):
                x = column if sense > 0 else width - 1 - column
                above = share[y - sense if row else y, x]
                beside = share[y, x - sense if column else x]
                new = min(max(above, beside) - toll[y, x], alike[y, x])
                if new > share[y, x]:
                    gain = max(gain, new - share[y, x])
                    share[y, x] = new
    return gain


class Comparison(NamedTuple):
    """How each pixel compares with the ground under some strokes."""

    material: Planes  # unlikeness in tone and tint
    texture: Planes  # unlikeness in texture
    step: Planes  # the typical step under the strokes
    caution: Planes  # 1 for a ground of the usual tint, and less where color tells the object


class Objects:
    """What a picture alone tells of its objects. Each part is computed when first asked for.

    `material` has a plane of tone and then any of tint. `gray` is the luminance.
    """

    def __init__(self, material: Planes, gray: Planes, network: bool) -> None:
        self._material, self.gray, self._network = material, gray, network
        self.shape = material.shape[1:]
        self._usual_tint = np.median(material[:, ::2, ::2], axis=(1, 2), keepdims=True)[1:]
        self.spreader = Spreader.along(material, EDGE)

    @cached_property
    def _even(self) -> Spreader:
        return Spreader.along(self._material, EVEN_EDGE)

    @cached_property
    def _textures(self) -> Textures:
        return Textures(self.gray, self._network)

    @cached_property
    def _steps(self) -> Planes:
        """The largest change of material per pixel nearby."""
        up, down, left, right = shifts(self._material, [(-1, 0), (1, 0), (0, -1), (0, 1)])
        return dilate(np.hypot(magnitude(up - down), magnitude(left - right)) / 2, GAP)

    def _compare(self, strokes: Planes) -> Comparison:
        material, size = self._material, max(self.shape)
        likeness = self._even.smooth(self._textures.likeness(strokes)[None], EVEN_REACH * size)[0]
        ground = np.stack([*material, likeness, np.sqrt(self._steps)])
        tone, *tint, own_likeness, root_step = self.spreader.fill(ground, strokes, WHOLE * size)
        means = np.stack([tone, *tint]), self.spreader.fill(material, strokes, NEAR * size)
        weights = np.array([TONE] + [1] * len(tint), np.float32)[:, None, None]
        distance = np.minimum(*(magnitude(weights * (material - mean)) for mean in means))
        rarity = magnitude(means[0][1:] - self._usual_tint)
        caution = 1 - (1 - LEAST_CAUTION) * smoothstep(rarity, *TELLING)
        shortfall = np.maximum(SAME_TEXTURE - likeness / np.maximum(own_likeness, 0.1), 0)
        return Comparison(distance, TEXTURE * caution * shortfall, root_step**2, caution)

    def _unprotected(self, unlikeness: Planes, change: Planes, keep: Planes) -> Planes:
        """Return 1 where a pixel is nearer to and more like a `change` than a `keep` stroke."""
        if not keep.any():
            return np.ones_like(keep)
        rival, changing = self._compare(keep), (change > 0)[None].astype(np.float32)
        nearer = self.spreader.fill(changing, change + keep, RIVAL_REACH * max(self.shape))[0]
        lead = rival.material + rival.texture - unlikeness + ALIKE * (nearer - 0.5)
        return smoothstep(lead, -RIVAL_BLEND, RIVAL_BLEND) * (keep == 0)

    def marked(self, change: Planes, keep: Planes) -> Planes:
        """Return from 0 to 1 how surely each pixel is on an object that a `change` stroke lies on.

        Both arguments are the strokes' trust. What goes with a `keep` stroke is left out.
        """
        size, compared = max(self.shape), self._compare(change)
        unlikeness = compared.material + compared.texture
        free = self._unprotected(unlikeness, change, keep)
        alike = free * (1 - smoothstep(unlikeness, ALIKE, UNLIKE))
        toll = np.maximum(self._steps - GENTLE - ROUGH * compared.step, 0) / WALL
        toll += compared.caution * unlikeness * np.minimum(self._steps / SMOOTH, 1) * (CREEP / size)
        share = alike * (change > 0)
        while _flood(share, alike, toll) > 0.01:
            pass
        core = np.maximum(smoothstep(share, *CORE), change > 0)
        # Texture is known only coarsely, so it has less say about the outline.
        foreign = smoothstep(compared.material + compared.texture / 2, ALIKE, UNLIKE) ** 2
        rest = (1 - core) * (DOUBT + np.maximum(foreign, 1 - free))
        inside, outside = self.spreader.smooth(np.stack([core, rest]), SPREAD * size)
        return smoothstep(inside / (inside + outside), *OUTLINE) * (keep == 0)
