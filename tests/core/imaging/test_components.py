import numpy as np
from scipy.ndimage import label

from huecli.core.imaging.masks import components


def test_parts_are_numbered_as_by_scipy():
    mask = np.random.default_rng(0).random((40, 57)) < 0.55
    assert (components(mask) == label(mask, np.ones((3, 3)))[0]).all()
