"""Find the film in the scan of a negative: not its holder, and not the bare light around it."""

import numpy as np

from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.imaging.filters import close, dilate, quantile, span
from huecli.core.imaging.masks import components

OPAQUE = 2.6  # the density above the clearest parts from which nothing but a holder is so dark
GAP = 0.07  # the least range of densities, with next to no pixels, that sets a thing apart
FLAT = 0.1  # the most that densities differ among neighbors, except at an edge
WHITE = 0.08  # a density that only bare light has
HOLE = 0.045  # half the width of the largest sprocket hole, as a share of the scan's mean side
MARGIN = 0.012  # left out around the holder and the light, as a share of the scan's mean side


def _far_from_center(shape: tuple[int, ...]) -> Planes:
    """Return 0 at the center of a picture, rising to 1 along its sides."""
    rows, columns = (np.abs(np.linspace(-1, 1, side)) for side in shape)
    return np.maximum(rows[:, None], columns)


def _beyond_gap(values: Planes, flat: Indices) -> list[Indices]:
    """Return masks of the lowest values, one for each gap that parts them from the others."""
    ranked = np.sort(values[flat])
    stray = max(1, len(ranked) // 1500)
    wide = np.flatnonzero(ranked[stray:] - ranked[:-stray] > GAP)
    wide = wide[(wide > 3 * stray) & (wide < 0.9 * len(ranked))]
    starts = wide[np.diff(wide, prepend=-2) > 1]
    return [values < (ranked[start] + ranked[start + stray]) / 2 for start in starts]


def _holder(density: Planes, flat: Indices) -> Indices:
    """Return the opaque areas that reach the scan's edge, given each pixel's least density."""
    dark = density > quantile(density, 0.02) + OPAQUE
    distance = _far_from_center(density.shape)
    for denser in _beyond_gap(-density, flat):
        is_nearly_opaque = quantile(density[denser]) > quantile(density, 0.02) + 0.55 * OPAQUE
        if is_nearly_opaque and denser[distance < 0.3].mean() < 0.3:
            dark |= denser
    labels = components(dark)
    outer = np.zeros(labels.max() + 1, bool)
    outer[labels[distance == 1]] = True
    return dark & outer[labels]


def _bare_light(density: Planes, flat: Indices, holder: Indices) -> Indices:
    """Return the sprocket holes and the light around the film, given each pixel's mean density.

    They are clearer than any part of the film, and border on its base or on the holder. A
    silhouette in the picture is clear too, but it borders on the dense sky.
    """
    distance = _far_from_center(density.shape)
    for clearer in _beyond_gap(density, flat & ~holder):
        light = clearer & dilate(clearer & flat, 2)
        rest = ~dilate(light, 3) & ~holder
        beside = dilate(light, 5) & rest
        if not beside.any():
            break
        level = quantile(density[light])
        base, densest = quantile(density[rest], 0.005), quantile(density[rest], 0.99)
        is_white = level < WHITE and light[distance == 1].any()
        lies_outside = is_white or np.mean(distance[light] < 0.4) < 0.03
        borders_on_base = quantile(density[beside], 0.3) < base + 0.3 * (densest - base)
        if base > level + 1.5 * GAP and lies_outside and borders_on_base:
            return light
    return np.zeros(density.shape, bool)


def _sprocket_holes(density: Planes) -> Indices:
    """Return clear spots of one size near the sides, which uneven light hides from other tests."""
    distance = _far_from_center(density.shape)
    radius = round(HOLE * density.size**0.5)
    clearer = close(density, radius) - density > 2 * GAP
    clearer &= density < 2 * GAP - dilate(-density, radius)
    labels = components(dilate(~dilate(~clearer, 2), 2))
    areas = np.bincount(labels.ravel())
    is_outer = np.bincount(labels.ravel(), distance.ravel()) > 0.55 * areas
    is_flat = np.bincount(labels.ravel(), span(density, 1).ravel() < FLAT / 2) > 0.5 * areas
    spots = np.flatnonzero(is_outer & is_flat & (areas > (HOLE / 2) ** 2 * density.size))
    spots = spots[spots > 0]
    alike = np.abs(areas[spots] / areas[spots, None] - 1) < 0.15
    if alike.sum(axis=1).max(initial=0) < 5:
        return np.zeros(density.shape, bool)
    usual = areas[spots[alike.sum(axis=1).argmax()]]
    is_hole = is_outer & (areas < 1.5 * usual)  # the scan's edge cuts some short
    is_hole[0] = False
    return is_hole[labels]


def exposed_film(densities: Planes) -> Indices:
    """Return a (rows, columns) mask of the film, given the three densities of a reduced scan."""
    density = densities.mean(axis=0)
    flat = span(density, 1) < FLAT
    if flat.sum() < 100:
        return np.ones(flat.shape, bool)
    holder = _holder(densities.min(axis=0), flat)
    light = _bare_light(density, flat, holder) | _sprocket_holes(density)
    margin = max(2, round(MARGIN * flat.size**0.5))
    film = ~dilate(holder | light, margin)
    return film if film.mean() > 0.02 else np.ones(flat.shape, bool)
