import numpy as np
import pytest
from scipy import ndimage

from huecli.core.imaging.filters import box, dilate, quantile


@pytest.mark.parametrize("shape", [(1,), (2,), (7, 6), (501,)])
@pytest.mark.parametrize("share", [0, 0.005, 0.5, 0.75, 1])
def test_a_quantile_is_numpys(shape, share):
    values = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)
    assert quantile(values, share) == pytest.approx(np.quantile(values, share))


@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (40, 2), (13, 17)])
@pytest.mark.parametrize("radius", [0, 1, 6])
def test_filters_are_scipys_on_any_shape(shape, radius):
    plane, side = np.random.default_rng(0).random(shape, np.float32), 2 * radius + 1
    assert np.array_equal(dilate(plane, radius), ndimage.maximum_filter(plane, side))
    assert np.allclose(box(plane, radius), ndimage.uniform_filter(plane, side))
