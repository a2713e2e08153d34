"""Plain NumPy transcriptions of the papers, sharing no code with huecli.

Colors are float64 arrays of shape (height, width, 3).
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

LUMA = np.array([0.299, 0.587, 0.114])


def clip(u, gray):
    return np.clip(u + (gray - u @ LUMA)[..., None], 0, 255)


def oblique(u, gray):
    """2015, Algorithm 1."""
    g = gray[..., None]
    shifted = u - (u @ LUMA)[..., None] + g
    with np.errstate(divide="ignore", invalid="ignore"):
        over = np.where(shifted > 255, (255 - g) / (shifted - g), 1)
        under = np.where(shifted < 0, -g / (shifted - g), 1)
    t = np.minimum(over, under).min(axis=-1, keepdims=True)
    return (1 - t) * g + t * shifted


def orthogonal(u, gray):
    """Bisect on the Lagrange multiplier of the luminance constraint."""
    low, high = np.full(gray.shape, -1e5), np.full(gray.shape, 1e5)
    for _ in range(60):
        middle = (low + high) / 2
        point = np.clip(u + middle[..., None] * LUMA, 0, 255)
        dark = point @ LUMA < gray
        low, high = np.where(dark, middle, low), np.where(dark, high, middle)
    return point


def gradient(u):
    """2014, eq. 13; a last axis of two is added."""
    result = np.zeros((*u.shape, 2))
    result[:, :-1, :, 0] = np.diff(u, axis=1)
    result[:-1, :, :, 1] = np.diff(u, axis=0)
    return result


def divergence(p):
    """2014, eq. 14."""
    result = np.zeros(p.shape[:-1])
    result[:, :-1] += p[:, :-1, :, 0]
    result[:, 1:] -= p[:, :-1, :, 0]
    result[:-1] += p[:-1, :, :, 1]
    result[1:] -= p[:-1, :, :, 1]
    return result


def simplex(w):
    """Project the last axis by sorting (Chen and Ye)."""
    ranked = -np.sort(-w, axis=-1)
    cuts = (ranked.cumsum(axis=-1) - 1) / np.arange(1, w.shape[-1] + 1)
    return np.maximum(w - cuts.max(axis=-1, keepdims=True), 0)


def unit_ball(p):
    return p / np.maximum(1, np.sqrt((p**2).sum(axis=(-2, -1), keepdims=True)))


def nuclear_ball(p):
    left, values, right = np.linalg.svd(p, full_matrices=False)
    values = np.where(values.sum(axis=-1, keepdims=True) > 1, simplex(values), values)
    return left * values[..., None, :] @ right


def dual_step(p, bar, gray, keys, ball):
    if keys.gamma:
        bar = np.dstack([bar, keys.gamma**0.5 * gray])
    return ball(p + keys.sigma * gradient(bar))


def primal_dual(u, c, mask, gray, keys, project=oblique, ball=unit_ball):
    """2015, Algorithms 2 and 3."""
    tau, weight = keys.tau, keys.lambda_ * mask[..., None]
    p, bar = 0, u
    for _ in range(keys.iterations):
        p = dual_step(p, bar, gray, keys, ball)
        moved = u + tau * (divergence(p)[..., : u.shape[2]] + weight * c)
        new = project(moved / (1 + tau * weight), gray)
        u, bar = new, 2 * new - u
    return u


def select(candidates, gray, keys):
    """2014, Algorithm 1; candidates are (height, width, count, 3)."""
    tau, weight = keys.tau, keys.lambda_
    w = np.full(candidates.shape[:3], 1 / candidates.shape[2])
    u = bar = candidates.mean(axis=2)
    p = 0
    for _ in range(keys.iterations):
        p = dual_step(p, bar, gray, keys, unit_ball)
        data = (w[..., None] * candidates).sum(axis=2)
        cost = weight * ((bar[:, :, None] - candidates) ** 2).sum(axis=-1)
        w = simplex(w - keys.rho * (cost + keys.nonconvex * (1 - 2 * w)))
        new = oblique(
            (u + tau * (divergence(p)[..., :3] + weight * data)) / (1 + tau * weight), gray
        )
        u, bar = new, 2 * new - u
    return u


def variance(patches):
    return patches.var(axis=(1, 2))[:, None]


def amplitudes(patches):
    return np.abs(np.fft.fft2(patches)).reshape(len(patches), -1)


def cumulative_histogram(patches):
    """One bin per level; the patches hold whole numbers from 0 to 255."""
    bins = patches.astype(int) + 256 * np.arange(len(patches))[:, None, None]
    counts = np.bincount(bins.ravel(), minlength=256 * len(patches))
    return counts.reshape(-1, 256).cumsum(axis=1).astype(float)


CRITERIA = [(variance, 3), (variance, 5)]
CRITERIA += [
    (feature, size) for feature in (amplitudes, cumulative_histogram) for size in (7, 9, 11)
]


def candidate_distances(gray, samples, feature, size):
    """2014, eq. 26 to 28: yield for each image row its (width, samples) distances."""
    middle, half = samples.shape[1] // 2, size // 2
    inner = slice(middle - half, middle + half + 1)
    theirs = feature(samples[:, inner, inner])
    for row in sliding_window_view(np.pad(gray, half, "symmetric"), (size, size)):
        mine = feature(row)
        yield np.stack([np.abs(mine - sample).sum(axis=1) for sample in theirs], axis=1)
