"""Guess roughly how a key is framed, by comparing its layout with the looks of frames."""

from collections.abc import Iterator
from itertools import product

import cv2
import numpy as np

from huecli.core.film.frames.sketch import LOOK, MARGIN
from huecli.core.imaging.arrays import Indices, Pixels, Planes, Shape
from huecli.core.imaging.register import Box
from huecli.runtime.threads import single_threaded_blas

ZOOMS = 1, 1.06, 1.12, 1.2, 1.3, 1.4, 1.5  # of a key
STEP, ASIDE = 0.03, 0.06  # shares of the frame: between two shifts, and beyond the key's edge
LEAST_SHOWN = 0.4  # of the frame in a key; less lets a corner pass for any picture
ROUGH = 64, 64  # the size from which a key's look is taken


def _shifts(key: float, frame: float) -> list[float]:
    """Return where a frame's side may start, in a key's. A far longer key gets longer steps."""
    reach = max(abs(key - frame) / 2 / frame, ASIDE)
    steps = np.linspace(-reach, reach, 2 * round(min(reach, 1) / STEP) + 1)
    return ((key - frame) / 2 + frame * steps).tolist()


def _boxes(key: Shape, frame: Shape) -> Iterator[Box]:
    """Yield where a frame may lie in a key that is stretched, padded, cropped or shifted."""
    down, across = key[0] / frame[0], key[1] / frame[1]
    fitted = [(down, across)]
    if abs(down / across - 1) > STEP:
        fitted += [(down, down), (across, across)]
    for scales, zoom in product(fitted, ZOOMS):
        height, width = (zoom * scale * side for scale, side in zip(scales, frame, strict=True))
        shown = min(key[0] / height, 1) * min(key[1] / width, 1)
        if shown >= (LEAST_SHOWN if zoom > 1 else MARGIN):
            for top, left in product(_shifts(key[0], height), _shifts(key[1], width)):
                yield Box(top, left, top + height, left + width)


def _cells(starts: Planes, ends: Planes, side: int) -> Planes:
    """Return the centers of a look's cells along one side, as shares of the key's."""
    shares = MARGIN + (1 - 2 * MARGIN) * (np.arange(LOOK[0]) + 0.5) / LOOK[0]
    return ((starts[:, None] + (ends - starts)[:, None] * shares) / side).astype(np.float32)


@single_threaded_blas()
def framings(key: Planes, frame: Shape, looks: Pixels) -> tuple[Planes, Indices, list[Box]]:
    """Return each look's best correlation with the key, the index of its box, and the boxes."""
    boxes = list(_boxes(key.shape, frame)) or [Box.around(key.shape)]
    top, left, bottom, right = np.transpose(boxes)
    rows, columns = _cells(top, bottom, key.shape[0]), _cells(left, right, key.shape[1])
    y, x = np.repeat(rows, LOOK[1], axis=1), np.tile(columns, LOOK[0])
    shown = ((y > 0) & (y < 1) & (x > 0) & (x < 1)).astype(np.float32)
    rough = cv2.GaussianBlur(cv2.resize(key, ROUGH, interpolation=cv2.INTER_AREA), (0, 0), 1.2)
    places = x * ROUGH[1] - 0.5, y * ROUGH[0] - 0.5
    wanted = cv2.remap(rough, *places, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    counts = shown.sum(axis=1).clip(1)
    wanted = (wanted - ((wanted * shown).sum(axis=1) / counts)[:, None]) * shown
    wanted /= np.linalg.norm(wanted, axis=1, keepdims=True) + 1
    scores, best = [], []
    for part in np.array_split(looks, 1 + len(looks) // 1024):
        part = part.astype(np.float32) - 128
        spread = np.square(part) @ shown.T - np.square(part @ shown.T) / counts
        correlation = part @ wanted.T / (np.sqrt(spread.clip(0)) + 1)
        scores.append(correlation.max(axis=1))
        best.append(correlation.argmax(axis=1))
    return np.concatenate(scores), np.concatenate(best), boxes
