"""Small filters and statistics of planes, in plain NumPy so that `specify` needs no compiler."""

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.runtime.threads import each_strip


def padded(planes: Planes, radius: int) -> Planes:
    """Mirror the borders outward."""
    return np.pad(planes, [(0, 0)] * (planes.ndim - 2) + [(radius, radius)] * 2, "symmetric")


def _convolve(planes: Planes, taps: list[float]) -> Planes:
    """Apply a symmetric filter, given from its center outward, along both axes."""
    radius = len(taps) - 1
    height, width = planes.shape[-2:]
    down, across = (np.pad(np.arange(side), radius, "symmetric") for side in (height, width))
    result = np.empty(planes.shape, np.float32)

    def along_rows(part: Planes, size: int) -> Planes:
        total = part[radius : radius + size] * taps[0]
        pair = np.empty_like(total)
        for step in range(1, radius + 1):
            np.add(part[radius - step :][:size], part[radius + step :][:size], out=pair)
            pair *= taps[step]
            total += pair
        return total

    def fill(rows: slice) -> None:
        for plane in np.ndindex(planes.shape[:-2]):
            part = planes[plane][down[rows.start : rows.stop + 2 * radius]]
            part = along_rows(part, rows.stop - rows.start)
            part = np.hstack([part[:, across[:radius]], part, part[:, across[radius + width :]]])
            result[plane][rows] = along_rows(part.T, width).T

    each_strip(fill, (height, width))
    return result


def blur(planes: Planes, sigma: float) -> Planes:
    taps = np.exp(-0.5 * (np.arange(max(1, round(2.5 * sigma)) + 1) / sigma) ** 2)
    return _convolve(planes, (taps / (2 * taps.sum() - taps[0])).tolist())


def box(planes: Planes, radius: int) -> Planes:
    """Return the mean over the square of side 2 radius + 1."""
    return _convolve(planes, [1 / (2 * radius + 1)] * (radius + 1))


def deviation(plane: Planes, sigma: float) -> Planes:
    centered = plane - 128
    mean, square = blur(np.stack([centered, centered * centered]), sigma)
    return np.sqrt(np.maximum(square - mean * mean, 0))


def dilate(plane: Planes, radius: int) -> Planes:
    """Return the maximum over the square of side 2 radius + 1."""
    reaches = [min(radius, side - 1) for side in plane.shape]
    result = np.pad(plane, [(reach, reach) for reach in reaches], "edge")
    for reach in reaches:
        done = 1
        while step := min(done, 2 * reach + 1 - done):
            result, done = np.maximum(result[step:], result[:-step]), done + step
        result = result.T
    return result


def close(plane: Planes, radius: int) -> Planes:
    """Fill the dips that are narrower than the square of side 2 radius + 1."""
    return -dilate(-dilate(plane, radius), radius)


def span(plane: Planes, radius: int) -> Planes:
    """Return the maximum less the minimum over that square."""
    return dilate(plane, radius) + dilate(-plane, radius)


def shifts(planes: Planes, offsets: list[tuple[int, int]]) -> list[Planes]:
    """Return, for each (down, right) offset, the planes as seen from that far away."""
    radius = max(abs(step) for offset in offsets for step in offset)
    height, width = planes.shape[-2:]
    wide = padded(planes, radius)
    return [wide[..., radius + y :, radius + x :][..., :height, :width] for y, x in offsets]


def quantile(values: Planes, share: float = 0.5) -> float:
    """Return what `np.quantile` does, which is slower and first imports masked arrays."""
    below, rest = divmod(share * (values.size - 1), 1)
    upper = np.partition(values, int(below), axis=None)[int(below) :]
    low, high = float(upper[0]), float(upper[len(upper) > 1 :].min())
    return float(low + rest * (high - low))


def smoothstep(values: Planes, low: float, high: float) -> Planes:
    """Rise gently from 0 at `low` to 1 at `high`."""
    t = np.clip((values - low) / (high - low), 0, 1)
    return t * t * (3 - 2 * t)
