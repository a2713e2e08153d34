"""Find where each place of a frame lies in another, and how far that is to be believed."""

from typing import NamedTuple

import cv2
import numpy as np

from huecli.core.arrays import Planes, Shape
from huecli.core.film.planes import box, moved, sample, scaled, scaled_flow
from huecli.core.resample import shape_with

MOTION_PIXELS = 26_000  # the grid that motion is found on; more follows thinner things, slowly
LEAST_SIDE = 32  # of that grid; the flow needs room for its patches
PATCH_STRIDE = 4  # between the flow's patches; more is quicker and coarser
REFINEMENTS = 2  # variational steps at each scale; more is slower and follows outlines better
OUTSIDE = 100.0  # the slip of a place that leaves the picture
WINDOW = 5  # side of the patches that are compared; more is surer, and less exact at outlines
CONTRAST_FLOOR = 20.0  # variance that any patch is granted; more forgives grain and flat mismatches
TONE_SHARE = 0.1  # how much a patch's mean counts beside its pattern; more minds changing light


class Link(NamedTuple):
    """The way from one frame to another, on the motion grid."""

    flow: Planes  # right and down
    slip: Planes  # by how many squared pixels the way back misses, summed over the steps


def motion_shape(shape: Shape) -> Shape:
    """Return the motion grid of frames of this shape."""
    pixels = min(MOTION_PIXELS, shape[0] * shape[1])
    return tuple(max(LEAST_SIDE, side) for side in shape_with(shape, pixels))


def find_flow(gray: Planes, other: Planes) -> Planes:
    """Return the flow from `gray` to `other` by dense inverse search (Kroeger et al., 2016)."""
    search = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_FAST)
    search.setFinestScale(0)
    search.setPatchStride(PATCH_STRIDE)
    search.setVariationalRefinementIterations(REFINEMENTS)
    first, second = (cv2.convertScaleAbs(plane) for plane in (gray, other))
    return np.stack(cv2.split(search.calc(first, second, None)))  # type: ignore[call-overload]


def outside(places: Planes) -> Planes:
    """Tell which places lie beyond the picture."""
    height, width = places.shape[1:]
    x, y = places
    return (x < -1) | (x > width) | (y < -1) | (y > height)


def _checked(flow: Planes, back: Planes) -> Link:
    places = moved(flow)
    slip = np.square(flow + sample(back, places)).sum(axis=0)
    slip[outside(places)] = OUTSIDE
    return Link(flow, slip)


def link_both_ways(gray: Planes, other: Planes) -> tuple[Link, Link]:
    """Return the links from `gray` to `other` and back; both are on the motion grid."""
    there, back = find_flow(gray, other), find_flow(other, gray)
    return _checked(there, back), _checked(back, there)


def chain(first: Link, second: Link) -> Link:
    """Return the link that follows one and then the other."""
    places = moved(first.flow)
    return Link(first.flow + sample(second.flow, places), first.slip + sample(second.slip, places))


def follow(link: Link, shape: Shape) -> tuple[Planes, Planes]:
    """Return the places that a link leads to and its slip, on a grid of this shape."""
    return moved(scaled_flow(link.flow, shape)), scaled(link.slip, shape)


def misfit(gray: Planes, other: Planes) -> Planes:
    """Return how unlike two planes are around each pixel: 0 if equal, about 1 if unrelated."""
    gap, total = gray - other, gray + other - 256
    mean_gap, mean_total, gaps, totals = box(np.stack([gap, total, gap**2, total**2]), WINDOW)
    pattern = np.maximum(gaps - mean_gap**2, 0)
    contrast = (pattern + np.maximum(totals - mean_total**2, 0)) / 2
    return (pattern + TONE_SHARE * mean_gap**2) / (contrast + CONTRAST_FLOOR)
