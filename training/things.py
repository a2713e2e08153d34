"""Tell the things of a view apart, and draw strokes on them.

Few photographs are outlined. In the others, and on what is not outlined, a region of one true tint
and one kind stands in for a thing.
"""

import numpy as np

from huecli.core.color.shading import shade
from huecli.core.color.space import luminance, to_chroma
from huecli.core.imaging.arrays import Indices, Planes, rgb_planes
from huecli.core.imaging.filters import blur, close, dilate, span
from huecli.core.imaging.masks import components
from huecli.core.imaging.spread import Spreader
from huecli.core.model.layers import distances, resampled
from huecli.core.model.layout import companded
from training.views import View

GROUPS = 18  # into which the cells are first sorted
KIND, TINT, TONE = 0.65, 0.6, 1 / 260  # how much these count in the distance of two places
EDGE = 1.0  # how much the step in color along their border counts, for two regions
SAME_THING = 0.72  # the cost below which neighboring regions are one
DETAIL = 0.03  # the product of the steps in color and in kind that sets off an eye or a mouth


def true_tint(view: View) -> Planes:
    rgb = rgb_planes(view["small"][..., :3])
    return to_chroma(rgb) / shade(luminance(rgb))


def _colors(view: View) -> Planes:
    tone = luminance(rgb_planes(view["small"][..., :3]))
    return np.dstack([TINT * companded(np.moveaxis(true_tint(view), 0, 2)), TONE * tone])


def _features(view: View) -> Planes:
    """Return (rows, columns, depth) of color and kind, whose edges lie on the picture's."""
    rgb, tokens = rgb_planes(view["small"][..., :3]), view["tokens"][..., 384:].astype(np.float32)
    rows = tokens.reshape(-1, tokens.shape[2])
    rows = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    rows -= rows.mean(axis=0)
    sizes, axes = np.linalg.eigh(rows @ rows.T)
    kinds = (axes[:, -12:] * np.sqrt(sizes[-12:].clip(0))).reshape(*tokens.shape[:2], -1)
    planes = np.moveaxis(np.dstack([KIND * resampled(kinds, rgb.shape[1:]), _colors(view)]), 2, 0)
    return np.moveaxis(Spreader.along(rgb, 14).smooth(planes, 4), 0, 2)


def _pieces(features: Planes, random: np.random.Generator) -> Indices:
    """Number from 0 the connected parts of the groups that k-means finds."""
    rows = features.reshape(-1, features.shape[2])
    centers = rows[:1]
    for _ in range(GROUPS - 1):
        far = distances(centers, rows[::5]).min(axis=0).astype(float) ** 4
        centers = np.vstack([centers, rows[5 * random.choice(len(far), p=far / far.sum())]])
    for _ in range(4):
        groups = distances(rows, centers).argmin(axis=1)
        members = np.eye(GROUPS, dtype=np.float32)[groups].T
        centers = members @ rows / (members.sum(axis=1, keepdims=True) + 1e-3)
    groups = groups.reshape(features.shape[:2])
    parts = sum(components(groups == n) for n in range(GROUPS)) * GROUPS + groups
    return np.unique(parts, return_inverse=True)[1].reshape(groups.shape)


