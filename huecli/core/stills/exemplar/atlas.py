"""Describe the sources once, at several sizes, so that any number of targets can search them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huecli.core.color.shading import Shading
from huecli.core.color.space import luminance, luminance_of, to_chroma
from huecli.core.imaging import descriptors
from huecli.core.imaging.arrays import Indices, Pixels, Planes, Shape, alpha_of
from huecli.core.imaging.resample import BOX, divided, resize, resize_colors, shape_with
from huecli.core.model.description import Description
from huecli.core.model.source import SourceSamples, joined, samples_of
from huecli.core.papers.sources import remap, sheet_shape, stacked, usable_pixels
from huecli.core.prints.border import find_inside
from huecli.pretrained import Pretrained

SIZES = 1, 0.5, 0.25  # shares of its pixels at which a source is searched, as it may be closer
EXPOSURE = 115, 55  # the mean and the deviation at which all pictures are compared


class Atlas(NamedTuple):
    """All views, laid below one another. Each array is (height, width, ...)."""

    pixels: float  # the working size, which targets are brought to as well
    samples: SourceSamples
    context: Indices  # descriptors at half that size
    has_context: Indices
    detail: Indices
    usable: Indices
    colors: Planes  # two chromas and the luminance


def even_shape(shape: Shape, pixels: float) -> Shape:
    """Return the (height, width) of these proportions and about this size that can be halved."""
    return tuple(2 * side for side in shape_with(shape, pixels / 4))


def context_of(even: Planes, description: Description) -> Indices:
    """Return the descriptors by which blocks are matched: texture, and what the model sees."""
    traits = description.planes(description.cells.source)
    return descriptors.context(resize(even, divided(even.shape, 2)), traits)


def atlas_of(
    sources: Sequence[Pixels], pixels: float, backbone: Pretrained | None, shading: Shading
) -> Atlas:
    """Describe the sources within their borders, each at up to about this many pixels."""
    coarse, fine, samples = [], [], []
    for source in sources:
        source = find_inside(luminance_of(source), alpha_of(source)).crop(source)
        for size in SIZES:
            rgb, alpha = resize_colors(source, even_shape(source.shape, size * pixels))
            usable, gray, chroma = usable_pixels(alpha), luminance(rgb), to_chroma(rgb)
            if size == 1:
                source, seen = np.dstack([*rgb / 255, alpha]), gray.clip(0, 255)
                description = Description.of(np.where(usable, seen, seen[usable].mean()), backbone)
                shown = usable.astype(np.float32)
                samples.append(samples_of(description, chroma / shading(seen), shown, len(sources)))
            even = remap(gray, usable, *EXPOSURE)
            cover = resize(usable.astype(np.float32), divided(gray.shape, 2), BOX)
            coarse.append((context_of(even, description), cover > 0))
            fine.append((descriptors.detail(even), usable, np.dstack([*chroma, gray]).astype("f2")))
    shape = sheet_shape([view[1].shape for view in fine])
    sheets = *stacked(coarse, divided(shape, 2)), *stacked(fine, shape)
    return Atlas(pixels, joined(samples), *sheets)
