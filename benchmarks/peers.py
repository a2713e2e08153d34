"""The peers that are not programs of their own: python peers.py NAME IMAGE OTHER OUTPUT"""

import sys

import numpy as np
from PIL import Image

TO_YIQ = np.array([[0.299, 0.587, 0.114], [0.596, -0.274, -0.322], [0.211, -0.523, 0.312]])
TO_LMS = np.array([[0.3811, 0.5783, 0.0402], [0.1967, 0.7244, 0.0782], [0.0241, 0.1288, 0.8444]])
TO_LAB = np.array([[1, 1, 1], [1, 1, -2], [1, -1, 0]]) / np.sqrt([[3], [6], [2]])


def from_yiq(gray: np.ndarray, iq: np.ndarray) -> np.ndarray:
    return np.dstack([gray, iq]) @ np.linalg.inv(TO_YIQ).T


def levin(gray: np.ndarray, layer: np.ndarray) -> np.ndarray:
    """Levin, Lischinski and Weiss (2004): each pixel is the weighted mean of its 8 neighbors."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    def windows(plane: np.ndarray, outside: float) -> np.ndarray:
        wide = np.pad(plane, 1, constant_values=outside)
        return np.lib.stride_tricks.sliding_window_view(wide, (3, 3)).reshape(-1, 9)

    tones, places = (
        windows(gray / 255, np.nan),
        windows(np.arange(gray.size).reshape(gray.shape), 0),
    )
    squares = np.delete((tones - tones[:, 4:5]) ** 2, 4, axis=1)
    spread = np.maximum(0.6 * np.nanvar(tones, axis=1), np.nanmin(squares, axis=1) / np.log(100))
    weights = np.nan_to_num(np.exp(-squares / np.maximum(spread, 2e-6)[:, None]))
    marked = layer[..., 3].reshape(-1, 1) > 0
    weights *= ~marked / weights.sum(axis=1, keepdims=True)
    index = np.repeat(np.arange(gray.size), 8), np.delete(places, 4, axis=1).ravel()
    system = sparse.eye(gray.size) - sparse.coo_matrix((weights.ravel(), index), (gray.size,) * 2)
    hints = layer[..., :3].reshape(-1, 3) @ TO_YIQ[1:].T * marked
    factors = splu(system.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    return from_yiq(gray, factors.solve(hints).reshape(*gray.shape, 2))


def opencv(gray: np.ndarray, layer: np.ndarray) -> np.ndarray:
    """OpenCV's fast global smoother on the marks, divided by the same on their mask."""
    import cv2

    marked = (layer[..., 3] > 0).astype(np.float32)
    hints = cv2.cvtColor(layer[..., :3], cv2.COLOR_RGB2YCrCb) * marked[..., None]
    hints[..., 0] = marked
    strength = 50 if marked[5::10, 5::10].all() else 1000
    spread = cv2.ximgproc.fastGlobalSmootherFilter(gray, hints, strength, 6)
    spread[..., 1:] /= spread[..., :1] + 1e-30
    spread[..., 0] = gray
    return cv2.cvtColor(cv2.convertScaleAbs(spread), cv2.COLOR_YCrCb2RGB)


def guided(image: np.ndarray, gray: np.ndarray) -> np.ndarray:
    """OpenCV's guided filter on the chroma."""
    import cv2

    chroma = (image @ TO_YIQ[1:].T).astype(np.float32)
    return from_yiq(gray, cv2.ximgproc.guidedFilter(gray, chroma, 4, 100))


def welsh(gray: np.ndarray, source: np.ndarray) -> np.ndarray:
    """Welsh et al. (2002): match lαβ's l and its 5x5 deviation among 200 samples."""
    from scipy.ndimage import uniform_filter
    from scipy.spatial import KDTree

    def features(light: np.ndarray) -> np.ndarray:
        variance = uniform_filter(light**2, 5) - uniform_filter(light, 5) ** 2
        return np.dstack([light, np.sqrt(variance.clip(0))]).reshape(-1, 2)

    mine, theirs = (
        np.log((rgb + 1.0) @ TO_LMS.T) @ TO_LAB.T for rgb in (np.dstack([gray] * 3), source)
    )
    light = theirs[..., 0]
    light = (light - light.mean()) * mine[..., 0].std() / light.std() + mine[..., 0].mean()
    samples = np.random.default_rng(0).choice(light.size, 200)
    nearest = samples[KDTree(features(light)[samples]).query(features(mine[..., 0]))[1]]
    mine[..., 1:] = theirs.reshape(-1, 3)[nearest, 1:].reshape(*gray.shape, 2)
    return np.exp(mine @ TO_LAB) @ np.linalg.inv(TO_LMS).T - 1


if __name__ == "__main__":
    name, *paths, output = sys.argv[1:]
    method = {peer.__name__: peer for peer in (levin, opencv, guided, welsh)}[name]
    result = method(*(np.array(Image.open(path)) for path in paths))
    Image.fromarray(np.rint(result).clip(0, 255).astype(np.uint8)).save(output)