def _regions(view: View, features: Planes, random: np.random.Generator) -> Indices:
    """Join neighboring pieces, the likest first, and return the number of each cell's region."""
    pieces = _pieces(features, random)
    sizes = np.bincount(pieces.ravel()).astype(np.float32)
    means = np.stack([np.bincount(pieces.ravel(), f.ravel()) / sizes for f in features.T.mT], 1)
    lengths, steps = borders = np.zeros((2, len(sizes), len(sizes)), np.float32)
    for numbers, colors in (pieces, _colors(view)), (pieces.T, _colors(view).swapaxes(0, 1)):
        wide = np.concatenate([colors[:1], colors])  # an edge is often spread over two cells
        np.add.at(lengths, (numbers[1:], numbers[:-1]), 1)
        np.add.at(steps, (numbers[1:], numbers[:-1]), np.linalg.norm(wide[2:] - wide[:-2], axis=2))
    borders += borders.mT.copy()
    np.fill_diagonal(lengths, 0)

    def costs(some: slice) -> Planes:
        """A speck joins its neighbor more readily."""
        apart = distances(means[some], means) + EDGE * steps[some] / np.maximum(lengths[some], 1)
        weight = np.minimum(np.minimum(sizes[some, None], sizes) / 14, 1)
        return np.where(lengths[some] > 0, apart * weight, np.inf)

    table, owners = costs(slice(None)), np.arange(len(sizes))
    while table[pair := divmod(table.argmin(), len(table))] < SAME_THING:
        kept, gone = pair
        means[kept] = np.average(means[[*pair]], axis=0, weights=sizes[[*pair]])
        sizes[kept] += sizes[gone]
        owners[owners == gone] = kept
        borders[:, kept] = borders[:, :, kept] = borders[:, kept] + borders[:, gone]
        lengths[gone] = lengths[:, gone] = lengths[kept, kept] = 0
        table[gone] = table[:, gone] = np.inf
        table[kept] = table[:, kept] = costs(slice(kept, kept + 1))[0]
    return owners[pieces]


def _details(view: View, features: Planes, things: Indices) -> Indices:
    """Number from 1 the small islands that differ from the thing around them in color and kind."""
    planes = np.moveaxis(np.dstack([features[..., :-3], _colors(view)]), 2, 0)
    steps = planes - Spreader.along(things.astype(np.float32), 0.01).smooth(planes, 9)
    steps[-1] = np.minimum(steps[-1], 0)  # a highlight is no thing
    steps **= 2
    contrast = blur(np.sqrt(steps[:-3].sum(axis=0) * steps[-3:].sum(axis=0)), 0.7)
    islands = components(close((contrast > DETAIL).astype(np.float32), 1) > 0)
    sizes, rim = np.bincount(islands.ravel()), span(things, 1) > 0
    is_detail = (sizes >= 8) & (np.bincount(islands.ravel(), rim.ravel()) < sizes / 4)
    return islands * (is_detail & (sizes < things.size / 30))[islands]


def things_of(view: View, random: np.random.Generator) -> tuple[Indices, Planes]:
    """Return the number of each cell's thing, and how often each is to be drawn on."""
    outlined, features, first = view["labels"][::2, ::2], _features(view), 256
    regions = _regions(view, features, random)
    details = _details(view, features, regions)
    regions = np.where(details > 0, regions.max() + details, regions)
    things = np.where(outlined > 0, outlined, first + regions)
    areas = np.bincount(things.ravel(), minlength=first) / things.size
    chances = (areas > 0.001) * areas**0.45 * np.where(areas < 0.8, 1, 0.1)
    chances[first:] *= 0.15 if outlined.any() else 1
    return things.astype(np.int16), chances / chances.sum()


def stroke_on(thing: Indices, random: np.random.Generator) -> Indices:
    """Return the cells of a click, a straight stroke or a zigzag within a thing."""
    inner = ~dilate(~thing, int(random.integers(1, 3)))
    if not inner.any():
        depth = blur(thing.astype(np.float32), 1) * thing
        inner = depth > 0.9 * depth.max()
    members, stroke = np.argwhere(inner), np.zeros_like(thing)
    start = members[random.integers(len(members))]
    stroke[*start] = True
    for number in range(random.choice([0, 1, 2, 4], p=[0.3, 0.5, 0.1, 0.1])):
        tries = random.choice([3, 20, 150])
        starts, ends = members[random.integers(len(members), size=(2, tries))]
        starts = starts if number == 0 else np.broadcast_to(start, ends.shape)
        lines = np.rint(np.linspace(starts, ends, len(thing))).astype(int)
        inside = thing[lines[..., 0], lines[..., 1]].all(axis=0)
        if inside.any():
            line = lines[:, ((np.linalg.norm(ends - starts, axis=1) + 1) * inside).argmax()]
            stroke &= number > 0
            stroke[*line.T], start = True, line[-1]
    if random.random() < 0.7:  # a broader brush
        stroke = dilate(stroke, 1) if random.random() < 0.3 else stroke | np.roll(stroke, 1, 0)
        stroke &= dilate(thing, 1)
    return stroke
