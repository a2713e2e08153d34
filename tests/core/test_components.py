import numpy as np
from scipy.ndimage import label

from huecli.core.components import components, flood_levels


def test_parts_are_numbered_as_by_scipy():
    mask = np.random.default_rng(0).random((40, 57)) < 0.55
    assert (components(mask) == label(mask)[0]).all()


def test_a_flood_covers_the_parts_that_its_springs_touch():
    ground = np.random.default_rng(0).random((40, 57), np.float32)
    springs = ground < 0.002
    water = flood_levels(ground, springs)
    for level in 0.4, 0.6, 0.8:
        parts = label(ground < level)[0]
        assert ((water < level) == np.isin(parts, parts[springs])).all()
