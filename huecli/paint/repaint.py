"""Give marks another color. They are found in the layer's pixels, so any program's will do."""

import numpy as np

from huecli.core.imaging.arrays import Indices, Pixels, Planes, to_levels
from huecli.core.imaging.masks import components, drawn
from huecli.paint.strokes import Stroke

ALIKE = 10  # levels by which a channel may differ within one color; more joins near colors
MOST_COLORS = 12  # that are offered as swatches
SEAM = 0.1  # a blend of two colors that is this much rarer is only where they meet
OPAQUE = np.array([0, 0, 0, 255], np.uint8)


def _apart(colors: Planes, color: Planes) -> Planes:
    return np.abs(colors[..., :3] - color[..., :3]).max(axis=-1)


def _share_in(blends: Planes, color: Planes, others: Planes) -> Planes:
    """Return a color's share in each blend of it with another, or 0 where that is no such blend."""
    way = color - others
    share = ((blends - others) * way).sum(axis=-1) / (np.square(way).sum(axis=-1) + 1)
    fits = _apart(blends, others + share[..., None] * way) <= 2
    return np.where(fits & (share > 0.02) & (share < 1), share, 0)


def main_colors(values: Pixels) -> Pixels:
    """Return the commonest unlike colors in rows of 8-bit RGBA, without those of smoothed edges."""
    firm = values[values[:, 3] > values[:, 3].max(initial=0) // 2] | OPAQUE
    packed, counts = np.unique(firm.view(np.uint32), return_counts=True)
    colors = to_levels(packed[:, None].view(np.uint8)[:, :3])
    found: list[int] = []
    while counts.any() and len(found) < MOST_COLORS:
        best = int(counts.argmax())
        for other in found:
            rare = np.flatnonzero((counts > 0) & (counts < SEAM * counts[best]))
            counts[rare[_share_in(colors[rare], colors[best], colors[other]) > 0]] = 0
        counts[_apart(colors, colors[best]) <= ALIKE] = 0
        found.append(best)
    return colors[found].astype(np.uint8)


def _joined(where: Indices, seeds: Indices, width: int) -> Indices:
    """Tell which of these pixels hang together with the seeds among them."""
    plane, places = drawn(np.stack(np.divmod(where, width)))
    parts = components(plane)[*places]
    return np.isin(parts, parts[seeds])


def _seams(layer: Pixels, mark: Indices, old: Planes) -> tuple[Indices, Planes]:
    """Return where a mark's smoothed edge lies on another mark, and its share in those pixels."""
    places = np.stack(np.divmod(mark, layer.shape[1]))
    steps, last = np.array([[1, -1, 0, 0], [0, 0, 1, -1]]), np.array(layer.shape[:2])[:, None] - 1
    near, far = (
        (places[..., None] + count * steps[:, None]).reshape(2, -1).clip(0, last)
        for count in (1, 2)
    )
    flat = near[0] * layer.shape[1] + near[1]
    outside = (layer[*near, 3] > 0) & (layer[*far, 3] > 0) & ~np.isin(flat, mark)
    edge, other = (to_levels(layer[*each[:, outside]][:, :3]) for each in (near, far))
    shares = _share_in(edge, old, other)
    where, first = np.unique(flat[outside][shares > 0], return_index=True)
    return where, shares[shares > 0][first]


def repainted(layer: Pixels, stroke: Stroke, reach: Indices, new: Planes) -> tuple[Indices, Planes]:
    """Return the pixels of the mark that was clicked, and their RGBA levels in the new color.

    A mark is what hangs together in one color. The click takes the nearest firm one within `reach`.
    """
    flat, width = layer.reshape(-1, 4), layer.shape[1]
    if not (alpha := flat[reach, 3]).any():
        return reach[:0], np.empty((0, 4), np.float32)
    reach, (x, y) = reach[alpha > alpha.max() // 2], stroke.points[0]
    clicked = reach[np.hypot(reach % width + 0.5 - x, reach // width + 0.5 - y).argmin()]
    old, where = to_levels(flat[clicked, :3]), np.flatnonzero(layer[..., 3] > 0)
    levels = to_levels(flat[where])
    apart = _apart(levels, old)
    alike = apart <= ALIKE + 255 / levels[:, 3]  # many programs round a faint pixel's color so much
    seeds = apart <= ALIKE if stroke.tool == "repaint all" else where == clicked
    mark = where[alike][_joined(where[alike], seeds[alike], width)]
    seams, shares = _seams(layer, mark, old)
    where = np.concatenate([mark, seams])
    levels = to_levels(flat[where])
    levels[: len(mark), :3] = new
    levels[len(mark) :, :3] += shares[:, None] * (new - old)
    return where, levels.clip(0, 255)
